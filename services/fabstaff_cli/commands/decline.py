"""The command `decline`."""

import re
from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.events.calls import CallDeclined
from fabstaff.streams.catalog import SHEETS
from fabstaff.streams.client.reply import ReplyWaiter
from fabstaff_cli.live.names import LiveNames
from fabstaff_cli.options import FabName, OperatorId, RedisUrl, check_day
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.sending import ANSWER_SECONDS, SOURCE
from fabstaff_cli.views.sheet import sheet_diff_view
from fabstaff_cli.views.terminal import say


def decline(
    operator: OperatorId,
    day: Annotated[
        str,
        typer.Argument(
            metavar="DAY",
            callback=check_day,
            help="The production day of the overtime call, as YYYY-MM-DD.",
        ),
    ],
    shift: Annotated[
        str | None,
        typer.Option(
            metavar="HH:MM",
            help="The shift's start time, such as 07:00. Its number also works: the day's first "
            "shift is 0. Default: every shift of the day.",
        ),
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that an operator has declined overtime, and show whom to call instead."""
    with connect_to_fab(redis_url, fab) as client:
        names = LiveNames(client)
        names.refuse_mistyped_id(operator)  # the scheduler would only say that they have no call
        starts = [f"{start:%H:%M}" for start in names.fab.shifts.start_times]
        number = None if shift is None else _shift_number(shift, starts)
        event = CallDeclined.of({"operator": operator, "day": day, "shift": number}, SOURCE)
        diffs = ReplyWaiter(client, SHEETS, ["scheduler"])
        client.send(event)
        diff = diffs.wait(event.id, ANSWER_SECONDS).data
    which = "every shift" if number is None else f"the {starts[number]} shift"
    say(f"{operator} declined {which} of {day}.", *sheet_diff_view(diff))


def _shift_number(typed: str, starts: list[str]) -> int:
    """The number, from 0, of a shift that is given by its start time or by that number."""
    clock = re.fullmatch(r"(\d?\d:\d\d)(:00)?", typed := typed.strip())
    if clock and (start := clock[1].zfill(5)) in starts:
        return starts.index(start)
    # Longer numbers, such as 0000, are times without a colon.
    if re.fullmatch(r"\d\d?", typed) and int(typed) < len(starts):
        return int(typed)
    raise InputError(f'--shift: no shift starts at "{typed}". Shifts start at {", ".join(starts)}.')
