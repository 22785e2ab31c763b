"""What a crew's positions at one work center cost: the paper's C(p), V(p) and p*."""

from dataclasses import dataclass

import numpy as np

from fabstaff.fab.config import Costs
from fabstaff.staffing.need import Ints


def ticks(money: float) -> int:
    """Money as a whole number, so that ties are ties and not matters of rounding."""
    return round(money * 10_000)


@dataclass(frozen=True)
class CostCurve:
    costs: Costs
    shifts: int
    scenarios: int
    covered: list[int]
    """`covered[p]` is the overtime shifts that position p + 1 takes over, in all scenarios
    together. It never rises, which is why C(p) is convex."""

    @classmethod
    def of(cls, need: Ints, costs: Costs) -> "CostCurve":
        """The curve for the operators needed by scenario and shift."""
        scenarios, shifts = need.shape
        at_least = np.bincount(need.ravel())[::-1].cumsum()[::-1]
        return cls(costs, shifts, scenarios, at_least[1:].tolist())

    def normal(self, positions: int) -> float:
        return self.costs.normal_shift * self.shifts * positions

    def overtime(self, positions: int) -> float:
        """V(p), as the mean over the scenarios."""
        return self.costs.overtime_shift * sum(self.covered[positions:]) / self.scenarios

    def total(self, positions: int) -> float:
        """C(p)."""
        return self.normal(positions) + self.overtime(positions)

    def saving(self, position: int) -> float:
        """R: the overtime that the given position (from 1) saves."""
        return self.overtime(position - 1) - self.overtime(position)

    def p_star(self, min_operators: int) -> int:
        """The smallest staffing of least cost: every position that saves more than it is paid."""
        pay = ticks(self.costs.normal_shift) * self.shifts * self.scenarios
        rate = ticks(self.costs.overtime_shift)
        return max(min_operators, sum(rate * shifts > pay for shifts in self.covered))
