"""The `absence` commands."""

from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.events import floor
from fabstaff_cli.options import (
    FabName,
    OperatorId,
    PastDayOk,
    RedisUrl,
    day_option,
    shift_option,
    time_option,
)
from fabstaff_cli.runtime.sending import send_arrangement

_Id = Annotated[
    str | None,
    typer.Option("--id", metavar="ID", help="Which absence, by its id in `show arrangements`."),
]
_Kind = Annotated[
    str | None, typer.Option("--kind", metavar="KIND", help="Which absence, by its kind.")
]


def report(
    operator: OperatorId,
    first: Annotated[
        str | None,
        day_option("--from", "The first day away. Default: that of their shift under way or next."),
    ] = None,
    last: Annotated[
        str | None, day_option("--to", "The last day away. Default: the same as the first.")
    ] = None,
    open_ended: Annotated[
        bool, typer.Option("--open-ended", help="They are away until further notice.")
    ] = False,
    shift: Annotated[str | None, shift_option("Give it if they miss only that shift.")] = None,
    from_time: Annotated[
        str | None, time_option("--from-time", "For part of a shift, when they go.")
    ] = None,
    to_time: Annotated[
        str | None, time_option("--to-time", "For part of a shift, when they come.")
    ] = None,
    kind: Annotated[
        str | None,
        typer.Option("--kind", metavar="KIND", help="Any label, such as sick or holiday."),
    ] = None,
    id: Annotated[
        str | None,
        typer.Option(
            "--id", metavar="ID", help="The id of the absence to correct, or yours for a new one."
        ),
    ] = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Report an absence, or correct one. A long one takes the operator out of the plan.

    A report replaces the operator's absence that has the same id or the same first day.
    """
    if last and open_ended:
        raise InputError("give --to or --open-ended, not both")
    days = {"from": first} | ({"to": last} if last or open_ended else {})
    part = {"shift": shift, "from_time": from_time, "to_time": to_time}
    absence = {"operator": operator, "id": id, "kind": kind, **days, **part}
    send_arrangement(floor.AbsenceReported, fab, redis_url, not yes, **absence)


def end(
    operator: OperatorId,
    on: Annotated[
        str | None,
        day_option("--on", "The first day back. Default: today, unless they missed today's shift."),
    ] = None,
    id: _Id = None,
    kind: _Kind = None,
    yes: PastDayOk = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """End an absence early. Ending it on its first day cancels it."""
    back = {"operator": operator, "on": on, "id": id, "kind": kind}
    send_arrangement(floor.AbsenceEnded, fab, redis_url, not yes, **back)


def cancel(
    operator: OperatorId,
    first: Annotated[str | None, day_option("--from", "Which absence, by its first day.")] = None,
    id: _Id = None,
    kind: _Kind = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Remove a whole absence. Say which, if the operator has several."""
    send_arrangement(
        floor.AbsenceCancelled, fab, redis_url, operator=operator, first=first, id=id, kind=kind
    )


COMMANDS = {
    "report": report,
    "end": end,
    "cancel": cancel,
}
