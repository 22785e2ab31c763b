"""The `overtime` commands: hours worked without a call, days without overtime, and payroll."""

from datetime import date
from functools import partial
from pathlib import Path
from signal import SIGTERM
from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.events import calls
from fabstaff.files.export.formats import export
from fabstaff.files.export.overtime import overtime_file
from fabstaff.shifts.payroll import month_overtime
from fabstaff_cli.live.days import today_of
from fabstaff_cli.live.sheet import read_sheet
from fabstaff_cli.options import (
    AsJson,
    FabName,
    OperatorId,
    PastDayOk,
    RedisUrl,
    day_argument,
    day_option,
    shift_option,
    time_option,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.sending import send_entry
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.files import report_written
from fabstaff_cli.views.overtime import overtime_view
from fabstaff_cli.views.terminal import present

_Day = Annotated[str, day_argument("DAY", "The production day on which the overtime began")]
_Shift = Annotated[str | None, shift_option("Give it if the overtime began with that shift.")]
_Starts = Annotated[str | None, time_option("--starts", "When it began, if not with a shift.")]


def record(
    operator: OperatorId,
    day: _Day,
    hours: Annotated[
        float | None,
        typer.Option("--hours", metavar="HOURS", help="How long it took. Default: one shift."),
    ] = None,
    shift: _Shift = None,
    starts: _Starts = None,
    center: Annotated[
        str | None,
        typer.Option(
            "--work-center",
            metavar="WORK_CENTER",
            help="Where it was worked, which renews that qualification.",
        ),
    ] = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record overtime that was worked without a call. It counts towards the limits.

    With neither --shift nor --starts, it followed their own shift, or began with their day off.
    It replaces a record that it overlaps.
    """
    began = {"operator": operator, "day": day, "shift": shift, "starts": starts}
    send_entry(
        calls.OvertimeRecorded, fab, redis_url, not yes, **began, hours=hours, work_center=center
    )


def withdraw(
    operator: OperatorId,
    day: _Day,
    shift: _Shift = None,
    starts: _Starts = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Undo `overtime record`."""
    began = {"operator": operator, "day": day, "shift": shift, "starts": starts}
    send_entry(calls.OvertimeWithdrawn, fab, redis_url, not yes, **began)


def block(
    operator: OperatorId,
    first: Annotated[str | None, day_option("--from", "The first day. Default: today.")] = None,
    last: Annotated[
        str | None,
        day_option("--to", "The last day. Default: the first, or with --weekday no last day."),
    ] = None,
    open_ended: Annotated[
        bool, typer.Option("--open-ended", help="It holds until further notice.")
    ] = False,
    weekdays: Annotated[
        list[str] | None,
        typer.Option(
            "--weekday", metavar="WEEKDAY", help="Only this day, such as sun. May be repeated."
        ),
    ] = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record days on which an operator takes no overtime.

    This replaces their entry with the same first day.
    """
    if last and open_ended:
        raise InputError("give --to or --open-ended, not both")
    named = list(dict.fromkeys(day for given in weekdays or [] for day in given.split(",")))
    if not first:
        with connect_to_fab(redis_url, fab) as client:
            first = str(today_of(client))
    days = {"from": first, "to": last or (None if open_ended or named else first)}
    send_entry(
        calls.OvertimeBlocked, fab, redis_url, not yes, operator=operator, **days, weekdays=named
    )


def unblock(
    operator: OperatorId,
    first: Annotated[
        str | None, day_option("--from", "The entry's first day. Needed if they have several.")
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Undo `overtime block`."""
    send_entry(calls.OvertimeUnblocked, fab, redis_url, operator=operator, first=first)


def export_month(
    month: Annotated[
        str | None,
        typer.Argument(
            metavar="MONTH", help="This month or one of the two before, as YYYY-MM. Default: this."
        ),
    ] = None,
    as_json: AsJson = False,
    out: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write it to a new .xlsx or .csv.")
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Show a month's overtime by person, for payroll."""
    first = None if month is None else _first_of(month)
    with connect_to_fab(redis_url, fab) as client:
        sheet, history = read_sheet(client)
        # The records reach as far as the sheet has got, which a stopped scheduler leaves behind.
        today = sheet.shifts[0].day if sheet.shifts else today_of(client)
    worked = month_overtime(history, first or today, today)
    if out:
        with unwinding_on(SIGTERM):
            report_written(export(out, partial(overtime_file, worked)))
    present(worked, overtime_view(worked), as_json)


def _first_of(month: str) -> date:
    try:
        return date.fromisoformat(f"{month}-01")
    except ValueError:
        raise InputError(f'MONTH: "{month}" is not a month written as YYYY-MM') from None


COMMANDS = {
    "record": record,
    "withdraw": withdraw,
    "block": block,
    "unblock": unblock,
    "export": export_month,
}
