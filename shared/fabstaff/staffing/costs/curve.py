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
    """Its lists have an element for each position from the first, summed over the scenarios."""

    costs: Costs
    shifts: int
    scenarios: int
    covered: list[int]
    """The overtime shifts that the position takes over."""
    idle_saved: list[int]
    """The ticks of idle tool time that it saves."""

    @classmethod
    def of(cls, need: Ints, costs: Costs, idle: Ints | None = None) -> "CostCurve":
        """`need` is operators by scenario and shift, and `idle` adds what each one there saves."""
        scenarios, shifts = need.shape
        covered = np.bincount(need.ravel())[::-1].cumsum()[::-1][1:].tolist()
        if idle is None:
            return cls(costs, shifts, scenarios, covered, [])
        # Up to the need, someone on overtime would be there anyway.
        beyond_need = np.arange(idle.shape[-1]) >= need[..., None]
        return cls(costs, shifts, scenarios, covered, (idle * beyond_need).sum((0, 1)).tolist())

    @cached_property
    def savings(self) -> list[int]:
        """R in ticks. It never rises, which is why C(p) is convex."""
        rate, pairs = ticks(self.costs.overtime_shift), (self.covered, self.idle_saved)
        return [rate * shifts + idle for shifts, idle in zip_longest(*pairs, fillvalue=0)]

    @property
    def pay(self) -> int:
        """One position's normal pay, on the scale of `savings`."""
        return ticks(self.costs.normal_shift) * self.shifts * self.scenarios

    def overtime(self, positions: int) -> float:
        """V(p), as the mean over the scenarios."""
        return self.costs.overtime_shift * sum(self.covered[positions:]) / self.scenarios

    def idle(self, positions: int) -> float:
        return sum(self.idle_saved[positions:]) / TICKS / self.scenarios

    def total(self, positions: int) -> float:
        """C(p)."""
        normal = self.costs.normal_shift * self.shifts * positions
        return normal + self.overtime(positions) + self.idle(positions)

    def saving(self, position: int) -> float:
        """What the given position (from 1) saves."""
        return sum(self.savings[position - 1 : position]) / TICKS / self.scenarios

    def p_star(self, min_operators: int) -> int:
        """The smallest staffing of least cost: every position that saves more than it is paid."""
        pay = self.pay
        return max(min_operators, sum(saving > pay for saving in self.savings))
