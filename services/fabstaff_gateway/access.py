"""Access control: what a request may do, given its origin and its token."""

from dataclasses import dataclass
from hashlib import blake2b
from typing import Any
from urllib.parse import urlsplit

from fastapi import Request

from fabstaff.streams.admin.tokens import Caller, TokenStore, hash_token
from fabstaff_gateway.address import is_loopback
from fabstaff_gateway.forwarding import sign_of_proxy
from fabstaff_gateway.tokens import Tokens

_WAYS_OUT = (
    "Without a token, the gateway serves only its own machine. Set FABSTAFF_TOKEN, or set "
    "FABSTAFF_PROXY_SIGNS_IN=true if a proxy signs people in."
)


@dataclass(frozen=True)
class Access:
    """The access rules of one fab's gateway."""

    fab: str
    tokens: Tokens
    proxy_signs_in: bool = False
    """Whether a proxy in front lets only the right people through, so that no token is needed."""
    prefix: str = ""
    """The path under which a proxy serves the gateway, such as `/fabstaff`."""
    openid: Any = None
    """The settings of sign-in through an OpenID Connect provider, if there is one."""

    @property
    def cookie_name(self) -> str:
        """The name of this fab's sign-in cookie.

        It differs from fab to fab, since browsers share cookies between the ports of a host.
        """
        return f"fabstaff-{blake2b(self.fab.encode(), digest_size=4).hexdigest()}"

    def caller_of(self, request: Request) -> Caller | None:
        """Whom the request's bearer token or cookie stands for, if anyone."""
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        token_hash = request.cookies.get(self.cookie_name, "")
        if scheme.lower() == "bearer":
            token_hash = hash_token(bearer.strip())
        if self.openid and not self.tokens.write:
            shared = None
        else:
            shared = self.tokens.caller_of(token_hash)
        if shared or not token_hash:
            return shared
        return TokenStore(request.app.state.connection.client).find(token_hash)

    def refusal(self, request: Request, path: str) -> str | None:
        """The reason to refuse a request for where it comes from, whatever its token, or None."""
        headers, guarded = request.headers, self.tokens.write or self.proxy_signs_in
        host, origin = headers.get("host", ""), headers.get("origin")
        sign = not guarded and sign_of_proxy(headers, request.scope["http_version"])
        if sign and path != "/healthz":
            return f"this request came through a proxy (it has {sign}). {_WAYS_OUT}"
        if not guarded and not is_loopback(_hostname(host)):
            return f"the Host is not loopback. {_WAYS_OUT}"
        # Behind a proxy that rewrites Host, only these two headers show that the page is ours.
        if origin is None or (guarded and headers.get("sec-fetch-site") == "same-origin"):
            return None
        if origin.partition("://")[2] not in (host, headers.get("x-forwarded-host")):
            return "requests from other sites are refused. A proxy must pass the Host header on."
        return None


def _hostname(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None
