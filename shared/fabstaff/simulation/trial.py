"""What to simulate, and what a run of it reports."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from math import ceil

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.config import Fab
from fabstaff.fab.model import FabModel
from fabstaff.fab.schedule import MixRow
from fabstaff.fab.values import Model
from fabstaff.simulation.load import MINUTES_A_DAY, raw_minutes, tool_loads

_SATURATED = 0.995


@dataclass(frozen=True)
class Attendance:
    """The operators of one work center."""

    on_duty: list[int]
    """On each shift from the first counted day. The warm-up repeats the list."""
    shift_minutes: float
    minutes_per_move: float


@dataclass(frozen=True)
class Trial:
    model: FabModel
    mix: list[MixRow]
    first_day: date
    days: int
    warm_up_days: int
    seed: int
    attendance: dict[str, Attendance] = field(default_factory=dict)
    """Tools at any other work center never wait for an operator."""

    @classmethod
    def of(
        cls, fab: Fab, model: FabModel, mix: list[MixRow], first_day: date, days: int
    ) -> "Trial":
        warm_up = fab.simulation.warm_up_days
        if warm_up is None:
            longest = max(raw_minutes(model, product)[0] for product in model.products)
            warm_up = 0 if model.initial_lots else ceil(3 * longest / MINUTES_A_DAY)
        return cls(model, whole_mix(model, mix), first_day, days, warm_up, fab.simulation.seed)

    def rates(self, day: int) -> dict[str, float]:
        """Lots a day of each product, on a day counted from `first_day`."""
        return rates_on(self.mix, self.first_day + timedelta(days=day))

    def loads(self) -> dict[str, float]:
        """Each tool group's load under the mean mix of the counted days."""
        return mean_loads(self.model, self.mix, self.first_day, self.days)


def whole_mix(model: FabModel, mix: list[MixRow]) -> list[MixRow]:
    """The fab's mix, after the model's own orders, in order of product and day."""
    since = {row.product: row.since for row in sorted(mix, key=lambda row: row.key, reverse=True)}
    orders = [row for row in model.mix if row.since < since.get(row.product, date.max)]
    return sorted(orders + mix, key=lambda row: row.key)


def rates_on(mix: list[MixRow], day: date) -> dict[str, float]:
    return {row.product: row.lots_per_day for row in mix if row.since <= day}


def mean_loads(model: FabModel, mix: list[MixRow], first_day: date, days: int) -> dict[str, float]:
    daily = [rates_on(mix, first_day + timedelta(days=day)) for day in range(days)]
    names = [product.name for product in model.products]
    return tool_loads(model, {p: sum(rates.get(p, 0) for rates in daily) / days for p in names})


class ToolUse(Model):
    tool_group: str
    work_center: str
    load: float
    """The share of uptime that the mix asks for, with full batches and no setups."""
    utilisation: float
    """The share of uptime spent processing or setting up."""
    availability: float
    queue: int
    """Lots waiting at the end."""


class Throughput(Model):
    lot_type: str
    lots: int
    """Started and finished within the run, and finished after the warm-up."""
    cycle_days: float


class Waiting(Model):
    """Tools waiting for an operator at one work center."""

    work_center: str
    wait_minutes: float
    capacity_lost: float


@dataclass(frozen=True)
class Run:
    moves: dict[tuple[str, str], NDArray[np.int64]]
    """By product and work center, the moves on each day."""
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
        return max(self.tools, key=lambda use: (use.load >= 1 and use.load, _pressure(use)))

    @property
    def overloaded(self) -> bool:
        """The mix asks too much, or setups and small batches leave a group that never rests."""
        worst = self.bottleneck
        others = sum(use.queue for use in self.tools) - worst.queue
        return worst.load >= 1 or (worst.utilisation >= _SATURATED and worst.queue > others + 10)


def _pressure(use: ToolUse) -> tuple[int, float]:
    """A batch tool can be always busy with room to spare, so among busy groups the queue tells."""
    return use.queue if use.utilisation >= _SATURATED else 0, use.load


def doubts(trial: Trial, runs: list[Run]) -> list[str]:
    found = []
    if worst := next((run.bottleneck for run in runs if run.overloaded), None):
        found.append(
            f"The fab is overloaded: the bottleneck is {worst.tool_group} in {worst.work_center}, "
            f"loaded to {worst.load:.0%} before setups, with {worst.queue:,} lots waiting at the "
            "end. Moves are what the tools can do, not what the mix asks for."
        )
    routed = {product.name for product in trial.model.products}
    for product in sorted({row.product for row in trial.mix if row.lots_per_day} - routed):
        found.append(f"The model has no route for {product}, so it is not simulated.")
    if not any(moves.any() for moves in runs[0].moves.values()):
        found.append(f"No lot moved in the simulation from {trial.first_day}. Check the mix.")
    return found
