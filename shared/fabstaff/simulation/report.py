"""One run in this process, with its moves handed on day by day and a report at the end."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from fabstaff.fab.moves import Move
from fabstaff.fab.settings import Fab
from fabstaff.fab.values import Day, Model
from fabstaff.simulation.engine import Done, Floor
from fabstaff.simulation.experiment import Trial
from fabstaff.simulation.run import Throughput, ToolUse, doubts
from fabstaff.simulation.station import Stop


class SimulationReport(Model):
    start: Day
    days: int
    warm_up_days: int
    moves_per_day: dict[str, float]
    throughput: list[Throughput]
    tools: list[ToolUse]
    bottleneck: str
    overloaded: bool
    left_out: list[str]
    warnings: list[str]


def run_with_moves(
    trial: Trial,
    fab: Fab,
    sinks: Sequence[Callable[[list[Move]], None]],
    progress: Callable[[float], None],
) -> SimulationReport:
    origin, days_done = datetime.combine(trial.first_day, fab.shifts.day_starts), 0

    def hand_on(done: list[Done]) -> None:
        nonlocal days_done
        moves = [_as_move(origin, trial.seed, *each) for each in done] if sinks else []
        for sink in sinks:
            sink(moves)
        days_done += 1
        progress(days_done / trial.days)

    run = Floor(trial).run(hand_on)
    centers = sorted(trial.model.machines_by_center())
    means = run.daily_moves(centers).mean(1).round(1).tolist()
    return SimulationReport(
        start=trial.first_day,
        days=trial.days,
        warm_up_days=trial.warm_up_days,
        moves_per_day=dict(zip(centers, means, strict=True)),
        throughput=run.throughput,
        tools=run.tools,
        bottleneck=run.bottleneck.tool_group,
        overloaded=run.overloaded,
        left_out=trial.model.left_out,
        warnings=doubts(trial, [run]),
    )


def _as_move(origin: datetime, seed: int, minutes: float, lot: str, stop: Stop) -> Move:
    group = stop.station.group
    return {
        "time": origin + timedelta(seconds=int(minutes * 60)),
        "lot": f"sim{seed}-{lot}",  # never the name of a real lot, or of another seed's
        "product": stop.product,
        "step": stop.step.name,
        "tool": group.name,
        "work_center": group.work_center,
    }
