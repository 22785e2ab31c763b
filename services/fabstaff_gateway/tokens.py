"""The tokens of a deployment, and the permission that each token gives."""

import hmac
from dataclasses import dataclass

from fabstaff.errors import InputError
from fabstaff.streams.admin.tokens import Caller, hash_token
from fabstaff_gateway.address import is_loopback


@dataclass(frozen=True, repr=False)
class Tokens:
    """The values of FABSTAFF_TOKEN and FABSTAFF_READ_TOKEN."""

    write: str | None = None
    """The token that allows everything. If None, the gateway is open, but on loopback only."""
    read: str | None = None
    """The token that allows reading and what-if."""

    def __post_init__(self) -> None:
        if self.read and self.write in (None, self.read):
            raise InputError("FABSTAFF_READ_TOKEN needs a FABSTAFF_TOKEN that differs from it")
        for token in filter(None, (self.write, self.read)):
            if not (token.isascii() and token.isprintable()) or token != token.strip():
                raise InputError("a token must be printable ASCII, with no space at either end")

    def check_address(self, host: str) -> None:
        """Refuse to listen beyond loopback without a token."""
        if not self.write and not is_loopback(host):
            raise InputError(f"set FABSTAFF_TOKEN to serve on {host}. Without it, use 127.0.0.1.")

    def caller_of(self, token_hash: str) -> Caller | None:
        def matches(token: str | None) -> bool:
            return token is not None and hmac.compare_digest(
                token_hash.encode(), hash_token(token).encode()
            )

        if not self.write:
            return Caller(name="anyone", role="admin", via="no token")
        if matches(self.write):
            return Caller(name="FABSTAFF_TOKEN", role="admin")
        return Caller(name="FABSTAFF_READ_TOKEN", role="reader") if matches(self.read) else None
