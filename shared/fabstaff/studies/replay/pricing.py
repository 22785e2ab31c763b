"""Pricing the days that operators worked, against the demand that there really was."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.arrays import Floats
from fabstaff.staffing.costs.requirements import need_by_shift, operator_shifts, running_shifts
from fabstaff.staffing.lending import Lendable, LendingSaving, most_loans
from fabstaff.studies.replay.people import DayWorked
from fabstaff.studies.replay.result import ControllableCost, WayResult


class Missing(NamedTuple):
    """The operators that a day's centers lacked, and how many of them loans could replace."""

    operators: int
    loans: int


@dataclass(frozen=True)
class Prices:
    """Prices any way of staffing on the same days and the same demand."""

    fab: FabSettings
    days: list[date]
    hours: Floats
    """The actual demand by work center and day, and NaN where it is not known."""
    has_crews: bool
    closed_days: Sequence[date] = ()

    def missing(self, index: int, done: DayWorked) -> Missing:
        """The operators missing on one of the days, over all shifts and centers."""
        fab, day, hours = self.fab, self.days[index], self.hours[:, index]
        if day in self.closed_days:
            return Missing(0, 0)
        running = running_shifts((fab if self.has_crews else fab.without_crews()).shifts, [day])
        daily, operators, loans = operator_shifts(np.nan_to_num(hours), fab.shifts), 0, 0
        for shift, need in enumerate(need_by_shift(daily[:, None], day, running).T):
            if crews := self._crews_on(day, shift):
                need = np.maximum(need, [center.min_operators for center in fab.work_centers])
            present = [sum(done.working[crew, c] for crew in crews) for c in fab.center_ids]
            spare = np.where(np.isnan(hours), 0, present - need)
            operators += int((-spare).clip(0).sum())
            lendable = sum((done.lendable[crew] for crew in crews), Counter[Lendable]())
            loans += most_loans(lendable, spare[:, None])
        return Missing(operators, loans)

    def _crews_on(self, day: date, shift: int) -> Sequence[str | None]:
        """The crews that work a shift. A roster without crews is one team that works them all."""
        return self.fab.shifts.crews_on(day, shift) if self.has_crews else [None]

    def cost(self, overtime_shifts: int, days: Sequence[DayWorked]) -> ControllableCost:
        rates = self.fab.costs
        overtime = round(overtime_shifts * rates.overtime_shift, 2)
        training = round(sum(sum(done.training_costs) for done in days), 2)
        reassignment = round(sum(done.reassignments for done in days) * rates.per_reassignment, 2)
        return ControllableCost(
            overtime=overtime,
            training=training,
            reassignment=reassignment,
            total=round(overtime + training + reassignment, 2),
        )

    def each_day(self, days: Sequence[DayWorked]) -> list[ControllableCost]:
        return [
            self.cost(self._overtime(self.missing(n, done)), [done]) for n, done in enumerate(days)
        ]

    def _overtime(self, missing: Missing) -> int:
        return missing.operators - missing.loans * self.fab.sheet.lend

    def in_all(self, days: Sequence[DayWorked], never_moving: float | None = None) -> WayResult:
        """The cost of all the days, and its ratio to the total of never moving."""
        missing = [self.missing(n, done) for n, done in enumerate(days)]
        overtime_shifts, loans = sum(map(self._overtime, missing)), sum(m.loans for m in missing)
        cost, daily = self.cost(overtime_shifts, days), self.each_day(days)
        lends = self.fab.sheet.lend
        return WayResult(
            cost=cost,
            of_never_moving=round(cost.total / never_moving, 4) if never_moving else None,
            overtime_shifts=overtime_shifts,
            loans=loans if lends else 0,
            lending=None if lends else LendingSaving.of(loans, self.fab.costs, cost.total),
            trainings=sum(len(done.training_costs) for done in days),
            reassignments=sum(done.reassignments for done in days),
            cumulative=[round(total, 2) for total in accumulate(day.total for day in daily)],
        )
