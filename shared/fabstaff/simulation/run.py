"""The results of one run of an experiment."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.values import ValueObject
from fabstaff.simulation.experiment import Experiment

_SATURATED = 0.995


class ToolUse(ValueObject):
    """How busy a tool group was in a run."""

    tool_group: str
    work_center: str
    load: float
    """The share of uptime that the mix asks for, with full batches and no setups."""
    utilisation: float
    """The share of uptime spent processing or setting up."""
    availability: float
    queue: int
    """Lots waiting at the end."""


class Throughput(ValueObject):
    """The finished lots of one type, and their mean cycle time."""

    lot_type: str
    lots: int
    """The lots that started within the run and finished after the warm-up."""
    cycle_days: float


class Waiting(ValueObject):
    """Tools waiting for an operator at one work center."""

    work_center: str
    wait_minutes: float
    capacity_lost: float


@dataclass(frozen=True)
class Run:
    """The moves, tool use, throughput and waiting of one run."""

    moves: dict[tuple[str, str], NDArray[np.int64]]
    """The moves on each day, by product and work center."""
    tools: list[ToolUse]
    throughput: list[Throughput]
    waiting: list[Waiting]

    def daily_moves(
        self, centers: list[str], products: list[str] | None = None
    ) -> NDArray[np.int64]:
        """Moves by center and day, of all products or of some."""
        days = len(next(iter(self.moves.values())))
        total = {center: np.zeros(days, np.int64) for center in centers}
        for (product, center), moves in self.moves.items():
            if center in total and (products is None or product in products):
                total[center] += moves
        return np.array(list(total.values()))

    @property
    def bottleneck(self) -> ToolUse:
        """The tool group that most limits the fab."""
        return max(self.tools, key=lambda use: (use.load >= 1 and use.load, _congestion(use)))

    @property
    def overloaded(self) -> bool:
        """Whether the mix asks too much, or setups and small batches saturate a tool group."""
        worst = self.bottleneck
        others = sum(use.queue for use in self.tools) - worst.queue
        return worst.load >= 1 or (worst.utilisation >= _SATURATED and worst.queue > others + 10)


def _congestion(use: ToolUse) -> tuple[int, float]:
    """A key to rank tool groups by. A batch tool can be always busy, so the queue comes first."""
    return use.queue if use.utilisation >= _SATURATED else 0, use.load


def run_warnings(experiment: Experiment, runs: list[Run]) -> list[str]:
    """Warnings about an overloaded fab, products without a route, and runs without a move."""
    found = []
    if worst := next((run.bottleneck for run in runs if run.overloaded), None):
        found.append(
            f"The fab is overloaded: the bottleneck is {worst.tool_group} in {worst.work_center}, "
            f"loaded to {worst.load:.0%} before setups, with {worst.queue:,} lots waiting at the "
            "end. Moves are what the tools can do, not what the mix asks for."
        )
    routed = {product.name for product in experiment.model.products}
    for product in sorted({row.product for row in experiment.mix if row.lots_per_day} - routed):
        found.append(f"The model has no route for {product}, so it is not simulated.")
    if not any(moves.any() for moves in runs[0].moves.values()):
        found.append(f"No lot moved in the simulation from {experiment.first_day}. Check the mix.")
    return found
