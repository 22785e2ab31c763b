"""The command `simulate`."""

from contextlib import ExitStack
from datetime import UTC, date, datetime, timedelta
from pathlib import Path
from signal import SIGTERM
from typing import TYPE_CHECKING, Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.fab.calendar import today
from fabstaff.fab.moves import Move
from fabstaff.files.export.moves import MoveWriter, new_move_log
from fabstaff.files.folder import FabFolder
from fabstaff_cli.options import (
    AsJson,
    Folder,
    RedisUrl,
    Seed,
    day_option,
)
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.studies import simulation_view
from fabstaff_cli.views.terminal import present, progress

if TYPE_CHECKING:
    from fabstaff.streams.client.fab_client import FabClient


def simulate(
    folder: Folder,
    days: Annotated[
        int,
        typer.Option(
            min=1, max=36_600, metavar="N", help="How many days to simulate, after a warm-up."
        ),
    ] = 60,
    since: Annotated[
        str | None,
        day_option(
            "--from",
            "The first day to simulate. By default the days end yesterday, but do not begin "
            "before the mix does.",
        ),
    ] = None,
    seed: Seed = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the moves to a new .csv, .csv.gz or .xlsx file."),
    ] = None,
    feed: Annotated[
        bool,
        typer.Option(
            "--feed", help="Send the moves to the running system. They cannot be taken back."
        ),
    ] = False,
    as_json: AsJson = False,
    redis_url: RedisUrl = None,
) -> None:
    """Simulate the fab's tools and routes.

    They come from tools.csv and routes.csv, or from AutoSched files, which need no fab.toml.
    """
    from fabstaff.simulation.experiment import Experiment, steady_state_mix, whole_mix
    from fabstaff.simulation.report import run_with_moves  # loads SimPy

    files = FabFolder(folder, settings_optional=True)
    fab, model, mix = files.fab.with_runs(seed=seed), files.required_model(), files.mix() or []
    if not (rows := whole_mix(model, mix)):
        raise InputError(f"{folder} has no mix, so no lot would start. Add mix.csv.")
    first_day = (
        date.fromisoformat(since)
        if since
        else max(today(fab, datetime.now(UTC)) - timedelta(days), min(row.since for row in rows))
    )
    experiment = Experiment.of(fab, model, steady_state_mix(model, mix, first_day), first_day, days)
    with ExitStack() as stack:
        sinks = []
        if out:
            stack.enter_context(unwinding_on(SIGTERM))
            sinks.append(stack.enter_context(new_move_log(out)))
        if feed:
            from fabstaff_cli.runtime.connect import connect_to_fab  # loads redis

            sinks.append(_feeder(stack.enter_context(connect_to_fab(redis_url, fab.name))))
        tell = stack.enter_context(progress("Simulating"))
        report = run_with_moves(experiment, fab, sinks, tell)
    present(report, simulation_view(report), as_json)


def _feeder(client: "FabClient") -> MoveWriter:
    from fabstaff.events.inputs import Moves, MovesCompleted
    from fabstaff_cli.runtime.loading import MOVES_PER_EVENT

    def send(moves: list[Move]) -> None:
        for first in range(0, len(moves), MOVES_PER_EVENT):
            data = Moves.model_construct(moves=moves[first : first + MOVES_PER_EVENT])
            client.send(MovesCompleted.of(data, "simulation"))

    return send
