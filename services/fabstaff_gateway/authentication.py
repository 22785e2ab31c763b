"""Finding out whom a request comes from. Nothing is cached, so a revocation holds at once."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from http import HTTPStatus
from typing import Literal, NamedTuple, Self, TypeVar

from fastapi import HTTPException, Request
from redis import exceptions

from fabstaff.streams.admin.tokens import SECRET_PREFIX, Caller, TokenStore, hash_token
from fabstaff_gateway.access import Access
from fabstaff_gateway.throttle import WrongTokens, too_many
from fabstaff_gateway.tokens import ANYONE

T = TypeVar("T")

CHALLENGE = {"www-authenticate": 'Bearer realm="fabstaff"'}

_THREADS = 8
_WRONG_TOKEN_DELAY_SECONDS = 0.25
_PATIENCE_SECONDS = 10  # a silent Redis would otherwise let look-ups queue without end


class Credential(NamedTuple):
    """A secret that a request presents."""

    place: Literal["bearer", "cookie", "form", "key"]
    token_hash: str
    may_be_stored: bool = True

    @classmethod
    def of(cls, place: Literal["bearer", "form", "key"], secret: str) -> Self:
        return cls(place, hash_token(secret), secret.startswith(SECRET_PREFIX))


class Authenticator:
    """Tells callers by the deployment's shared tokens, and by the secrets that the fab stores."""

    def __init__(self, access: Access) -> None:
        self._access = access
        self.has_tokens = access.requires_token
        """Whether the gateway is known to have tokens. It stays so, though Redis lose its data."""
        self._wrong_tokens = WrongTokens(access.quotas.wrong_tokens_per_minute)
        # Not the routes' threads, so that slow requests hold up nobody's look-up.
        self._threads = ThreadPoolExecutor(_THREADS)

    def credential_of(self, request: Request) -> Credential | None:
        scheme, _, bearer = request.headers.get("authorization", "").partition(" ")
        if scheme.lower() == "bearer" and bearer.strip():
            credential = Credential.of("bearer", bearer.strip())
            if credential.may_be_stored or not self._trusts_proxy:  # it may send one of its own
                return credential
        if key := request.query_params.get("key"):
            return Credential.of("key", key)
        cookie = request.cookies.get(self._access.cookie_name)
        return Credential("cookie", cookie) if cookie else None

    async def caller_of(self, request: Request, credential: Credential | None) -> Caller | None:
        """Whom a credential, or the lack of one, stands for. Raises if Redis cannot say."""
        if credential is None and self._trusts_proxy:
            return ANYONE
        if credential:
            caller = self._access.tokens.caller_of(credential.token_hash)
            if not caller and credential.may_be_stored:
                caller = await self._ask(request, lambda store: store.find(credential.token_hash))
                self.has_tokens |= bool(caller and caller.is_named_token)
            # An address ends up in logs and on other servers, so it holds no other secret.
            if caller and (caller.role == "calendar") == (credential.place == "key"):
                return caller
            if credential.may_be_stored and credential.place != "cookie":
                return None  # a named token, which must not gain rights from being unknown
        return None if await self.finds_tokens(request) else ANYONE

    async def finds_tokens(self, request: Request) -> bool:
        """Whether the gateway has tokens by now."""
        if not self.has_tokens and await self._ask(request, TokenStore.is_required):
            self.has_tokens = True
        return self.has_tokens

    async def refusal_of(self, request: Request, credential: Credential | None) -> HTTPException:
        """The answer to a request without a caller: 401, or 429 after too many wrong tokens."""
        address = request.client.host if request.client else ""
        if credential and (wait := self._wrong_tokens.count(address, credential.token_hash)):
            await asyncio.sleep(_WRONG_TOKEN_DELAY_SECONDS)
            return too_many("wrong tokens", wait, CHALLENGE)
        detail = "send the token as `Authorization: Bearer TOKEN`, or sign in"
        if credential and credential.place == "key":
            detail = "this calendar's address has ended. Make a new one on your page."
        return HTTPException(HTTPStatus.UNAUTHORIZED, detail, CHALLENGE)

    @property
    def _trusts_proxy(self) -> bool:
        return self._access.proxy_signs_in and not self._access.requires_token

    async def _ask(self, request: Request, question: Callable[[TokenStore], T]) -> T:
        answer = asyncio.get_running_loop().run_in_executor(
            self._threads, lambda: question(TokenStore(request.app.state.connection.client))
        )
        try:
            return await asyncio.wait_for(answer, _PATIENCE_SECONDS)
        except TimeoutError:
            raise exceptions.TimeoutError("the tokens could not be read in time") from None


async def confirm_caller(request: Request) -> Caller:
    """The caller of a request that has been open a while. Raises 401 if their token has ended."""
    authenticator: Authenticator = request.state.authenticator
    if caller := await authenticator.caller_of(request, authenticator.credential_of(request)):
        return caller
    raise await authenticator.refusal_of(request, None)
