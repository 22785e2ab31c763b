"""The commands that need no server."""

from enum import StrEnum
from itertools import chain
from pathlib import Path
from typing import Annotated

import typer
from rich.console import RenderableType

from fabstaff.errors import InputError
from fabstaff.files.export.plan import export_paths, export_plan
from fabstaff.files.folder import FabFolder
from fabstaff.staffing.plan import Plan
from fabstaff_cli.settings import AsJson, Folder
from fabstaff_cli.views.plan import costs_view, forecast_view, plan_view
from fabstaff_cli.views.studies import matrix_view
from fabstaff_cli.views.terminal import present, progress

SkipBadRows = Annotated[
    bool, typer.Option("--skip-bad-rows", help="Leave bad rows out, and save them in DIR/skipped.")
]
PlanFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Also write the plan to a new .xlsx or .csv.")
]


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
        Model, typer.Option(help="The min-cost flow, or the paper's three programs.")
    ] = Model.OPTIMAL,
    costs: Annotated[bool, typer.Option("--costs", help="Also print each center's C(p).")] = False,
    matrix: Annotated[
        bool, typer.Option("--matrix", help="Also print the paper's assignment matrix.")
    ] = False,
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
        export(result, out, inputs.files.reading.settings.decimal or ".")
    present(result, chain(costs_view(result) if costs else (), views, plan_view(result)), as_json)


def report_skipped(files: FabFolder) -> None:
    for line in files.skipped.report():
        typer.echo(line, err=True)


def export(plan: Plan, out: Path, decimal: str = ".") -> None:
    typer.echo(f"Wrote {', '.join(map(str, export_plan(plan, out, decimal)))}.", err=True)
