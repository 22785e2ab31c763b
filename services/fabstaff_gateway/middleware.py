"""The middleware that every request passes: for its path prefix, access, HEAD and headers."""

import asyncio
from contextlib import AsyncExitStack, suppress
from http import HTTPStatus
from time import monotonic
from urllib.parse import urlsplit

from fastapi import HTTPException, Request, Response
from fastapi.responses import JSONResponse
from redis import RedisError
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fabstaff.errors import FabstaffError
from fabstaff.streams.admin.tokens import Caller
from fabstaff_gateway.access import Access
from fabstaff_gateway.authentication import Authenticator, confirm_caller
from fabstaff_gateway.forwarding import path_prefix
from fabstaff_gateway.rights.rules import ROUTES
from fabstaff_gateway.sign_in import SCRIPT_HASH, sign_in_page
from fabstaff_gateway.throttle import Throttle
from fabstaff_gateway.tokens import ANYONE

# The first is the bare prefix, which redirects.
_PUBLIC_PATHS = {"", *(route.split()[1] for route, roles in ROUTES.items() if "nobody" in roles)}
_STREAM_PATHS = {route.split()[1] for route in ROUTES if route.endswith("/stream")}
_UNCONFIRMED = Caller(name="unknown", role="display", via="no token")
"""The caller of a stream that opens while Redis is away. It sends nothing until it knows more."""

_FILE_PATIENCE_SECONDS = 0.5
_SLOW_BODY_SECONDS = 1
_RESPONSE_HEADERS = {
    # Plotly styles its charts inline.
    "content-security-policy": f"default-src 'self'; script-src 'self' '{SCRIPT_HASH}'; "
    "style-src 'self' 'unsafe-inline'; img-src 'self' data:; base-uri 'none'; "
    "form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "private, no-cache",
    "referrer-policy": "same-origin",  # under no-referrer, our own forms would send `Origin: null`
}


class AccessMiddleware:
    """Refuses cross-site, unknown and excessive requests, and sets `request.state.caller`."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access
        self._authenticator, self._throttle = Authenticator(access), Throttle(access.quotas)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        scope = dict(scope)  # the server's own must still say HEAD, for it to leave the body out
        request = Request(scope)
        request.state.authenticator, request.state.caller = self._authenticator, None
        request.state.is_head = scope["method"] == "HEAD"
        if request.state.is_head:
            scope["method"] = "GET"
        # A client that makes this header up changes only the answer that it gets itself.
        forwarded = path_prefix(request.headers.get("x-forwarded-prefix", ""))
        prefix, path = self._access.prefix or forwarded or "", scope["path"]
        if f"{path}/".startswith(f"{prefix}/"):  # unless the proxy has stripped it
            path = path.removeprefix(prefix)
        scope.update(root_path=prefix, path=prefix + path)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_RESPONSE_HEADERS)
                place = urlsplit(headers.get("location", ""))
                # nginx would prefix a whole URL of ours again.
                if prefix and place.netloc and place.netloc == request.url.netloc:
                    headers["location"] = place._replace(scheme="", netloc="").geturl()
            await send(message)

        async with AsyncExitStack() as admission:
            answer = self._app
            try:
                await self._check_origin(request, path)
                if path not in _PUBLIC_PATHS:
                    caller = request.state.caller = await self._identify(request, path)
                    receive = _confirming(request, receive)
                    turn = self._throttle.admitting(caller, path in _STREAM_PATHS)
                    await admission.enter_async_context(turn)
            except (HTTPException, RedisError, FabstaffError) as error:
                answer = _refusal(request, path, error)
            await answer(scope, receive, send_with_headers)

    async def _check_origin(self, request: Request, path: str) -> None:
        authenticator = self._authenticator
        if not self._access.refusal(request, path, authenticator.has_tokens):
            return
        try:
            await authenticator.finds_tokens(request)
        except RedisError:
            if (credential := authenticator.credential_of(request)) and credential.may_be_stored:
                raise
        if reason := self._access.refusal(request, path, authenticator.has_tokens):
            raise HTTPException(HTTPStatus.FORBIDDEN, reason)

    async def _identify(self, request: Request, path: str) -> Caller:
        credential = self._authenticator.credential_of(request)
        finding = self._authenticator.caller_of(request, credential)
        is_file = path in ("/", "/openapi.json") or path.startswith(("/page/", "/plotly/"))
        try:
            if is_file and not credential:  # an open gateway's page loads while Redis is away
                caller: Caller | None = ANYONE
                with suppress(RedisError, TimeoutError):
                    caller = await asyncio.wait_for(finding, _FILE_PATIENCE_SECONDS)
            else:
                caller = await finding
        except RedisError:
            if path not in _STREAM_PATHS:
                raise
            return _UNCONFIRMED  # any status but 200 would end an EventSource for good
        if caller:
            return caller
        raise await self._authenticator.refusal_of(request, credential)


def _confirming(request: Request, receive: Receive) -> Receive:
    """Ask for the caller again after a slow body, which could otherwise outlast a revocation."""
    deadline = monotonic() + _SLOW_BODY_SECONDS

    async def confirmed() -> Message:
        message = await receive()
        is_last = message["type"] == "http.request" and not message.get("more_body")
        if is_last and request.method != "GET" and monotonic() > deadline:
            await confirm_caller(request)
        return message

    return confirmed


def _refusal(request: Request, path: str, error: Exception) -> Response:
    if not isinstance(error, HTTPException):
        response: Response = request.app.exception_handlers[RedisError](request, error)
    elif path in ("/", "/me") and "www-authenticate" in (error.headers or {}):
        return sign_in_page(request, HTTPStatus(error.status_code), headers=error.headers)
    else:
        response = JSONResponse({"detail": error.detail}, error.status_code, error.headers)
    if path in ("/", "/me") and "retry-after" in response.headers:
        response.headers["refresh"] = "5"  # nobody is there to reload a wall display
    return response
