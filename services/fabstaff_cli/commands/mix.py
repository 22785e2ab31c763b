"""The `mix` commands, which change how many lots of each product start."""

from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError, InputError, did_you_mean
from fabstaff.events import inputs
from fabstaff.fab.production_plan import MixRow
from fabstaff.forecasting.start_rates import question_about
from fabstaff.streams.catalog import FORECASTS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.days import question_far_past, today_of
from fabstaff_cli.options import (
    FabName,
    RedisUrl,
    day_option,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.sending import (
    SOURCE,
    send_change,
)
from fabstaff_cli.views.terminal import declines, say

_Yes = Annotated[
    bool,
    typer.Option("--yes", "-y", help="Do not ask about unlikely rates, or a day far in the past."),
]


def set_rates(
    rates: Annotated[
        list[str],
        typer.Argument(metavar="PRODUCT=LOTS_PER_DAY", help="A start rate, such as logic=4.5."),
    ],
    since: Annotated[
        str | None, day_option("--from", "The first day of the new rates. Default: today.")
    ] = None,
    new: Annotated[
        bool, typer.Option("--new", help="Add a product even though its name is like another's.")
    ] = False,
    yes: _Yes = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Set the start rate of some products. The others keep theirs."""
    with connect_to_fab(redis_url, fab) as client:
        day = since or today_of(client)
        rows = [_mix_row(rate, day) for rate in rates]
        schedule = forecast.data.mix if (forecast := client.latest(FORECASTS)) else []
        products = {row.product for row in schedule}
        for row in rows:
            hint = (
                "" if new or row.product in products else did_you_mean(row.product, products, 0.9)
            )
            if hint:
                raise InputError(f'"{row.product}" is not in the mix.{hint} If not, pass --new.')
        question_far_past(client, [row.since for row in rows], ask=not yes)
        _send_mix(client, rows, replace=False, ask=not yes)
    for row in rows:
        if later := [r.since for r in schedule if r.product == row.product and r.since > row.since]:
            say(f"The new rate of {row.product} holds until its next row, on {min(later)}.")


def _mix_row(rate: str, day: str | date) -> MixRow:
    product, equals, lots = rate.rpartition("=")
    if not equals:
        raise InputError(f'write "{rate}" as PRODUCT=LOTS_PER_DAY, such as logic=4.5')
    return MixRow.model_validate({"from": day, "product": product, "lots_per_day": lots})


def replace_mix(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="The new mix, in the form of mix.csv.")
    ],
    yes: _Yes = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Replace the whole product mix with that of a file."""
    from fabstaff.files.readers.production_plan import read_mix

    with connect_to_fab(redis_url, fab) as client:
        rows = read_mix(file, today=today_of(client))
        _send_mix(client, rows, replace=True, ask=not yes)


def _send_mix(client: FabClient, rows: list[MixRow], *, replace: bool, ask: bool) -> None:
    """Send rows of the mix, unless they are far from the log's rate and the user thinks again."""
    forecast = client.latest(FORECASTS)
    if forecast and (question := question_about(forecast.data, rows, replace=replace)):
        say(question)
        if ask and declines("Send the mix anyway?"):
            raise FabstaffError("the mix was not changed.")
    event = inputs.MixChanged.of({"rows": rows, "replace": replace}, SOURCE)
    send_change(client, event, since=None if replace else rows[0].since)


COMMANDS = {
    "set": set_rates,
    "replace": replace_mix,
}
