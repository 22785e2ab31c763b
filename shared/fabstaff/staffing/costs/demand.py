"""A forecast in the terms of the cost model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import Costs, FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.costs.curve import TICKS, CostCurve, ticks
from fabstaff.staffing.costs.requirements import (
    Bools,
    Ints,
    need_by_shift,
    operator_shifts,
    running_shifts,
)
from fabstaff.staffing.costs.tool_queue import ToolQueue, machines_at


@dataclass(frozen=True)
class Demand:
    """What each work center needs on each of some shifts. Savings are summed over the scenarios."""

    costs: Costs
    centers: list[str]
    """The centers in order of name, so that the order in fab.toml breaks no tie."""
    expected: Ints
    """Operators that the expected demand needs, by center and shift."""
    need: Ints
    """Operators needed, by center, shift and scenario."""
    idle: Ints
    """The cost of idle tools that each position saves, in ticks, by center, shift and position.

    The last position saves nothing, and stands for all later ones.
    """
    is_open: Bools
    """By shift: whether it is run on a day that is not closed, so that `min_operators` hold."""

    @classmethod
    def of(cls, fab: FabSettings, forecast: Forecast) -> Self:
        """The demand on every shift. A forecast without scenarios is its own only scenario."""
        centers = sorted(fab.work_centers, key=lambda center: center.id)
        forecasts = {center.work_center: center for center in forecast.work_centers}
        mean = {name: each.hours for name, each in forecasts.items()}
        series = [mean, *(forecast.scenarios or [mean])]
        hours = np.array([[each[center.id] for each in series] for center in centers])
        days, per_day = days_from(forecast.start, forecast.days), fab.shifts.per_day
        running = running_shifts(fab.shifts, days)
        running[[day in forecast.closed_days for day in days]] = False
        need = need_by_shift(operator_shifts(hours, fab.shifts), forecast.start, running)
        saved = {}
        for index, center in enumerate(centers):
            machines, rate = machines_at(center, forecasts[center.id]), fab.idle_cost_at(center)
            if machines and rate:
                queue = ToolQueue.of(fab, center, machines, hours[index], days, running)
                savings = queue.savings(idle_shift=rate * 24 / per_day).repeat(per_day, axis=1)
                savings *= running.reshape(-1, 1)
                need[index], saved[index] = _with_idle_tools(need[index], savings, fab.costs)
        positions = 1 + max((each.shape[1] for each in saved.values()), default=0)
        idle = np.zeros((len(centers), need.shape[2], positions), np.int64)
        for index, each in saved.items():
            idle[index, :, : each.shape[1]] = each
        names = [center.id for center in centers]
        by_scenario = need[:, 1:].transpose(0, 2, 1).copy()
        return cls(fab.costs, names, need[:, 0], by_scenario, idle, running.ravel())

    @property
    def scenarios(self) -> int:
        return int(self.need.shape[2])

    def units(self, money: float) -> int:
        """Money on the scale of the savings, where every cost counts once for each scenario."""
        return ticks(money) * self.scenarios

    def money(self, units: float) -> float:
        return units / TICKS / self.scenarios

    def during(self, shifts: Bools) -> Self:
        """The demand on some of the shifts."""
        if shifts.all():
            return self
        expected, need, idle = (each[:, shifts] for each in (self.expected, self.need, self.idle))
        return replace(self, expected=expected, need=need, idle=idle, is_open=self.is_open[shifts])

    def saving(self, center: Ints, shift: Ints, position: Ints) -> Ints:
        """What a position (from 1) saves at a center on a shift. The arguments broadcast."""
        covered = (self.need[center, shift] >= position[..., None]).sum(-1)
        idle = self.idle[center, shift, np.minimum(position, self.idle.shape[2]) - 1]
        saved: Ints = ticks(self.costs.overtime_shift) * covered + idle
        return saved

    def curves(self, others: Ints) -> list[CostCurve]:
        """Each center's cost of any steady staffing, beside `others` there by center and shift."""
        return [self._curve(center, beside) for center, beside in enumerate(others)]

    def _curve(self, center: int, others: Ints) -> CostCurve:
        need = np.maximum(self.need[center] - others[:, None], 0)
        covered = np.bincount(need.ravel())[::-1].cumsum()[::-1][1:].tolist()
        idle_saved = []
        if last := self.idle.shape[2] - 1:
            positions = np.minimum(others[:, None] + np.arange(last), last)
            idle_saved = np.take_along_axis(self.idle[center], positions, axis=1).sum(0).tolist()
        return CostCurve(self.costs, len(need), self.scenarios, covered, idle_saved)

    def overtime_pay(self, working: Ints) -> float:
        """The overtime with so many at work by center and shift: the paper's V(p), summed."""
        short = np.maximum(self.need - working[..., None], 0)
        return self.costs.overtime_shift * int(short.sum()) / self.scenarios

    def idle_cost(self, working: Ints) -> float:
        """The cost of idle tools with so many at work by center and shift."""
        empty = np.arange(self.idle.shape[2]) >= working[..., None]
        return self.money(self.idle.sum(where=empty, dtype=float).item())


def _with_idle_tools(need: Ints, savings: Ints, costs: Costs) -> tuple[Ints, Ints]:
    """One center's need by series and shift, and the idle cost saved by shift and position."""
    # Whoever saves more idle time than overtime costs is called in too. That caps each
    # saving at the overtime rate, and so keeps C(p) convex and the flow exact.
    need = np.maximum(need, (savings > ticks(costs.overtime_shift)).sum(-1))
    # Up to the need, someone on overtime would be there anyway.
    beyond_need = np.arange(savings.shape[-1]) >= need[..., None]
    return need, (savings * beyond_need)[1:].sum(0)
