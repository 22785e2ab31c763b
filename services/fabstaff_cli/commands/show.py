"""The command `show`."""

from datetime import UTC, datetime
from enum import StrEnum
from functools import partial
from itertools import chain
from pathlib import Path
from signal import SIGTERM
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.files.export.formats import export
from fabstaff.files.export.sheet import sheet_file
from fabstaff.forecasting.staleness import is_overdue, stale_warning
from fabstaff.shifts.rota import duties_on
from fabstaff.shifts.sheet import OperatorRef
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.sheet import find_person, read_sheet
from fabstaff_cli.options import AllChanges, AsJson, FabName, RedisUrl
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.accuracy import live_accuracy_view
from fabstaff_cli.views.arrangements import Entered, arrangements_view, entries_in_words
from fabstaff_cli.views.files import report_written
from fabstaff_cli.views.people import Skills, skills_view
from fabstaff_cli.views.plan import forecast_view, plan_view
from fabstaff_cli.views.sheet import grid_view, sheet_view
from fabstaff_cli.views.terminal import present
from fabstaff_cli.views.week import Week, week_view


class Output(StrEnum):
    PLAN = "plan"
    FORECAST = "forecast"
    SHEET = "sheet"
    SKILLS = "skills"
    ARRANGEMENTS = "arrangements"


def show(
    what: Annotated[
        Output, typer.Argument(metavar="WHAT", help=f"One of: {', '.join(Output)}.")
    ] = Output.PLAN,
    all_changes: AllChanges = False,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also write the plan or sheet to a new .xlsx or .csv."),
    ] = None,
    grid: Annotated[
        bool, typer.Option("--grid", help="Show the sheet as a grid of people by day.")
    ] = False,
    operator: Annotated[
        str | None,
        typer.Option(metavar="WHO", help="Show one person's shifts. Give their id or name."),
    ] = None,
) -> None:
    """Show the current plan, forecast, shift sheet, skills matrix or arrangements."""
    if out and what not in (Output.PLAN, Output.SHEET):
        raise FabstaffError("--out goes with the plan or the sheet")
    if grid and (what is not Output.SHEET or as_json):
        raise FabstaffError("--grid goes with the sheet, and not with --json")
    if operator is not None and (what is not Output.SHEET or out or grid):
        raise FabstaffError("--operator goes with the sheet, and not with --grid or --out")
    with connect_to_fab(redis_url, fab) as client:
        if what is Output.PLAN and (plan := client.latest(PLANS)):
            if out:
                from fabstaff.files.export.plan import export_plan

                with unwinding_on(SIGTERM):
                    report_written(export_plan(plan.data, out))
            present(plan.data, plan_view(plan.data, all_changes), as_json)
            config = client.latest(CONFIG)
            overdue = config and is_overdue(config.data, plan.data.start, datetime.now(UTC))
            if overdue and not plan.data.stale_forecast:  # the planner may be down as well
                typer.echo(f"Warning: {stale_warning(plan.data.start)}", err=True)
            return None
        if what is Output.FORECAST and (forecast := client.latest(FORECASTS)):
            accuracy = client.current("accuracy").accuracy
            view = chain(forecast_view(forecast.data), live_accuracy_view(accuracy))
            return present(forecast.data, view, as_json)
        if operator is not None:
            return _show_week(client, operator, as_json)
        if what is Output.SHEET:
            sheet, _ = read_sheet(client)
            if out:
                with unwinding_on(SIGTERM):
                    report_written(export(out, partial(sheet_file, sheet)))
            return present(sheet, grid_view(sheet) if grid else sheet_view(sheet), as_json)
        if what is Output.SKILLS and (plan := client.latest(PLANS)):
            skills = Skills.of(plan.data)
            return present(skills, skills_view(skills), as_json)
        if what is Output.ARRANGEMENTS and (plan := client.latest(PLANS)):
            entered = Entered.of(plan.data, client.current("shift_history").shift_history)
            return present(entered, arrangements_view(plan.data, entered, all_changes), as_json)
        service = "estimator" if what is Output.FORECAST else "planner"
        problem = client.health_problem(service) or ""
        raise FabstaffError(f'"{client.fab}" has no {what} yet. {problem}'.strip())


def _show_week(client: FabClient, typed: str, as_json: bool) -> None:
    sheet, history = read_sheet(client)
    published = client.latest(PLANS)
    assert published  # there is no sheet without a plan
    plan = published.data
    # The sheet lacks those who are away for long, and the plan those who have yet to join.
    on_sheet = [duty.who for shift in sheet.shifts for duty in duties_on(shift)]
    joiners = [change.joiner for change in plan.arrangements.upcoming if change.change == "join"]
    known = [OperatorRef(**dict(each)) for each in (*joiners, *plan.people)]
    week = Week.of(find_person(typed, [*on_sheet, *known]), sheet)
    entries = entries_in_words(plan, Entered.of(plan, history))
    own = [words for operators, words in entries if week.operator in operators]
    present(week, week_view(week, own), as_json)
