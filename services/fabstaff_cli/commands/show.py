"""The commands that publish a folder and read what the services made of it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from enum import StrEnum
from itertools import chain
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.events.envelope import Event
from fabstaff.files.folder import FabFolder
from fabstaff.forecasting.staleness import is_overdue, stale_warning
from fabstaff.streams.catalog import CONFIG, DIFFS, FORECASTS, PLANS, SHEETS
from fabstaff.streams.snapshot import Snapshot
from fabstaff_cli.commands.offline import PlanFile, SkipBadRows, export, report_skipped
from fabstaff_cli.runtime.connect import connect, connect_to_fab
from fabstaff_cli.runtime.loading import Loaded, load_folder
from fabstaff_cli.settings import (
    AsJson,
    FabName,
    Folder,
    RedisUrl,
    Settings,
    Timeout,
)
from fabstaff_cli.views.people import Skills, arrangements_view, skills_view
from fabstaff_cli.views.plan import cost_line, diff_view, forecast_view, plan_view
from fabstaff_cli.views.sheet import sheet_diff_view, sheet_view
from fabstaff_cli.views.tables import warnings_view
from fabstaff_cli.views.terminal import present, say

LOAD_SECONDS = 900


class Output(StrEnum):
    PLAN = "plan"
    FORECAST = "forecast"
    SHEET = "sheet"
    SKILLS = "skills"
    ARRANGEMENTS = "arrangements"


def load(
    folder: Folder,
    redis_url: RedisUrl = None,
    timeout: Timeout = LOAD_SECONDS,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Publish a fab folder and wait for the plan that reflects it. Safe to run again."""
    files = FabFolder(folder, skip_bad_rows=skip_bad_rows)
    with connect(Settings.overridden_by(redis_url=redis_url).server, files.fab.name) as client:
        loaded = load_folder(client, files, timeout)
    report_load(client.fab, loaded)
    report_skipped(files)
    if loaded.plan and loaded.plan.held_roster and files.roster():
        raise FabstaffError("the folder's roster is held, and not in force. The rest is loaded.")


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
    out: PlanFile = None,
) -> None:
    """Show the current plan, forecast, shift sheet, skills matrix or arrangements."""
    if out and what is not Output.PLAN:
        raise FabstaffError("--out goes with the plan")
    with connect_to_fab(redis_url, fab) as client:
        if what is Output.PLAN and (plan := client.latest(PLANS)):
            if out:
                export(plan.data, out)
            present(plan.data, plan_view(plan.data), as_json)
            config = client.latest(CONFIG)
            overdue = config and is_overdue(config.data, plan.data.start, datetime.now(UTC))
            if overdue and not plan.data.stale_forecast:  # the planner may be down as well
                typer.echo(f"Warning: {stale_warning(plan.data.start)}", err=True)
            return None
        if what is Output.FORECAST and (forecast := client.latest(FORECASTS)):
            return present(forecast.data, forecast_view(forecast.data), as_json)
        if what is Output.SHEET and (sheet := client.current("sheet").sheet):
            if trouble := client.health_problem("scheduler"):
                typer.echo(f"Warning: the sheet may be out of date. {trouble}", err=True)
            return present(sheet, sheet_view(sheet), as_json)
        if what is Output.SKILLS and (plan := client.latest(PLANS)):
            skills = Skills(people=plan.data.people, lapses=plan.data.lapses)
            return present(skills, skills_view(skills), as_json)
        if what is Output.ARRANGEMENTS and (plan := client.latest(PLANS)):
            arranged = plan.data.arrangements
            return present(arranged, arrangements_view(arranged), as_json)
        service = {Output.FORECAST: "estimator", Output.SHEET: "scheduler"}.get(what, "planner")
        trouble = client.health_problem(service) or ""
        raise FabstaffError(f'"{client.fab}" has no {what} yet. {trouble}'.strip())


def watch(
    from_start: Annotated[
        bool, typer.Option("--from-start", help="Begin with the oldest diff kept, not the next.")
    ] = False,
    sheet: Annotated[bool, typer.Option("--sheet", help="Those of the shift sheet.")] = False,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Print each diff as it is published, until Ctrl-C."""
    with connect_to_fab(redis_url, fab) as client:
        start = Snapshot() if from_start else client.current()
        typer.echo(f'Watching the diffs of "{client.fab}". Ctrl-C stops.', err=True)
        epoch, version = start.epoch, start.diffs_version
        diffs: Iterator[Event] = client.follow(DIFFS, start.diffs_position.encode())
        if sheet:
            diffs = client.follow(SHEETS, start.sheets_position.encode())
            version = start.sheets_version
        for diff in diffs:
            if epoch and diff.epoch != epoch:
                typer.echo("A new epoch begins here. See `fabstaff status`.", err=True)
            elif diff.data.previous_version != version:
                typer.echo("The diffs before this one are no longer kept.", err=True)
            epoch, version = diff.epoch or "", diff.data.version
            view = sheet_diff_view(diff.data) if sheet else diff_view(diff.data)
            present(diff.data, chain(view, [""]), as_json)
