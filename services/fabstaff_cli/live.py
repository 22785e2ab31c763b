"""The commands that publish a folder and read what the services made of it."""

from enum import StrEnum
from itertools import chain
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import DIFFS, FORECASTS, PLANS
from fabstaff.streams.client import START, FabClient
from fabstaff_cli.loading import Loaded, load_folder
from fabstaff_cli.settings import (
    AsJson,
    FabName,
    Folder,
    RedisUrl,
    Settings,
    Timeout,
    connect,
    connect_to_fab,
)
from fabstaff_cli.tables import warnings_view
from fabstaff_cli.terminal import present, say
from fabstaff_cli.views import cost_line, diff_view, forecast_view, plan_view

LOAD_SECONDS = 900


class Output(StrEnum):
    PLAN = "plan"
    FORECAST = "forecast"


def load(folder: Folder, redis_url: RedisUrl = None, timeout: Timeout = LOAD_SECONDS) -> None:
    """Publish a fab folder and wait for the plan that reflects it. Safe to run again."""
    files = FabFolder(folder)
    with connect(Settings.overridden_by(redis_url=redis_url).url) as redis:
        report_load(files.fab.name, load_folder(FabClient(redis, files.fab.name), files, timeout))


def report_load(fab: str, loaded: Loaded) -> None:
    say(f'Loaded "{fab}" with {loaded.moves:,} moves. Forecast method: {loaded.forecast.method}.')
    if plan := loaded.plan:
        say(f"Plan {plan.version} is out. {cost_line(plan)}", *warnings_view(plan.warnings))
    else:
        say("There is no plan until a roster comes.", *warnings_view(loaded.forecast.warnings))


def show(
    what: Annotated[Output, typer.Argument()] = Output.PLAN,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Show the current plan, or the current forecast."""
    with connect_to_fab(redis_url, fab) as client:
        if what is Output.PLAN and (plan := client.latest(PLANS)):
            return present(plan.data, plan_view(plan.data), as_json)
        if what is Output.FORECAST and (forecast := client.latest(FORECASTS)):
            return present(forecast.data, forecast_view(forecast.data), as_json)
        service = "planner" if what is Output.PLAN else "estimator"
        trouble = client.trouble_with(service) or ""
        raise FabstaffError(f'"{client.fab}" has no {what} yet. {trouble}'.strip())


def watch(
    from_start: Annotated[
        bool, typer.Option("--from-start", help="Begin with the first diff, not the next.")
    ] = False,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Print each diff as it is published, until Ctrl-C."""
    with connect_to_fab(redis_url, fab) as client:
        position = START if from_start else client.end_of(DIFFS)
        typer.echo(f'Watching the diffs of "{client.fab}". Ctrl-C stops.', err=True)
        for diff in client.follow(DIFFS, position):
            present(diff.data, chain(diff_view(diff.data), [""]), as_json)
