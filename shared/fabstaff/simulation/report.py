"""One run in this process, with its moves handed on day by day and a report at the end."""

from collections.abc import Callable, Sequence
from datetime import datetime, timedelta

from fabstaff.fab.moves import Move
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, ValueObject
from fabstaff.simulation.engine import FabSimulation, SimulatedMove
from fabstaff.simulation.experiment import Experiment
from fabstaff.simulation.run import Throughput, ToolUse, run_warnings
from fabstaff.simulation.station import RouteStep


class SimulationReport(ValueObject):
    """The output of `fabstaff simulate`: moves, throughput and tool use of one run."""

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
    experiment: Experiment,
    fab: FabSettings,
    sinks: Sequence[Callable[[list[Move]], None]],
    progress: Callable[[float], None],
) -> SimulationReport:
    """Simulate once in this process, passing each day's moves to every sink."""
    origin, days_done = datetime.combine(experiment.first_day, fab.shifts.day_starts), 0

    def emit_day(done: list[SimulatedMove]) -> None:
        nonlocal days_done
        moves = [_as_move(origin, experiment.seed, *each) for each in done] if sinks else []
        for sink in sinks:
            sink(moves)
        days_done += 1
        progress(days_done / experiment.days)

    run = FabSimulation(experiment).run(emit_day)
    centers = sorted(experiment.model.machines_by_center())
    means = run.daily_moves(centers).mean(1).round(1).tolist()
    return SimulationReport(
        start=experiment.first_day,
        days=experiment.days,
        warm_up_days=experiment.warm_up_days,
        moves_per_day=dict(zip(centers, means, strict=True)),
        throughput=run.throughput,
        tools=run.tools,
        bottleneck=run.bottleneck.tool_group,
        overloaded=run.overloaded,
        left_out=experiment.model.left_out,
        warnings=run_warnings(experiment, [run]),
    )


def _as_move(origin: datetime, seed: int, minutes: float, lot: str, route_step: RouteStep) -> Move:
    group = route_step.station.group
    return {
        "time": origin + timedelta(seconds=int(minutes * 60)),
        "lot": f"sim{seed}-{lot}",  # never the name of a real lot, or of another seed's
        "product": route_step.product,
        "step": route_step.step.name,
        "tool": group.name,
        "work_center": group.work_center,
    }
