"""The middleware that holds every request to the rules, before its body is read."""

from http import HTTPStatus

from fastapi import HTTPException, Request
from fastapi.responses import JSONResponse
from starlette.routing import compile_path
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocketClose

from fabstaff.streams.admin.tokens import Caller
from fabstaff_gateway.rights.rules import READERS, ROUTES

_RULES = [
    (method, compile_path(path)[0], roles)
    for route, roles in ROUTES.items()
    for method, path in [route.split()]
]


def forbidden(reason: str) -> HTTPException:
    return HTTPException(HTTPStatus.FORBIDDEN, reason)


class RightsMiddleware:
    """Lets a request through only if a rule allows its caller's role to make it."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        answer = self._app
        if scope["type"] == "websocket":  # no rule is for one
            answer = WebSocketClose()
        elif scope["type"] == "http":
            path = scope["path"].removeprefix(scope["root_path"])  # the bare prefix only redirects
            if path and (refusal := _refusal(Request(scope).state.caller, scope["method"], path)):
                detail = {"detail": refusal.detail}
                answer = JSONResponse(detail, refusal.status_code, refusal.headers)
        await answer(scope, receive, send)


def _refusal(caller: Caller | None, method: str, path: str) -> HTTPException | None:
    role = caller.role if caller else "nobody"
    # The router redirects a path that has a slash too many or too few.
    spellings = path, path.rstrip("/"), f"{path}/"
    rules = {verb: roles for verb, form, roles in _RULES if any(map(form.match, spellings))}
    if method not in rules and role in READERS:
        if rules:
            return HTTPException(HTTPStatus.METHOD_NOT_ALLOWED, None, {"allow": ", ".join(rules)})
        return HTTPException(HTTPStatus.NOT_FOUND)
    if role not in rules.get(method, ()):
        if role == "reader" and path == "/api/events":
            return forbidden("this token may only read")
        return forbidden(f"the role {role} may not use this route")
    if f"{path}/".startswith(("/me/", "/api/me/")) and not (caller and caller.operator):
        return forbidden("this route is for operators, and you have no operator's id")
    return None
