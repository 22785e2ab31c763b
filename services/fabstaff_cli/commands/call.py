"""The `call` commands, which follow an overtime call from proposal to shift."""

from typing import Annotated

import typer

from fabstaff.events import calls
from fabstaff_cli.live.sheet import read_sheet
from fabstaff_cli.options import (
    AsJson,
    FabName,
    OperatorId,
    Override,
    PastDayOk,
    RedisUrl,
    day_argument,
    shift_option,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.sending import send_entry
from fabstaff_cli.views.calls import calls_view
from fabstaff_cli.views.terminal import present

_Day = Annotated[str, day_argument("DAY", "The production day of the overtime call")]
_OnlyShift = Annotated[str | None, shift_option("Needed unless only one can be meant.")]
_AnyShift = Annotated[str | None, shift_option("Default: every shift of the day.")]
_Center = Annotated[
    str | None,
    typer.Option(
        "--work-center",
        metavar="WORK_CENTER",
        help="Where they are to work. Needed unless only one can be meant.",
    ),
]


def list_calls(as_json: AsJson = False, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """List the calls and gaps, each with who else could be asked."""
    with connect_to_fab(redis_url, fab) as client:
        sheet, _ = read_sheet(client)
    shifts = [
        shift.model_copy(update={"work_centers": covers})
        for shift in sheet.shifts
        if (covers := [cover for cover in shift.work_centers if cover.calls or cover.uncovered])
    ]
    sheet = sheet.model_copy(update={"shifts": shifts})
    present(sheet, calls_view(sheet), as_json)


def offer(
    operator: OperatorId,
    day: _Day,
    shift: _OnlyShift = None,
    center: _Center = None,
    override: Override = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that an operator was asked: the one proposed, or someone of your choice.

    The call is then no longer rearranged. `call cancel` undoes this.
    """
    call = {"operator": operator, "day": day, "shift": shift, "work_center": center}
    send_entry(calls.CallOffered, fab, redis_url, not yes, **call, override=override)


def accept(
    operator: OperatorId,
    day: _Day,
    shift: _OnlyShift = None,
    center: _Center = None,
    override: Override = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record a yes, even after a no. The call stands until `call cancel`.

    For a shift that is over, this confirms that it was worked, and undoes a no-show.
    """
    call = {"operator": operator, "day": day, "shift": shift, "work_center": center}
    send_entry(calls.CallAccepted, fab, redis_url, not yes, **call, override=override)


def decline(
    operator: OperatorId,
    day: _Day,
    shift: _AnyShift = None,
    undo: Annotated[
        bool, typer.Option("--undo", help="Take the decline back, so that they may be called.")
    ] = False,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that an operator has declined overtime, and show whom to call instead."""
    kind = calls.DeclineWithdrawn if undo else calls.CallDeclined
    send_entry(kind, fab, redis_url, not yes, operator=operator, day=day, shift=shift)


def cancel(
    operator: OperatorId,
    day: _Day,
    shift: _AnyShift = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Call off a call that was offered or accepted.

    The sheet may propose the same operator again. To prevent that, use `call decline`.
    """
    send_entry(
        calls.CallCancelled, fab, redis_url, not yes, operator=operator, day=day, shift=shift
    )


def no_show(
    operator: OperatorId,
    day: _Day,
    shift: _AnyShift = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that an operator did not come for a call. `call accept` undoes this."""
    send_entry(calls.CallMissed, fab, redis_url, not yes, operator=operator, day=day, shift=shift)


COMMANDS = {
    "list": list_calls,
    "offer": offer,
    "accept": accept,
    "decline": decline,
    "cancel": cancel,
    "no-show": no_show,
}
