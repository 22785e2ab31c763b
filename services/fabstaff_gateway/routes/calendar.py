"""The routes of an operator's calendar, and of the private address that calendar apps use."""

from datetime import datetime

from fastapi import APIRouter, Request, Response

from fabstaff.fab.values import ValueObject
from fabstaff.streams.admin.tokens import Caller, TokenStore
from fabstaff.streams.catalog import time_of
from fabstaff_gateway.dependencies import Connection, CurrentCaller

router = APIRouter(prefix="/api/me")


class CalendarResponse(Response):
    media_type = "text/calendar"


class NewAddress(ValueObject):
    """A private address, which gives the calendar and nothing else."""

    address: str
    """Relative to the gateway's page. It cannot be had again."""


class AddressInUse(ValueObject):
    """Whether an operator has a private address."""

    created: datetime | None
    """When the address was made, or null if there is none."""


@router.get("/calendar.ics", response_class=CalendarResponse)
def own_calendar(connection: Connection, caller: CurrentCaller, request: Request) -> Response:
    """The caller's coming shifts as iCalendar. A private address adds `key` in place of a token."""
    from fabstaff.files.export.calendar import calendar_file  # icalendar is slow to import

    assert caller.operator  # the rules let nobody else through
    # The version is read first, so that older shifts never go out under a newer version.
    sheet = connection.client.current("sheet_version", "sheets_position")
    shifts = request.app.state.overviews.current(connection).of(caller.operator).shifts
    changed = time_of(sheet.sheets_position.encode())
    fab, version = connection.client.fab, sheet.sheet_version or 0
    return CalendarResponse(calendar_file(fab, caller.operator, shifts, version, changed))


@router.get("/calendar-address")
def calendar_address(connection: Connection, caller: CurrentCaller) -> AddressInUse:
    """Whether the caller has a private address for their calendar."""
    own = (each for each in TokenStore(connection.client).callers() if _is_address_of(caller, each))
    return AddressInUse(created=next((each.created for each in own if not each.has_expired), None))


@router.post("/calendar-address")
def make_calendar_address(connection: Connection, caller: CurrentCaller) -> NewAddress:
    """Make a private address for the caller's calendar, which ends any earlier address."""
    revoke_calendar_address(connection, caller)
    # An address outlasts a sign-in, which is for a day, but not the token that made it.
    expires = caller.expires if caller.is_named_token else None
    reader = Caller(
        name=caller.name, role="calendar", via="calendar", operator=caller.operator, expires=expires
    )
    key = TokenStore(connection.client).issue(reader)
    return NewAddress(address=f"api/me/calendar.ics?key={key}")


@router.delete("/calendar-address")
def revoke_calendar_address(connection: Connection, caller: CurrentCaller) -> AddressInUse:
    """End the private address of the caller's calendar."""
    TokenStore(connection.client).revoke(lambda each: _is_address_of(caller, each))
    return AddressInUse(created=None)


def _is_address_of(caller: Caller, other: Caller) -> bool:
    return other.role == "calendar" and other.operator == caller.operator
