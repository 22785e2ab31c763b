"""Access control: what a request may do, given its origin and its token."""

from dataclasses import dataclass
from hashlib import blake2b
from urllib.parse import urlsplit

from fastapi import Request

from fabstaff_gateway.address import is_loopback
from fabstaff_gateway.tokens import Permission, Tokens, hash_token


@dataclass(frozen=True)
class Access:
    """The access rules of one fab's gateway."""

    fab: str
    tokens: Tokens

    @property
    def cookie_name(self) -> str:
        """The name of this fab's sign-in cookie.

        It differs from fab to fab, since browsers share cookies between the ports of a host.
        """
        return f"fabstaff-{blake2b(self.fab.encode(), digest_size=4).hexdigest()}"

    def permission_of(self, request: Request) -> Permission | None:
        """The permission that the request's bearer token or cookie gives, if any."""
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer":
            return self.tokens.permission_of(hash_token(bearer.strip()))
        return self.tokens.permission_of(request.cookies.get(self.cookie_name, ""))

    def cross_site_refusal(self, request: Request) -> str | None:
        """The reason to refuse a request that may come from another site's page, or None."""
        host, origin = request.headers.get("host", ""), request.headers.get("origin")
        if not self.tokens.write and not is_loopback(_hostname(host)):
            return "without a token, the Host must be loopback"
        # Behind a proxy that rewrites Host, only Sec-Fetch-Site shows that the page is ours.
        same_origin = self.tokens.write and request.headers.get("sec-fetch-site") == "same-origin"
        if origin is not None and not same_origin and origin.partition("://")[2] != host:
            return "requests from other sites are refused"
        return None


def _hostname(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None
