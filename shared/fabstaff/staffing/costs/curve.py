"""What a crew's positions at one work center cost: the paper's C(p), V(p) and p*."""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from fabstaff.fab.settings import Costs
from fabstaff.forecasting.arrays import Floats

TICKS = 10_000


def ticks(money: float) -> int:
    """Money as a whole number, so that ties are ties and not matters of rounding."""
    return round(money * TICKS)


@dataclass(frozen=True)
class CostCurve:
    """One crew's cost at one work center, as a function of its number of positions.

    The lists have an element for each position from the first, summed over the scenarios.
    """

    costs: Costs
    shifts: int
    scenarios: int
    covered: list[int]
    """For each position, the overtime shifts that it takes over."""
    idle_saved: list[int]
    """For each position, the cost of idle tools that it saves, in ticks."""

    @cached_property
    def savings(self) -> list[int]:
        """What each position saves, in ticks: the paper's R. It never rises, so C(p) is convex."""
        rate, pairs = ticks(self.costs.overtime_shift), (self.covered, self.idle_saved)
        return [rate * shifts + idle for shifts, idle in zip_longest(*pairs, fillvalue=0)]

    @property
    def pay(self) -> int:
        """One position's normal pay, on the scale of `savings`."""
        return ticks(self.costs.normal_shift) * self.shifts * self.scenarios

    def totals(self, longest: int) -> Floats:
        """Normal pay, overtime and idle tools with 0 to `longest` positions: the paper's C(p)."""
        normal = self.costs.normal_shift * self.shifts * np.arange(longest + 1)
        overtime = self.costs.overtime_shift * _left_after(
            self.covered, longest
        )  # the paper's V(p)
        idle = _left_after(self.idle_saved, longest) / TICKS
        totals: Floats = normal + (overtime + idle) / self.scenarios
        return totals

    def saving(self, position: int) -> float:
        """What the given position (from 1) saves."""
        return sum(self.savings[position - 1 : position]) / TICKS / self.scenarios

    def p_star(self, min_operators: int) -> int:
        """The smallest staffing of least cost: every position that saves more than it is paid."""
        pay = self.pay
        return max(min_operators, sum(saving > pay for saving in self.savings))


def _left_after(saved: list[int], longest: int) -> Floats:
    """What the later positions would still save, with 0 to `longest` positions filled."""
    return np.array([*saved, *[0] * (longest + 1)], float)[::-1].cumsum()[::-1][: longest + 1]
