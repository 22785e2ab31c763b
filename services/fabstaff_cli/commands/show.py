"""The command `show`."""

from datetime import UTC, datetime
from enum import StrEnum
from itertools import chain
from signal import SIGTERM
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.forecasting.staleness import is_overdue, stale_warning
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS
from fabstaff_cli.options import AllChanges, AsJson, FabName, PlanFile, RedisUrl
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.accuracy import live_accuracy_view
from fabstaff_cli.views.files import report_written
from fabstaff_cli.views.people import Skills, arrangements_view, skills_view
from fabstaff_cli.views.plan import forecast_view, plan_view
from fabstaff_cli.views.sheet import sheet_view
from fabstaff_cli.views.terminal import present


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
    out: PlanFile = None,
) -> None:
    """Show the current plan, forecast, shift sheet, skills matrix or arrangements."""
    if out and what is not Output.PLAN:
        raise FabstaffError("--out goes with the plan")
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
        if what is Output.SHEET and (sheet := client.current("sheet").sheet):
            if problem := client.health_problem("scheduler"):
                typer.echo(f"Warning: the sheet may be out of date. {problem}", err=True)
            return present(sheet, sheet_view(sheet), as_json)
        if what is Output.SKILLS and (plan := client.latest(PLANS)):
            skills = Skills.of(plan.data)
            return present(skills, skills_view(skills), as_json)
        if what is Output.ARRANGEMENTS and (plan := client.latest(PLANS)):
            arranged = arrangements_view(plan.data, all_changes)
            return present(plan.data.arrangements, arranged, as_json)
        service = {Output.FORECAST: "estimator", Output.SHEET: "scheduler"}.get(what, "planner")
        problem = client.health_problem(service) or ""
        raise FabstaffError(f'"{client.fab}" has no {what} yet. {problem}'.strip())
