"""The commands that need no server."""

from enum import StrEnum
from itertools import chain
from typing import Annotated

import typer
from rich.console import RenderableType

import fabstaff
from fabstaff.errors import InputError
from fabstaff_cli.settings import AsJson, Folder
from fabstaff_cli.study_views import matrix_view
from fabstaff_cli.terminal import present, progress
from fabstaff_cli.views import costs_view, forecast_view, plan_view


def forecast(folder: Folder, as_json: AsJson = False) -> None:
    """Forecast each work center's daily demand."""
    with progress("Forecasting") as tell:
        result = fabstaff.forecast(folder, progress=tell)
    present(result, forecast_view(result), as_json)


class Model(StrEnum):
    OPTIMAL = "optimal"
    PAPER = "paper"


def plan(
    folder: Folder,
    as_json: AsJson = False,
    model: Annotated[
        Model, typer.Option(help="The min-cost flow, or the paper's three programs.")
    ] = Model.OPTIMAL,
    costs: Annotated[bool, typer.Option("--costs", help="Also print each center's C(p).")] = False,
    matrix: Annotated[
        bool, typer.Option("--matrix", help="Also print the paper's assignment matrix.")
    ] = False,
) -> None:
    """Work out staffing levels and who goes where."""
    if matrix and (as_json or model is not Model.PAPER):
        raise InputError("--matrix goes with --model paper, and not with --json")
    views: list[RenderableType] = []
    with progress("Planning") as tell:
        if matrix:
            from fabstaff.offline import Inputs
            from fabstaff.staffing.paper import PaperSolver

            result = Inputs(folder, tell).plan(solver := PaperSolver())
            views = [part for program in solver.programs for part in matrix_view(program)]
        else:
            result = fabstaff.plan(folder, model=model.value, progress=tell)
    present(result, chain(costs_view(result) if costs else (), views, plan_view(result)), as_json)
