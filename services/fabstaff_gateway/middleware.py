"""The middleware that every request passes: for its path prefix, access, HEAD and headers."""

from http import HTTPStatus
from urllib.parse import urlsplit

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fabstaff_gateway.access import Access
from fabstaff_gateway.forwarding import path_prefix
from fabstaff_gateway.sign_in import CHALLENGE, sign_in_page

_PUBLIC_PATHS = {"", "/healthz", "/sign-in"}  # the first is the bare prefix, which redirects
_RESPONSE_HEADERS = {
    # Plotly styles its charts inline.
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "private, no-cache",
}


class AccessMiddleware:
    """Refuses cross-site and unauthenticated requests, and sets `request.state.caller`."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        scope = dict(scope)  # the server's own must still say HEAD, for it to leave the body out
        request = Request(scope)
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
                if prefix and "location" in headers:  # nginx would prefix a whole URL again
                    place = urlsplit(headers["location"])
                    headers["location"] = place._replace(scheme="", netloc="").geturl()
            await send(message)

        await (self._refusal(request, path) or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request, path: str) -> Response | None:
        if reason := self._access.refusal(request, path):
            return JSONResponse({"detail": reason}, HTTPStatus.FORBIDDEN)
        request.state.caller = self._access.caller_of(request)
        if request.state.caller or path in _PUBLIC_PATHS:
            return None
        if path == "/":
            return sign_in_page(HTTPStatus.UNAUTHORIZED)
        detail = "send the token as `Authorization: Bearer TOKEN`, or sign in"
        return JSONResponse({"detail": detail}, HTTPStatus.UNAUTHORIZED, CHALLENGE)
