"""Who may call each route and send each input. What is not listed here is refused to everyone."""

from fabstaff.streams.admin.tokens import Caller

ADMINS = frozenset({"admin"})
PLANNERS = ADMINS | {"planner"}
STAFF = PLANNERS | {"supervisor"}
READERS = STAFF | {"reader"}
"""The roles from which nothing is hidden. The others get answers that are cut down."""
VIEWERS = READERS | {"display"}
OPERATORS = STAFF | {"operator"}
PEOPLE = VIEWERS | {"operator"}
ANYONE = PEOPLE | {"feed", "calendar", "nobody"}

_ROUTES_BY_ROLES = {
    ANYONE: """GET /healthz, GET /sign-in, POST /sign-in, POST /sign-out, GET /openid,
        GET /openid-callback""",
    PEOPLE: "GET /, GET /page/{path:path}, GET /api/status",
    VIEWERS: """GET /api/plan, GET /api/sheet, GET /api/sheet.{format}, GET /api/settings,
        GET /api/forecast, GET /api/effects, GET /api/diffs, GET /api/diffs/stream,
        GET /api/sheet/diffs, GET /api/sheet/diffs/stream, GET /plotly/{path:path}""",
    READERS: """GET /api/sheet/entries, GET /api/overtime, GET /api/overtime.{format},
        GET /api/forecast/accuracy, GET /api/advice, POST /api/what-if, GET /openapi.json""",
    OPERATORS: """GET /api/log, GET /me, GET /api/me, GET /api/me/calendar-address,
        POST /api/me/calendar-address, DELETE /api/me/calendar-address""",
    OPERATORS | {"calendar"}: "GET /api/me/calendar.ics",
    OPERATORS | {"feed"}: "POST /api/events",
}
_INPUTS_BY_ROLES = {
    ADMINS: "roster.replaced roster.confirmed roster.discarded operator.erased",
    PLANNERS: "fab.configured mix.changed demand.supplied model.supplied moves.completed",
    STAFF: """operator.joined operator.left operator.reinstated operator.crew_changed
        operator.changes_cancelled operator.qualified operator.disqualified
        operator.pinned operator.unpinned operator.barred operator.unbarred
        training.requested training.started training.completed training.cancelled
        absence.ended absence.cancelled overtime.recorded overtime.withdrawn
        call.offered call.decline_withdrawn call.cancelled call.missed
        shifts.swapped shifts.swap_cancelled swap.approved swap.rejected""",
    OPERATORS: """absence.reported call.accepted call.declined overtime.blocked overtime.unblocked
        swap.requested swap.withdrawn swap.accepted swap.declined""",
}

ROUTES = {r.strip(): roles for roles, row in _ROUTES_BY_ROLES.items() for r in row.split(",")}
"""The roles that may call each route. Those of `/me` and `/api/me` also need an operator's id."""
INPUTS = {f"fabstaff.{t}": roles for roles, row in _INPUTS_BY_ROLES.items() for t in row.split()}
"""The roles that may send each input. A feed sends those that its token names."""


def sendable_by(caller: Caller) -> list[str]:
    """The event types that a caller may send."""
    if caller.role == "feed":
        return [name for name in INPUTS if name in caller.types]
    return [name for name, roles in INPUTS.items() if caller.role in roles]
