"""The commands that need no server."""

from typing import Annotated

import typer

import fabstaff
from fabstaff_cli.settings import AsJson, Folder
from fabstaff_cli.terminal import progress, say, say_json
from fabstaff_cli.views import costs_view, forecast_view, plan_view


def forecast(folder: Folder, as_json: AsJson = False) -> None:
    """Forecast each work center's daily demand."""
    with progress("Reading moves") as tell:
        result = fabstaff.forecast(folder, progress=tell)
    if as_json:
        say_json(result)
    else:
        say(*forecast_view(result))


def plan(
    folder: Folder,
    as_json: AsJson = False,
    costs: Annotated[bool, typer.Option("--costs", help="Also print each center's C(p).")] = False,
) -> None:
    """Work out staffing levels and who goes where."""
    with progress("Reading moves") as tell:
        result = fabstaff.plan(folder, progress=tell)
    if as_json:
        say_json(result)
    else:
        say(*(costs_view(result) if costs else ()), *plan_view(result))
