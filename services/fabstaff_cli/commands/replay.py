"""The command `replay`."""

import os
from contextlib import suppress
from datetime import date
from itertools import count
from pathlib import Path
from signal import SIGTERM
from typing import Annotated

import typer

from fabstaff.atomic import new_file, refuse_existing
from fabstaff.errors import InputError
from fabstaff.studies.replay.chart import chart
from fabstaff.studies.replay.result import ReplayResult
from fabstaff_cli.options import AsJson, Folder, day_option
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.replay import replay_view
from fabstaff_cli.views.terminal import present, progress


def replay(
    folder: Folder,
    since: Annotated[
        str, day_option("--from", "The first day to replay. It needs 14 days of moves before it.")
    ],
    until: Annotated[
        str | None,
        day_option("--to", "The last day to replay. Default: the last full day of moves."),
    ] = None,
    chart_file: Annotated[
        Path | None,
        typer.Option(
            "--chart",
            metavar="FILE",
            help="Write the chart of cumulative cost to this new .svg file. Default: "
            "replay-FROM-TO.svg in the current folder, and no chart with --json.",
        ),
    ] = None,
    no_chart: Annotated[bool, typer.Option("--no-chart", help="Write no chart.")] = False,
    as_json: AsJson = False,
) -> None:
    """Plan each day of the fab's own past, and show what that would have saved.

    Each morning sees only the moves before it, and each day is priced on the moves that then
    happened. Shown beside it: never moving anyone, the paper's way, and the best plan found in
    hindsight. It takes up to 366 days.
    """
    if chart_file and no_chart:
        raise InputError("give --chart or --no-chart, not both")
    if chart_file:
        _check_chart_file(chart_file)  # a wrong name should not cost the wait for a replay
    first, last = date.fromisoformat(since), date.fromisoformat(until) if until else None
    fab_name, result = replay_folder(folder, first, last)
    present(result, replay_view(result), as_json)
    if chart_file:
        _write_chart(chart_file, chart(result, fab_name))
    elif not (no_chart or as_json):
        picture = chart(result, fab_name)
        try:
            _write_chart(_unused_name(f"replay-{first}-{result.days[-1].day}", picture), picture)
        except InputError as error:
            typer.echo(f"No chart: {error}. Name another place with --chart FILE.", err=True)


def replay_folder(folder: Path, first: date, last: date | None) -> tuple[str, ReplayResult]:
    """A folder's fab name and its replay, with progress. The log is slow to read, so it is last."""
    from fabstaff.offline import Inputs  # loads the solver
    from fabstaff.studies.replay.run import check_days, replay

    with progress("Reading moves") as tell:
        inputs = Inputs(folder, tell)
        check_days(first, last, inputs.today)
        roster, model, log = inputs.roster(), inputs.files.model(), inputs.log
    with progress("Replaying") as tell:
        given = inputs.fab, roster, log, inputs.schedule, inputs.today
        return inputs.fab.name, replay(*given, first, last, model=model, progress=tell)


def _check_chart_file(path: Path) -> None:
    if path.suffix.lower() != ".svg":
        raise InputError(f"--chart: {path} must end in .svg")
    refuse_existing([path])
    if not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise InputError(f"--chart: {path.parent} is not a folder that can be written to")


def _write_chart(path: Path, picture: str) -> None:
    if not _holds(path, picture):
        with unwinding_on(SIGTERM), new_file(path) as unfinished:
            unfinished.write_bytes(picture.encode())
    typer.echo(f"The chart of cumulative cost is in {path}.", err=True)


def _unused_name(stem: str, picture: str) -> Path:
    """A name in the current folder that is free, or that has this very picture already."""
    names = (Path(f"{stem}-{n}.svg" if n > 1 else f"{stem}.svg") for n in count(1))
    return next(path for path in names if not os.path.lexists(path) or _holds(path, picture))


def _holds(path: Path, picture: str) -> bool:
    with suppress(OSError):
        return path.read_bytes() == picture.encode()
    return False
