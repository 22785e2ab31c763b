"""The command `decline`."""

from typing import Annotated

import typer

from fabstaff.events import floor
from fabstaff.streams.catalog import SHEETS
from fabstaff.streams.client.reply import ReplyWaiter
from fabstaff_cli.options import FabName, OperatorId, RedisUrl, check_day
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.sending import (
    ANSWER_SECONDS,
    SOURCE,
)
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
        int | None, typer.Option(metavar="N", help="The shift, from 0. Default: the whole day.")
    ] = None,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Record that an operator has declined overtime, and show whom to call instead."""
    event = floor.CallDeclined.of({"operator": operator, "day": day, "shift": shift}, SOURCE)
    with connect_to_fab(redis_url, fab) as client:
        diffs = ReplyWaiter(client, SHEETS, ["scheduler"])
        client.send(event)
        say(*sheet_diff_view(diffs.wait(event.id, ANSWER_SECONDS).data))
