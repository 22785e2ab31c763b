"""The sign-in routes, which give a browser a cookie in exchange for a token."""

from http import HTTPStatus
from pathlib import Path
from string import Template
from typing import Annotated
from urllib.parse import parse_qs

from fastapi import APIRouter, Depends, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from fabstaff.fab import limits
from fabstaff.streams.admin.tokens import TokenStore, hash_token
from fabstaff_gateway.access import Access
from fabstaff_gateway.bodies import body_of_at_most

CHALLENGE = {"www-authenticate": 'Bearer realm="fabstaff"'}

_PAGE = Template(Path(__file__).with_name("sign-in.html").read_text(encoding="utf-8"))
_COOKIE_SECONDS = 400 * 24 * 3600  # the most that browsers allow; nobody tends a wall display

router = APIRouter(include_in_schema=False)


def sign_in_page(status: HTTPStatus, complaint: str = "") -> Response:
    return HTMLResponse(_PAGE.substitute(complaint=complaint), status, CHALLENGE)


def _redirect_to_page() -> Response:
    return RedirectResponse("./", HTTPStatus.SEE_OTHER)


@router.get("/sign-in")
def ask_for_token(request: Request) -> Response:
    return (
        sign_in_page(HTTPStatus.OK)
        if request.app.state.access.tokens.write
        else _redirect_to_page()
    )


@router.post("/sign-in")
def sign_in(
    request: Request, form: Annotated[bytes, Depends(body_of_at_most(limits.SIGN_IN_BYTES))]
) -> Response:
    access: Access = request.app.state.access
    token, *_ = parse_qs(form.decode(errors="replace")).get("token", [""])
    token_hash = hash_token(token := token.strip())
    store = TokenStore(request.app.state.connection.client) if token.startswith("fst_") else None
    if not (access.tokens.caller_of(token_hash) or (store and store.find(token_hash))):
        return sign_in_page(HTTPStatus.UNAUTHORIZED, "That is not the token.")
    return signed_in(request, token, request.headers.get("origin", "").startswith("https:"))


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
def sign_out(request: Request) -> Response:
    response = _redirect_to_page()
    for path in sorted({"/", request.scope["root_path"] or "/"}, reverse=True):
        response.delete_cookie(request.app.state.access.cookie_name, path)
    return response
