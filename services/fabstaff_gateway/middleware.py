"""The middleware that checks access on every request and adds headers to every response."""

from http import HTTPStatus

from fastapi import Request, Response
from fastapi.responses import JSONResponse
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from fabstaff_gateway.access import Access
from fabstaff_gateway.sign_in import CHALLENGE, sign_in_page

_PUBLIC_PATHS = {"/healthz", "/sign-in"}
_RESPONSE_HEADERS = {
    # Plotly styles its charts inline.
    "content-security-policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "cache-control": "private, no-cache",
}


class AccessMiddleware:
    """Refuses cross-site and unauthenticated requests, and sets `request.state.permission`."""

    def __init__(self, app: ASGIApp, access: Access) -> None:
        self._app, self._access = app, access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_RESPONSE_HEADERS)
            await send(message)

        refusal = self._refusal(Request(scope)) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        if reason := self._access.cross_site_refusal(request):
            return JSONResponse({"detail": reason}, HTTPStatus.FORBIDDEN)
        request.state.permission, path = self._access.permission_of(request), request.scope["path"]
        if request.state.permission or path in _PUBLIC_PATHS:
            return None
        if path == "/":
            return sign_in_page(HTTPStatus.UNAUTHORIZED)
        detail = "send the token as `Authorization: Bearer TOKEN`, or sign in"
        return JSONResponse({"detail": detail}, HTTPStatus.UNAUTHORIZED, CHALLENGE)
