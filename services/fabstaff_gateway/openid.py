"""The routes of sign-in through OpenID Connect. Their state is a cookie, so any replica will do."""

import secrets
from http import HTTPStatus

import structlog
from fastapi import APIRouter, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse

from fabstaff.errors import FabstaffError, InputError
from fabstaff.streams.admin.tokens import TokenStore
from fabstaff_gateway.dependencies import Connection
from fabstaff_gateway.openid_claims import caller_from
from fabstaff_gateway.openid_provider import Flow
from fabstaff_gateway.sign_in import sign_in_page, signed_in

router = APIRouter(include_in_schema=False)


@router.get("/openid")
async def begin(request: Request) -> Response:
    access, secret = request.app.state.access, secrets.token_urlsafe()
    try:
        response = RedirectResponse(await Flow(access.openid, secret).authorization_url())
    except FabstaffError as error:
        return _refusal(request, error)
    secure = access.openid.gateway_url.startswith("https:")
    response.set_cookie(f"{access.cookie_name}-flow", secret, 3600, secure=secure, httponly=True)
    return response


@router.get("/openid-callback")
async def finish(request: Request, connection: Connection) -> Response:
    settings, name = request.app.state.access.openid, f"{request.app.state.access.cookie_name}-flow"
    flow = Flow(settings, request.cookies.get(name) or secrets.token_urlsafe())  # or match no state
    try:
        caller = caller_from(await flow.claims(request.query_params), settings)
        secret = await run_in_threadpool(lambda: TokenStore(connection.client).issue(caller))
    except FabstaffError as error:
        return _refusal(request, error)
    secure = settings.gateway_url.startswith("https:")
    response = signed_in(request, secret, secure, seconds=round(settings.hours * 3600))
    response.delete_cookie(name)
    return response


def _refusal(request: Request, error: FabstaffError) -> Response:
    structlog.get_logger().warning("refused a sign-in", reason=str(error))
    status = HTTPStatus.FORBIDDEN if isinstance(error, InputError) else HTTPStatus.BAD_GATEWAY
    return sign_in_page(request, status, f"You are not signed in: {error}")
