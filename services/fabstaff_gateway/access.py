"""Access control: what a request may do, given its origin and its token."""

from dataclasses import dataclass, field
from hashlib import blake2b
from urllib.parse import urlsplit

from fastapi import Request

from fabstaff_gateway.address import is_loopback
from fabstaff_gateway.forwarding import sign_of_proxy
from fabstaff_gateway.openid_settings import OpenIdSettings
from fabstaff_gateway.quotas import Quotas
from fabstaff_gateway.tokens import Tokens

_WAYS_OUT = (
    "Without a token, the gateway serves only its own machine. Run `fabstaff token create`, set "
    "FABSTAFF_TOKEN, or set FABSTAFF_PROXY_SIGNS_IN=true if a proxy signs people in."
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
    openid: OpenIdSettings | None = None
    """The settings of sign-in through an OpenID Connect provider, if there is one."""
    never_open: bool = False
    """Whether a credential is needed even if there is no token at all."""
    quotas: Quotas = field(default_factory=Quotas)

    @property
    def cookie_name(self) -> str:
        """The name of this fab's sign-in cookie.

        It differs from fab to fab, since browsers share cookies between the ports of a host.
        """
        return f"fabstaff-{blake2b(self.fab.encode(), digest_size=4).hexdigest()}"

    @property
    def requires_token(self) -> bool:
        """Whether every request needs a credential, whatever Redis holds."""
        return bool(self.never_open or self.tokens.write or self.openid)

    def refusal(self, request: Request, path: str, has_tokens: bool) -> str | None:
        """The reason to refuse a request for where it comes from, whatever its token, or None."""
        headers, guarded = request.headers, has_tokens or self.proxy_signs_in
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
