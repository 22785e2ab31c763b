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

ROUTES: dict[str, frozenset[str]] = {
    "GET /healthz": ANYONE,
    "GET /sign-in": ANYONE,
    "POST /sign-in": ANYONE,
    "POST /sign-out": ANYONE,
    "GET /openid": ANYONE,
    "GET /openid-callback": ANYONE,
    "GET /": PEOPLE,
    "GET /page/{path:path}": PEOPLE,
    "GET /api/status": PEOPLE,
    "GET /plotly/{path:path}": VIEWERS,
    "GET /api/settings": VIEWERS,
    "GET /api/forecast": VIEWERS,
    "GET /api/plan": VIEWERS,
    "GET /api/diffs": VIEWERS,
    "GET /api/diffs/stream": VIEWERS,
    "GET /api/sheet": VIEWERS,
    "GET /api/sheet.{format}": VIEWERS,
    "GET /api/sheet/diffs": VIEWERS,
    "GET /api/sheet/diffs/stream": VIEWERS,
    "GET /api/effects": VIEWERS,
    "GET /api/forecast/accuracy": READERS,
    "GET /api/sheet/entries": READERS,
    "GET /api/overtime": READERS,
    "GET /api/overtime.{format}": READERS,
    "GET /api/advice": READERS,
    "POST /api/what-if": READERS,
    "GET /openapi.json": READERS,
    "POST /api/events": OPERATORS | {"feed"},
    "GET /api/log": OPERATORS,
    "GET /me": OPERATORS,
    "GET /api/me": OPERATORS,
    "GET /api/me/calendar.ics": OPERATORS | {"calendar"},
    "GET /api/me/calendar-address": OPERATORS,
    "POST /api/me/calendar-address": OPERATORS,
    "DELETE /api/me/calendar-address": OPERATORS,
}
"""The roles that may call each route. Those of `/me` and `/api/me` also need an operator's id."""

INPUTS: dict[str, frozenset[str]] = {
    "fabstaff.roster.replaced": ADMINS,
    "fabstaff.roster.confirmed": ADMINS,
    "fabstaff.roster.discarded": ADMINS,
    "fabstaff.operator.erased": ADMINS,
    "fabstaff.fab.configured": PLANNERS,
    "fabstaff.mix.changed": PLANNERS,
    "fabstaff.demand.supplied": PLANNERS,
    "fabstaff.model.supplied": PLANNERS,
    "fabstaff.moves.completed": PLANNERS,
    "fabstaff.operator.joined": STAFF,
    "fabstaff.operator.left": STAFF,
    "fabstaff.operator.reinstated": STAFF,
    "fabstaff.operator.crew_changed": STAFF,
    "fabstaff.operator.changes_cancelled": STAFF,
    "fabstaff.operator.qualified": STAFF,
    "fabstaff.operator.disqualified": STAFF,
    "fabstaff.operator.pinned": STAFF,
    "fabstaff.operator.unpinned": STAFF,
    "fabstaff.operator.barred": STAFF,
    "fabstaff.operator.unbarred": STAFF,
    "fabstaff.training.requested": STAFF,
    "fabstaff.training.started": STAFF,
    "fabstaff.training.completed": STAFF,
    "fabstaff.training.cancelled": STAFF,
    "fabstaff.absence.ended": STAFF,
    "fabstaff.absence.cancelled": STAFF,
    "fabstaff.call.offered": STAFF,
    "fabstaff.call.decline_withdrawn": STAFF,
    "fabstaff.call.cancelled": STAFF,
    "fabstaff.call.missed": STAFF,
    "fabstaff.overtime.recorded": STAFF,
    "fabstaff.overtime.withdrawn": STAFF,
    "fabstaff.shifts.swapped": STAFF,
    "fabstaff.shifts.swap_cancelled": STAFF,
    "fabstaff.swap.approved": STAFF,
    "fabstaff.swap.rejected": STAFF,
    "fabstaff.absence.reported": OPERATORS,
    "fabstaff.call.accepted": OPERATORS,
    "fabstaff.call.declined": OPERATORS,
    "fabstaff.overtime.blocked": OPERATORS,
    "fabstaff.overtime.unblocked": OPERATORS,
    "fabstaff.swap.requested": OPERATORS,
    "fabstaff.swap.withdrawn": OPERATORS,
    "fabstaff.swap.accepted": OPERATORS,
    "fabstaff.swap.declined": OPERATORS,
}
"""The roles that may send each input. A feed sends those that its token names."""


def sendable_by(caller: Caller) -> list[str]:
    """The event types that a caller may send."""
    if caller.role == "feed":
        return [name for name in INPUTS if name in caller.types]
    return [name for name, roles in INPUTS.items() if caller.role in roles]
