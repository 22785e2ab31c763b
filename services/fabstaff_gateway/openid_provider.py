"""The client of an OpenID Connect provider. It caches nothing, so keys may rotate at any time."""

from collections.abc import Mapping
from contextlib import suppress
from json import JSONDecodeError
from time import time
from typing import Any
from urllib.parse import quote

import httpx
from authlib.oauth2.rfc6749.parameters import prepare_grant_uri
from authlib.oauth2.rfc7636 import create_s256_code_challenge
from authlib.oidc.core import CodeIDToken
from joserfc import errors, jwk, jws, jwt

from fabstaff.errors import FabstaffError, InputError
from fabstaff.streams.admin.tokens import hash_token
from fabstaff_gateway.openid_claims import values_of
from fabstaff_gateway.openid_settings import OpenIdSettings

_ALGORITHMS = [f"{family}{bits}" for family in ("RS", "PS", "ES") for bits in (256, 384, 512)]
_SIGNATURES = jws.JWSRegistry(algorithms=_ALGORITHMS, strict_check_header=False)
_SKEW_SECONDS = 120
_MAX_AGE_SECONDS = 300  # from typing the password to coming back

# Asynchronous, so that a provider that hangs takes no thread from other requests.
_http = httpx.AsyncClient(timeout=10, headers={"accept": "application/json"})


class Flow:
    """One sign-in by authorization code, whose state, nonce and verifier derive from one secret."""

    def __init__(self, settings: OpenIdSettings, secret: str) -> None:
        self._settings, self._redirect_uri = settings, f"{settings.gateway_url}/openid-callback"
        self._state, self._nonce, self._verifier = (hash_token(f"{n} {secret}") for n in range(3))

    async def authorization_url(self) -> str:
        settings, provider = self._settings, await self._discover()
        groups = "groups" if "groups" in provider.get("scopes_supported", ()) else ""
        scopes = sorted({"openid", *(settings.scopes or f"profile email {groups}").split()})
        query = {"prompt": "login", "max_age": _MAX_AGE_SECONDS} if settings.ask_every_time else {}
        query |= {"redirect_uri": self._redirect_uri, "state": self._state, "nonce": self._nonce}
        url, pkce = provider["authorization_endpoint"], create_s256_code_challenge(self._verifier)
        query |= {"code_challenge": pkce, "code_challenge_method": "S256"}
        return str(prepare_grant_uri(url, settings.client_id, "code", scope=scopes, **query))

    async def claims(self, callback: Mapping[str, str]) -> dict[str, Any]:
        """The claims of the person who came back: the ID token's, then those of userinfo."""
        if callback.get("state") != self._state:
            raise InputError("this attempt is over, or began in another browser. Try again.")
        if not (code := callback.get("code")):
            raise _refusal_in(callback)
        settings, provider = self._settings, await self._discover()
        form = {"grant_type": "authorization_code", "code": code, "code_verifier": self._verifier}
        form["redirect_uri"] = self._redirect_uri
        # RFC 6749 has both encoded, which Authlib's own client leaves out.
        auth = quote(settings.client_id, ""), quote(settings.client_secret.get_secret_value(), "")
        tokens = await _ask(provider["token_endpoint"], "id_token", data=form, auth=auth)
        claims = await self._validate(tokens["id_token"], provider)
        name_claim, url = settings.name_claim or "email_verified", provider.get("userinfo_endpoint")
        wanted = name_claim, settings.groups_claim, settings.operator_claim
        if not url or all(values_of(claims, name) for name in wanted if name):
            return claims
        bearer = {"authorization": f"Bearer {tokens.get('access_token')}"}
        if (userinfo := await _ask(url, "sub", headers=bearer))["sub"] != claims["sub"]:
            raise InputError("the provider's userinfo is about someone else")
        return userinfo | claims

    async def _discover(self) -> dict[str, Any]:
        url = f"{self._settings.issuer}/.well-known/openid-configuration"
        found = await _ask(url, "issuer", "authorization_endpoint", "token_endpoint", "jwks_uri")
        if str(found["issuer"]).rstrip("/") != self._settings.issuer:
            raise FabstaffError(f"FABSTAFF_OIDC_ISSUER differs from {found['issuer']}")
        return found

    async def _validate(self, id_token: str, provider: dict[str, Any]) -> dict[str, Any]:
        keys: Any = await _ask(provider["jwks_uri"], "keys")
        sent = {"nonce": self._nonce, "client_id": self._settings.client_id}
        expected = {"iss": {"value": provider["issuer"]}, "aud": {"value": sent["client_id"]}}
        try:
            token = jwt.decode(id_token, jwk.KeySet.import_key_set(keys), registry=_SIGNATURES)
            CodeIDToken(token.claims, token.header, expected, sent).validate(leeway=_SKEW_SECONDS)
        except (errors.JoseError, ValueError) as error:
            raise InputError(f"the provider's ID token is not valid ({error})") from None
        age = time() - (token.claims.get("auth_time") or time())
        if self._settings.ask_every_time and age > _MAX_AGE_SECONDS + _SKEW_SECONDS:
            raise InputError("the provider did not ask who you are. Sign out there, and try again.")
        return token.claims


async def _ask(url: str, *keys: str, **options: Any) -> dict[str, Any]:
    """The provider's answer, which must be a JSON object with these keys. `data` is posted."""
    try:
        response = await _http.request("POST" if "data" in options else "GET", url, **options)
    except httpx.HTTPError as error:
        raise FabstaffError(f"the provider cannot be reached at {url}: {error!r}") from None
    with suppress(JSONDecodeError, UnicodeError):
        if isinstance(answer := response.json(), dict) and "error" in answer:
            raise _refusal_in(answer)
        if isinstance(answer, dict) and response.is_success and all(map(answer.get, keys)):
            return answer
    raise FabstaffError(f"{url} gave status {response.status_code}, without {', '.join(keys)}")


def _refusal_in(answer: Mapping[str, Any]) -> InputError:
    words = f"{answer.get('error', '')} {answer.get('error_description', '')}".strip()
    return InputError(f'the provider says "{words:.300}"')
