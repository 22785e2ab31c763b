"""Who goes where in each period, as the search sees it, and what one operator's path costs.

A path is a center for each period. Centers, days and shifts are given by their index, the index
after the last center stands for no center, and money is in the units of `Demand.units`.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from math import inf
from typing import NamedTuple

import numpy as np

from fabstaff.forecasting.arrays import Floats
from fabstaff.staffing.costs.demand import Demand
from fabstaff.staffing.costs.requirements import Bools, Ints
from fabstaff.staffing.solvers.problem import Candidate

Path = Sequence[int]

_TIE = 1e-4  # of an overtime shift: too little to outweigh money


class QualificationDates(NamedTuple):
    """What is known ahead of one candidate's qualifications, each mapping keyed by center."""

    lapses: Mapping[int, int] = {}
    """The day from which a qualification is gone unless it was used before, if in the horizon."""
    expires: Mapping[int, int] = {}
    """The day from which a qualification is gone in any case, if in the horizon."""
    trained: Mapping[int, int] = {}
    """The days of training that the candidate has had."""


class Stay(NamedTuple):
    """A run of days at one center. A new stay also begins when a qualification runs out."""

    first: int
    origin: int
    center: int
    ready: int
    """The first day of work, which for a trainee may be after the stay or the horizon."""
    training: float | None = None
    """The cost of training, or None if the candidate is qualified."""


class Outcome(NamedTuple):
    """What follows from one candidate's path."""

    works_at: Ints
    """The center at which the candidate does work on each shift."""
    stays: list[Stay]
    cost: float
    """Reassignments, training and changes of mind."""


@dataclass(frozen=True)
class PeriodProblem:
    """The candidates of crews that are planned together, and the demand on those crews' shifts."""

    demand: Demand
    shift_days: Ints
    """The day of each shift."""
    crew_shifts: list[Bools]
    """Each set of shifts that one or more of the crews work."""
    period_starts: list[int]
    required: Ints
    """The fewest operators by center and shift."""
    training: Sequence[int]
    training_days: Sequence[int]
    reassignment: int
    lapse_days: int
    candidates: Sequence[Candidate]
    current: Ints
    """Each candidate's center before the plan."""
    dates: Sequence[QualificationDates]
    present: Bools
    """By candidate and day: on the roster, and not on a long absence."""
    on_duty: Bools
    """By candidate and shift."""
    announced: Ints
    """Each candidate's path in the last plan."""
    change_of_mind: Floats
    """By candidate and period: what it costs to be anywhere but at the announced center."""
    _outcomes: dict[tuple[int, ...], Outcome] = field(default_factory=dict, init=False)

    @property
    def nowhere(self) -> int:
        return len(self.required)

    @property
    def days(self) -> int:
        return int(self.present.shape[1])

    @cached_property
    def tie(self) -> float:
        """A cost that only breaks ties: for fewer and later reassignments, and less training."""
        return _TIE * (self.demand.units(self.demand.costs.overtime_shift) or 1)

    @cached_property
    def priority(self) -> float:
        """What a required position is worth on one shift: more than filling it can cost."""
        dearest = max([*self.training, *(c for each in self.candidates for _, c in each.training)])
        overtime = self.demand.units(self.demand.costs.overtime_shift) * len(self.shift_days)
        return 4 * (overtime + dearest + 2 * self.reassignment + self.tie / _TIE)

    @cached_property
    def reassignment_in(self) -> list[float]:
        """The cost of a reassignment in each period."""
        periods = len(self.period_starts)
        return [self.reassignment + self.tie * (2 - n / periods) for n in range(periods)]

    def saving(self, center: Ints, shift: Ints, position: Ints) -> Floats:
        """What a position (from 1) is worth at a center on a shift. The arguments broadcast."""
        required = position <= self.required[center, shift]
        return self.demand.saving(center, shift, position) + self.priority * required

    def follow(self, who: int, path: Path) -> Outcome:
        """Follow a candidate's path day by day."""
        if (key := (who, *path)) not in self._outcomes:
            stays, works_at = self._stays(who, path)
            by_shift = np.array(works_at)[self.shift_days]
            on_shifts = np.where(self.on_duty[who], by_shift, self.nowhere)
            self._outcomes[key] = Outcome(on_shifts, stays, self._cost(who, path, stays))
        return self._outcomes[key]

    @cached_property
    def _periods(self) -> list[int]:
        """The period of each day."""
        return list((np.searchsorted(self.period_starts, range(self.days), "right") - 1).tolist())

    def _stays(self, who: int, path: Path) -> tuple[list[Stay], list[int]]:
        """A candidate's stays, and the center at which they do work on each day."""
        at, skills = int(self.current[who]), _Skills(self, who)
        present = np.flatnonzero(self.present[who]).tolist()
        if len(present) == self.days and {*path} == {path[0]} and skills.holds_throughout(path[0]):
            return [Stay(0, at, path[0], 0)], [path[0]] * self.days  # as most do, so spare the loop
        stays: list[Stay] = []
        works_at = [self.nowhere] * self.days
        for count, day in enumerate(present):
            center = path[self._periods[day]]
            training = skills.begin_training(center, day)
            if center != at or not stays or training is not None:
                if center in skills.days_to_learn:
                    ready = _nth(present, count + skills.days_to_learn[center])
                    stays.append(Stay(day, at, center, ready, training or 0))  # 0 on coming back
                else:
                    stays.append(Stay(day, at, center, ready=day))
                at = center
            if skills.spend_day(center, day):
                works_at[day] = center
        return stays, works_at

    def _is_allowed(self, who: int, stay: Stay) -> bool:
        """Whether pins and bars allow a stay. Only someone without a qualification goes nowhere."""
        candidate, lapses = self.candidates[who], self.dates[who].lapses
        if candidate.pinned is not None:
            return stay.center == candidate.pinned
        if stay.center == self.nowhere:
            usable = (center for center in candidate.qualified if center not in candidate.barred)
            return all(lapses.get(center, self.days) <= stay.first for center in usable)
        return stay.center not in candidate.barred

    def _cost(self, who: int, path: Path, stays: list[Stay]) -> float:
        if not all(self._is_allowed(who, stay) for stay in stays):
            return inf
        cost = float(self.change_of_mind[who].sum(where=self.announced[who] != path))
        for stay in stays:
            if stay.origin not in (stay.center, self.nowhere):
                cost += self.reassignment_in[self._periods[stay.first]]
            if stay.training is not None:
                cost += stay.training + self.tie / 2
        return cost


class _Skills:
    """One candidate's qualifications and training, as they change along a path."""

    def __init__(self, problem: PeriodProblem, who: int) -> None:
        self._problem, self._candidate = problem, problem.candidates[who]
        lapses, expires, trained = problem.dates[who]
        self._never, self._expires, self._trained = problem.days, dict(expires), dict(trained)
        self._valid_until = {
            center: lapses.get(center, self._never)
            for center in (*self._candidate.qualified, problem.nowhere)
        }
        self.days_to_learn: dict[int, int] = {}
        """For each training that has begun on the path and is not over."""

    def holds_throughout(self, center: int) -> bool:
        return self._valid_until.get(center) == self._never

    def begin_training(self, center: int, day: int) -> int | None:
        """Begin training for a center if that is needed today, and return its cost."""
        if day < self._valid_until.get(center, 0) or center in self.days_to_learn:
            return None
        days = self._problem.training_days[center] - self._trained.pop(center, 0)
        self.days_to_learn[center] = max(0, days)
        self._expires.pop(center, None)
        return self._candidate.training_cost(center, self._problem.training[center])

    def spend_day(self, center: int, day: int) -> bool:
        """Spend a day at a center, and return whether it is a day of work and not of training."""
        if days_left := self.days_to_learn.pop(center, 0):
            self.days_to_learn[center] = days_left - 1
        elif center != self._problem.nowhere:
            lapse = day + max(2, self._problem.lapse_days)  # it cannot lapse while they work there
            self._valid_until[center] = min(lapse, self._expires.get(center, self._never))
        return not days_left


def _nth(days: list[int], index: int) -> int:
    """One of some days, which are taken to go on without a gap after the last."""
    return days[index] if index < len(days) else days[-1] + index - len(days) + 1
