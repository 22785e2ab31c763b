"""The middleware that holds every request to the rules, before its body is read."""

from http import HTTPStatus

from fastapi import HTTPException, Request
from fastapi.exception_handlers import http_exception_handler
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
        answer: ASGIApp = WebSocketClose() if scope["type"] == "websocket" else self._app
        if scope["type"] == "http":
            path = scope["path"].removeprefix(scope["root_path"])  # the bare prefix only redirects
            if path and (refusal := _refusal(Request(scope).state.caller, scope["method"], path)):
                answer = await http_exception_handler(Request(scope), refusal)
        await answer(scope, receive, send)


def _refusal(caller: Caller | None, method: str, path: str) -> HTTPException | None:
    role = caller.role if caller else "nobody"
    # The router redirects a path that has a slash too many or too few.
    spellings = path, path.rstrip("/"), f"{path}/"
    rules = {verb: roles for verb, form, roles in _RULES if any(map(form.match, spellings))}
    if method not in rules and role in READERS:
        status = HTTPStatus.METHOD_NOT_ALLOWED if rules else HTTPStatus.NOT_FOUND
        return HTTPException(status, headers={"allow": ", ".join(rules)} if rules else None)
    if role not in rules.get(method, ()):
        return forbidden(f"the role {role} may not use this route")
    is_own = f"{path}/".startswith(("/me/", "/api/me/")) or role == "operator"
    if is_own and not (caller and caller.operator):
        return forbidden("you have no operator's id")
    return None
