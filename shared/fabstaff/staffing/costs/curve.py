"""What a crew's positions at one work center cost: the paper's C(p), V(p) and p*."""

from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

import numpy as np

from fabstaff.fab.settings import Costs
from fabstaff.staffing.costs.requirements import Ints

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

    @classmethod
    def of(cls, need: Ints, costs: Costs, idle: Ints | None = None) -> "CostCurve":
        """The curve for a `need` of operators by scenario and shift.

        `idle` has a third axis: the idle tool cost that each further operator on a shift saves.
        """
        scenarios, shifts = need.shape
        covered = np.bincount(need.ravel())[::-1].cumsum()[::-1][1:].tolist()
        if idle is None:
            return cls(costs, shifts, scenarios, covered, [])
        # Up to the need, someone on overtime would be there anyway.
        beyond_need = np.arange(idle.shape[-1]) >= need[..., None]
        return cls(costs, shifts, scenarios, covered, (idle * beyond_need).sum((0, 1)).tolist())

    @cached_property
    def savings(self) -> list[int]:
        """What each position saves, in ticks: the paper's R. It never rises, so C(p) is convex."""
        rate, pairs = ticks(self.costs.overtime_shift), (self.covered, self.idle_saved)
        return [rate * shifts + idle for shifts, idle in zip_longest(*pairs, fillvalue=0)]

    @property
    def pay(self) -> int:
        """One position's normal pay, on the scale of `savings`."""
        return ticks(self.costs.normal_shift) * self.shifts * self.scenarios

    def overtime(self, positions: int) -> float:
        """The overtime pay with this many positions, averaged over scenarios: the paper's V(p)."""
        return self.costs.overtime_shift * sum(self.covered[positions:]) / self.scenarios

    def idle(self, positions: int) -> float:
        """The cost of idle tools with this many positions, averaged over scenarios."""
        return sum(self.idle_saved[positions:]) / TICKS / self.scenarios

    def total(self, positions: int) -> float:
        """Normal pay, overtime and idle tools with this many positions: the paper's C(p)."""
        normal = self.costs.normal_shift * self.shifts * positions
        return normal + self.overtime(positions) + self.idle(positions)

    def saving(self, position: int) -> float:
        """What the given position (from 1) saves."""
        return sum(self.savings[position - 1 : position]) / TICKS / self.scenarios

    def p_star(self, min_operators: int) -> int:
        """The smallest staffing of least cost: every position that saves more than it is paid."""
        pay = self.pay
        return max(min_operators, sum(saving > pay for saving in self.savings))
