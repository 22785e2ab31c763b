"""The read-only routes: status, the current outputs, advice and what-if."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar, get_type_hints

from fastapi import APIRouter, Depends, Request, Response

from fabstaff.fab import limits
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject
from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.forecasting.forecast import Forecast
from fabstaff.shifts.entries import NoOvertime
from fabstaff.shifts.preview import Preview, preview
from fabstaff.shifts.records import DeclinedCall, OvertimeWorked, RequestedSwap, StandingCall, Swap
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.staffing.analysis.advice import Advice
from fabstaff.staffing.analysis.what_if import WhatIfRequest
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import FORECASTS, PLANS
from fabstaff.streams.client.plan_context import read_plan_context, read_shift_history
from fabstaff_gateway.bodies import body_of_at_most
from fabstaff_gateway.dependencies import Connection, CurrentCaller
from fabstaff_gateway.effects import Effect
from fabstaff_gateway.rights.display import response_for
from fabstaff_gateway.rights.rules import READERS, STAFF, sendable_by
from fabstaff_gateway.schema import request_body

_Reading = TypeVar("_Reading", bound=Callable[..., Any])
_SERVICES = "estimator", "planner", "notifier", "scheduler"

router = APIRouter(prefix="/api")


class StatusSummary(ValueObject):
    """The fab's current versions and problems, cheap enough to poll for changes."""

    fab: str
    epoch: str | None
    plan_version: int | None
    diffs_version: int | None
    sheet_version: int | None
    problems: list[str]
    """The reasons why the published outputs may be out of date."""
    may_write: bool
    """Whether the caller may run the floor."""
    signed_in: bool
    name: str
    """The name of the caller's token, or of the user who signed in."""
    role: str
    operator: str | None
    """The caller's id on the roster, if they have one."""
    may_send: list[str]
    """The event types that the caller may send."""


class SheetEntries(ValueObject):
    """What supervisors have entered about the sheet, and the overtime that is over."""

    calls: list[StandingCall]
    declined: list[DeclinedCall]
    swaps: list[Swap]
    swap_requests: list[RequestedSwap]
    no_overtime: list[NoOvertime]
    overtime: list[OvertimeWorked]


def _also_for_displays(path: str) -> Callable[[_Reading], _Reading]:
    """Like `router.get`, but the answer is cut down to what its caller may see."""

    def add_route(read: _Reading) -> _Reading:
        def answer(caller: CurrentCaller, whole: Annotated[Any, Depends(read)]) -> Response:
            return response_for(caller, whole)

        model = get_type_hints(read)["return"]
        router.get(path, name=read.__name__, description=read.__doc__, response_model=model)(answer)
        return read

    return add_route


@router.get("/status")
def status(connection: Connection, caller: CurrentCaller, request: Request) -> StatusSummary:
    """The current versions, and whether the services are running."""
    client, plan = connection.client, connection.latest(PLANS)
    current = client.current("epoch", "diffs_version", "sheet_version")
    # Before the first plan the notifier and scheduler just wait, which is no problem.
    problems = [
        problem if caller.role in READERS else f"The {service} is not working."
        for service in (_SERVICES if plan else _SERVICES[:2])
        if (problem := client.health_problem(service))
    ]
    return StatusSummary(
        fab=client.fab,
        epoch=current.epoch or None,
        plan_version=plan.data.version if plan else None,
        diffs_version=current.diffs_version,
        sheet_version=current.sheet_version,
        problems=problems,
        may_write=caller.role in STAFF,
        signed_in=request.app.state.access.cookie_name in request.cookies,
        name=caller.name,
        role=caller.role,
        operator=caller.operator,
        may_send=sendable_by(caller),
    )


@_also_for_displays("/settings")
def settings(connection: Connection) -> FabSettings:
    """The settings that the current plan was made under."""
    if fab := connection.client.current("settings").settings:
        return fab
    raise connection.not_found("plan", "planner")


@_also_for_displays("/forecast")
def forecast(connection: Connection) -> Forecast:
    """The current forecast."""
    if event := connection.latest(FORECASTS):
        return event.data
    raise connection.not_found("forecast", "estimator")


@router.get("/forecast/accuracy")
def accuracy(connection: Connection) -> Accuracy:
    """The score of the recently published forecasts. Its figures are null until a day closes."""
    return connection.client.current("accuracy").accuracy


@_also_for_displays("/plan")
def plan(connection: Connection) -> Plan:
    """The current plan."""
    if event := connection.latest(PLANS):
        return event.data
    raise connection.not_found("plan", "planner")


@_also_for_displays("/sheet")
def sheet(connection: Connection) -> ShiftSheet:
    """The current shift sheet."""
    if current := connection.client.current("sheet").sheet:
        return current
    raise connection.not_found("shift sheet", "scheduler")


@router.get("/sheet/entries")
def sheet_entries(connection: Connection) -> SheetEntries:
    """The calls, declines, swaps and days without overtime in force, and the overtime worked."""
    history = connection.client.current("shift_history").shift_history
    return SheetEntries.model_validate(dict(history))


@_also_for_displays("/effects")
def effects(connection: Connection, caller: CurrentCaller) -> list[Effect]:
    """What changed lately in the plan and on the sheet, by cause, oldest first."""
    found = connection.effects.read(connection.client)
    return [effect for effect in found if caller.role in READERS or effect.moves_someone]


@router.get("/advice", dependencies=[Depends(plan)])
def advice(connection: Connection) -> Advice:
    """The advice on the current plan: where to hire, single points of failure, whom to train."""
    return connection.advice()


@router.post("/what-if", dependencies=[Depends(plan)], openapi_extra=request_body("Question"))
def ask_what_if(
    connection: Connection, body: Annotated[bytes, Depends(body_of_at_most(limits.WHAT_IF_BYTES))]
) -> Preview:
    """What a supposed change would do to the plan and the shifts. The read-only token may ask."""
    request, client = WhatIfRequest.model_validate_json(body), connection.client
    fab, forecast, plan = read_plan_context(client)
    return preview(fab, forecast, plan, read_shift_history(client), request, datetime.now(UTC))
