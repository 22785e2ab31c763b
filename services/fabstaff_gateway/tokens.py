"""The shared tokens of a deployment, and the caller that each stands for."""

import hmac
from dataclasses import dataclass

from fabstaff.errors import InputError
from fabstaff.streams.admin.tokens import Caller, hash_token

ANYONE = Caller(name="anyone", role="admin", via="no token")
"""The caller of a gateway that asks for no token."""


@dataclass(frozen=True, repr=False)
class Tokens:
    """The values of FABSTAFF_TOKEN and FABSTAFF_READ_TOKEN."""

    write: str | None = None
    """The token that allows everything."""
    read: str | None = None
    """The token that allows reading and what-if."""

    def __post_init__(self) -> None:
        if self.read and self.write in (None, self.read):
            raise InputError("FABSTAFF_READ_TOKEN needs a FABSTAFF_TOKEN that differs from it")
        for token in filter(None, (self.write, self.read)):
            if not (token.isascii() and token.isprintable()) or token != token.strip():
                raise InputError("a token must be printable ASCII, with no space at either end")

    def caller_of(self, token_hash: str) -> Caller | None:
        def matches(token: str | None) -> bool:
            return token is not None and hmac.compare_digest(
                token_hash.encode(), hash_token(token).encode()
            )

        if matches(self.write):
            return Caller(name="FABSTAFF_TOKEN", role="admin")
        return Caller(name="FABSTAFF_READ_TOKEN", role="reader") if matches(self.read) else None
