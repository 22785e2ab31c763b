"""The `absence` commands."""

from datetime import UTC, datetime
from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.events import floor
from fabstaff.fab.calendar import today
from fabstaff_cli.options import (
    FabName,
    OperatorId,
    RedisUrl,
    day_option,
)
from fabstaff_cli.runtime.connect import connect_to_fab, settings_of
from fabstaff_cli.runtime.sending import (
    SOURCE,
    send_arrangement,
    send_floor_change,
)


def report(
    operator: OperatorId,
    first: Annotated[
        str | None, day_option("--from", "The first day away. Default: today.")
    ] = None,
    last: Annotated[
        str | None, day_option("--to", "The last day away. Default: the same as the first.")
    ] = None,
    open_ended: Annotated[
        bool, typer.Option("--open-ended", help="They are away until further notice.")
    ] = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Report an absence. A long one takes the operator out of the plan."""
    if last and open_ended:
        raise InputError("give --to or --open-ended, not both")
    with connect_to_fab(redis_url, fab) as client:
        first = first or str(today(settings_of(client), datetime.now(UTC)))
        days = {"from": first, "to": None if open_ended else last or first}
        send_floor_change(client, floor.AbsenceReported.of({"operator": operator, **days}, SOURCE))


def end(
    operator: OperatorId,
    on: Annotated[str | None, day_option("--on", "The first day back. Default: today.")] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """End an absence early. Ending it on its first day cancels it."""
    send_arrangement(floor.AbsenceEnded, fab, redis_url, operator=operator, on=on)


COMMANDS = {
    "report": report,
    "end": end,
}
