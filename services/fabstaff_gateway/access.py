"""What a request may do, going by where it comes from and the token that it shows."""

from dataclasses import dataclass
from hashlib import blake2b
from urllib.parse import urlsplit

from fastapi import Request

from fabstaff_gateway.address import is_loopback
from fabstaff_gateway.tokens import Permission, Tokens, hash_token


@dataclass(frozen=True)
class Access:
    fab: str
    tokens: Tokens

    @property
    def cookie_name(self) -> str:
        """Browsers share cookies between the ports of a host, and so between its fabs."""
        return f"fabstaff-{blake2b(self.fab.encode(), digest_size=4).hexdigest()}"

    def permission_of(self, request: Request) -> Permission | None:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self.tokens.permission_of(hash_token(bearer.strip()))
        return self.tokens.permission_of(request.cookies.get(self.cookie_name, ""))

    def cross_site_refusal(self, request: Request) -> str | None:
        """Other sites' pages must not use a browser that can reach the gateway."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self.tokens.write and not is_loopback(_hostname(host)):
            return "without a token, the Host must be loopback"
        # Behind a proxy that rewrites Host, the browser's own word shows the page to be ours.
        same_origin = self.tokens.write and request.headers.get("sec-fetch-site") == "same-origin"
        if origin is not None and not same_origin and origin.partition("://")[2] != host:
            return "requests from other sites are refused"
        return None


def _hostname(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None
