"""The commands `forecast` and `plan`, which need no server."""

from enum import StrEnum
from itertools import chain
from signal import SIGTERM
from typing import Annotated

import typer
from rich.console import RenderableType

from fabstaff.errors import InputError
from fabstaff.files.export.plan import export_paths, export_plan
from fabstaff_cli.options import (
    AllChanges,
    AsJson,
    Folder,
    PlanFile,
    SkipBadRows,
)
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.files import report_skipped, report_written
from fabstaff_cli.views.plan import costs_view, forecast_view, plan_view
from fabstaff_cli.views.studies import matrix_view
from fabstaff_cli.views.terminal import present, progress


def forecast(folder: Folder, as_json: AsJson = False, skip_bad_rows: SkipBadRows = False) -> None:
    """Forecast each work center's daily demand."""
    from fabstaff.offline import Inputs  # loads the solver

    with progress("Forecasting") as tell:
        inputs = Inputs(folder, tell, skip_bad_rows=skip_bad_rows)
        result = inputs.forecast()
    report_skipped(inputs.files)
    present(result, forecast_view(result), as_json)


class Model(StrEnum):
    OPTIMAL = "optimal"
    PAPER = "paper"


def plan(
    folder: Folder,
    as_json: AsJson = False,
    model: Annotated[
        Model,
        typer.Option(
            metavar="optimal|paper",
            help="How to solve: for the least total cost, or by the three programs of "
            "Wu and Fu's paper.",
        ),
    ] = Model.OPTIMAL,
    costs: Annotated[
        bool,
        typer.Option("--costs", help="Also print each work center's cost at each staffing level."),
    ] = False,
    matrix: Annotated[
        bool, typer.Option("--matrix", help="With --model paper, also print its assignment matrix.")
    ] = False,
    all_changes: AllChanges = False,
    out: PlanFile = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Work out staffing levels and who goes where."""
    if matrix and (as_json or model is not Model.PAPER):
        raise InputError("--matrix goes with --model paper, and not with --json")
    from fabstaff.offline import Inputs

    if out:
        export_paths(out)  # a wrong name should not cost the wait for a plan
    views: list[RenderableType] = []
    with progress("Planning") as tell:
        inputs = Inputs(folder, tell, skip_bad_rows=skip_bad_rows)
        if model is Model.PAPER:
            from fabstaff.staffing.solvers.paper_mip import PaperSolver

            result = inputs.plan(solver := PaperSolver())
            views = [part for program in solver.programs if matrix for part in matrix_view(program)]
        else:
            result = inputs.plan()
    report_skipped(inputs.files)
    if out:
        with unwinding_on(SIGTERM):
            report_written(export_plan(result, out, inputs.files.context.settings.decimal or "."))
    view = chain(costs_view(result) if costs else (), views, plan_view(result, all_changes))
    present(result, view, as_json)
