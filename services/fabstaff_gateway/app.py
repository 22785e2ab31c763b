"""The FastAPI application: its routes, middleware and error responses."""

from collections.abc import Callable
from functools import cache
from http import HTTPStatus
from importlib.metadata import distribution, version
from pathlib import Path
from typing import Any

import structlog
from fastapi import APIRouter, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.middleware.gzip import GZipMiddleware
from fastapi.responses import FileResponse, JSONResponse
from fastapi.staticfiles import StaticFiles
from pydantic import ValidationError
from redis import RedisError

from fabstaff.errors import FabstaffError, InputError, describe, explain
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.refusals import refusal_of
from fabstaff_gateway import schema, sign_in
from fabstaff_gateway.access import Access
from fabstaff_gateway.dependencies import Connection, FabConnection, NotPublishedError
from fabstaff_gateway.middleware import AccessMiddleware
from fabstaff_gateway.rights.guard import RightsMiddleware
from fabstaff_gateway.rights.rules import READERS
from fabstaff_gateway.routes import calendar, diffs, downloads, events, me, queries
from fabstaff_gateway.routes import log as log_route

log = structlog.get_logger()

_PAGE = Path(__file__).with_name("page")
_PLOTLY = str(distribution("plotly").locate_file("plotly/package_data"))

_router = APIRouter()


@_router.get("/healthz")
def healthz(connection: Connection) -> dict[str, str]:
    """The health check: 200 if Redis answers and takes writes. It needs no token."""
    connection.client.check_writable()
    return {"status": "ok"}


@_router.get("/", include_in_schema=False)
def page(request: Request) -> Response:
    if request.state.caller.role == "operator":
        return me.own_page()
    return FileResponse(_PAGE / "index.html")


def create_app(server: RedisLocator, access: Access, stopping: Callable[[], bool]) -> FastAPI:
    # FastAPI's own documentation pages come from a CDN, which a fab cannot reach.
    app = FastAPI(title="fabstaff", version=version("fabstaff"), docs_url=None, redoc_url=None)
    app.state.connection, app.state.access = FabConnection(server, access.fab), access
    app.state.stopping, app.state.overviews = stopping, me.OverviewCache()
    api = queries.router, diffs.router, downloads.router, events.router, log_route.router, me.router
    for router in *api, calendar.router, sign_in.router, _router:
        app.include_router(router, responses=schema.ERROR_RESPONSES)
    if access.openid:
        from fabstaff_gateway import openid  # Authlib is slow to import

        app.include_router(openid.router)
    app.mount("/page", StaticFiles(directory=_PAGE))
    app.mount("/plotly", StaticFiles(directory=_PLOTLY))
    for error_type in FabstaffError, ValidationError, RequestValidationError, RedisError:
        app.add_exception_handler(error_type, _error_response)
    app.add_middleware(GZipMiddleware, compresslevel=1)
    app.add_middleware(RightsMiddleware)
    app.add_middleware(AccessMiddleware, access=access)
    generate = app.openapi
    document: Any = cache(lambda: schema.complete(generate()))
    app.openapi = document  # type: ignore[method-assign]
    return app


def _error_response(request: Request, error: Exception) -> Response:
    status, cause = HTTPStatus.UNPROCESSABLE_ENTITY, str(error)
    caller = getattr(request.state, "caller", None)  # Redis may fail while the caller is sought
    role = caller and caller.role
    if isinstance(error, NotPublishedError):
        status = HTTPStatus.NOT_FOUND
        cause = f"{cause} {error.problem}".strip() if role in READERS else cause
    elif isinstance(error, RequestValidationError):
        problem = error.errors()[0]
        cause = describe(problem, problem["loc"][1:])
    elif isinstance(error, RedisError):  # its message may reveal the server's address
        log.warning("Redis failed a request", reason=cause)
        cause = refusal_of(error) or "Redis does not answer."
        if request.scope["path"].endswith("/api/events"):
            cause += " When you send again, use the same id, so that the event counts only once."
        return JSONResponse({"detail": cause}, HTTPStatus.SERVICE_UNAVAILABLE, {"retry-after": "1"})
    elif role not in READERS and (role == "display" or not isinstance(error, InputError)):
        log.warning("a request failed", reason=cause)  # which may quote what is stored
        status, cause = HTTPStatus.SERVICE_UNAVAILABLE, "The fab's data cannot be read just now."
    elif isinstance(error, ValidationError):
        cause = explain(error)
    elif not isinstance(error, InputError):
        status = HTTPStatus.SERVICE_UNAVAILABLE
    return JSONResponse({"detail": cause}, status)
