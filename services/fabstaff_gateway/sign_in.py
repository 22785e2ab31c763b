"""The sign-in routes, which give a browser a cookie in exchange for a token."""

from base64 import b64encode
from collections.abc import Mapping
from contextlib import suppress
from hashlib import sha256
from html import escape
from http import HTTPStatus
from pathlib import Path
from string import Template
from typing import Annotated
from urllib.parse import parse_qs

import structlog
from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from redis import RedisError

from fabstaff.fab import limits
from fabstaff.streams.admin.tokens import TokenStore, hash_token
from fabstaff_gateway.authentication import CHALLENGE, Authenticator, Credential
from fabstaff_gateway.bodies import body_of_at_most
from fabstaff_gateway.dependencies import Connection

log = structlog.get_logger()

_PAGE = Template(Path(__file__).with_name("sign-in.html").read_text(encoding="utf-8"))
_SCRIPT = _PAGE.template.partition("<script>")[2].partition("</script>")[0]
SCRIPT_HASH = f"sha256-{b64encode(sha256(_SCRIPT.encode()).digest()).decode()}"
"""What the content security policy needs to let the sign-in page's script run."""

_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow; nobody tends a wall display

router = APIRouter(include_in_schema=False)


def sign_in_page(
    request: Request,
    status: HTTPStatus,
    complaint: str = "",
    headers: Mapping[str, str] | None = None,
) -> Response:
    provider, focus = "", "autofocus"
    if openid := request.app.state.access.openid:
        address = escape(f"{openid.gateway_url}/openid")
        provider, focus = f'<a href="{address}">Sign in with your company account</a>', ""
    page = _PAGE.substitute(complaint=escape(complaint), provider=provider, focus=focus)
    return HTMLResponse(page, status, headers or CHALLENGE)


def _redirect_to_page() -> Response:
    return RedirectResponse("./", HTTPStatus.SEE_OTHER)


@router.get("/sign-in")
async def ask_for_token(request: Request) -> Response:
    with suppress(RedisError):
        if await request.state.authenticator.finds_tokens(request):
            return sign_in_page(request, HTTPStatus.OK)
    return _redirect_to_page()


@router.post("/sign-in")
async def sign_in(
    request: Request, form: Annotated[bytes, Depends(body_of_at_most(limits.SIGN_IN_BYTES))]
) -> Response:
    token = parse_qs(form.decode(errors="replace")).get("token", [""])[0].strip()
    credential = Credential.of("form", token)
    authenticator: Authenticator = request.state.authenticator
    try:
        if await authenticator.caller_of(request, credential):
            return signed_in(request, token, request.headers.get("origin", "").startswith("https:"))
    except RedisError:
        complaint = "Tokens cannot be checked just now. Try again in a moment."
        return sign_in_page(request, HTTPStatus.SERVICE_UNAVAILABLE, complaint)
    refusal = await authenticator.refusal_of(request, credential)
    complaint = "That token is wrong, or has been revoked or has expired."
    return sign_in_page(request, HTTPStatus(refusal.status_code), complaint, refusal.headers)


def signed_in(
    request: Request, secret: str, secure: bool, page: str = "./", seconds: int = _COOKIE_SECONDS
) -> Response:
    """A redirect to the page, relative to the request, that sets the cookie for a secret."""
    response = RedirectResponse(page, HTTPStatus.SEE_OTHER)
    name, prefix = request.app.state.access.cookie_name, request.scope["root_path"]
    if prefix and name in request.cookies:  # one from before there was a prefix would hide this one
        response.delete_cookie(name)
    response.set_cookie(
        name,
        hash_token(secret),
        seconds,
        path=prefix or "/",
        secure=secure,
        httponly=True,
        samesite="lax",
    )
    return response


@router.post("/sign-out")
def sign_out(request: Request, connection: Connection) -> Response:
    access = request.app.state.access
    if access.openid and (cookie := request.cookies.get(access.cookie_name)):
        try:
            TokenStore(connection.client).end_sign_in(cookie)
        except RedisError as error:  # a shared terminal must lose its cookie all the same
            log.warning("a sign-in stays valid until it expires", reason=str(error))
    response = _redirect_to_page()
    for path in sorted({"/", request.scope["root_path"] or "/"}, reverse=True):
        response.delete_cookie(access.cookie_name, path)
    return response
