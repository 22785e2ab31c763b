"""A caller in every role, and every route, for the tests of rights."""

from fastapi.routing import iter_route_contexts

from fabstaff.streams.catalog import INPUTS
from fabstaff_gateway.access import Access
from fabstaff_gateway.app import create_app
from fabstaff_gateway.tokens import Tokens
from tests.harness.tokens import bearer, make_token

SHARED_TOKENS = {"FABSTAFF_TOKEN": "to-write", "FABSTAFF_READ_TOKEN": "to-read"}
EVENT_TYPES = [each.type_name().removeprefix("fabstaff.") for s in INPUTS for each in s.events]


def headers_of(system, role, *types, **fields):
    """The headers of a new token. `types` are a feed's, without their prefix."""
    return bearer(make_token(system, role, types=[f"fabstaff.{t}" for t in types], **fields))


def bare_app():
    return create_app(None, Access("fab", Tokens("to-write", None)), lambda: False)


def routes_of(app):
    """Each route as "GET /api/plan". A mount is the GET of all that lies under it."""
    for route in iter_route_contexts(app.routes):
        if route.methods:
            yield from (f"{method} {route.path}" for method in route.methods - {"HEAD"})
        else:
            yield f"GET {route.path}/{{path}}"
