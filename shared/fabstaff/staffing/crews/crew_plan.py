"""The part of a plan for one crew, or for crews that share shifts or exchange people."""

from collections import Counter
from collections.abc import Iterator
from datetime import date
from functools import cached_property
from itertools import chain
from typing import NamedTuple

import numpy as np

from fabstaff.staffing.costs.curve import CostCurve
from fabstaff.staffing.costs.requirements import Ints
from fabstaff.staffing.crews.group import CrewGroup
from fabstaff.staffing.crews.news import News
from fabstaff.staffing.crews.over_periods import solve_over_periods
from fabstaff.staffing.crews.steady import solve_steady
from fabstaff.staffing.people.attendance import Member
from fabstaff.staffing.plan import Shortfall, StaffingLevel

_CURVE_MARGIN = 3  # positions past the staffing for which a plan gives C(p)
_SHORTEST_CURVE = 6  # the paper's Table 3


class LaterShortfall(NamedTuple):
    """The first day on which a center that has its minimum today is expected to lack it."""

    day: date
    work_center: str
    crew: str | None


class CrewPlan:
    """The best assignment found for a group of crews, with its staffing levels and costs."""

    def __init__(self, group: CrewGroup, news: News = News.SOME, start: Ints | None = None) -> None:
        self.group, self._demand = group, group.demand
        self._fab, self._horizon = group.inputs.fab, group.inputs.horizon
        self.solution = (
            solve_steady(group) if group.is_steady else solve_over_periods(group, news, start)
        )
        self.working = group.working(self.solution.works_at)
        """The operators at work by center and shift. Trainees who do no work yet are left out."""

    def joined_by(self, newcomer: Member) -> "CrewPlan":
        """The best plan with one more operator."""
        return CrewPlan(self.group.with_members([*self.group.members, newcomer]))

    def cost_of_pins(self) -> float:
        """What the pins and bars add to the least cost.

        Reassignments are free on both sides, so the figure does not depend on who is where today.
        """
        group, constraints = self.group, self.group.inputs.constraints
        if not any(constraints.is_restricted(m.status.operator.operator) for m in group.members):
            return 0
        free = CrewPlan(group.afresh(constraints.unrestricted()))
        bound = CrewPlan(group.afresh(constraints), start=free.solution.paths)
        extra = bound.variable_cost() - free.variable_cost()
        return extra if bound.unfilled() > free.unfilled() else max(0, extra)

    @cached_property
    def _working_by_crew(self) -> dict[str | None, Ints]:
        """The operators at work in each crew that has staffing levels, by center and shift."""
        group = self.group
        if len(group.crews) == 1:
            return {crew: self.working for crew in group.crews if crew in self._horizon.crews}
        crews = np.array([member.attendance.crews for member in group.members], object)
        crews = crews.reshape(-1, len(self._horizon.days))[:, group.shift_days]
        return {
            crew: group.working(np.where(crews == crew, self.solution.works_at, group.nowhere))
            for crew in group.crews
        }

    def _curves(self, crew: str | None, others: Ints) -> Iterator[tuple[CostCurve, int]]:
        """For each center, a crew's C(p) and its minimum, beside the other crews on its shifts."""
        shifts = self.group.shifts_of[crew]
        beside = others[:, shifts]
        curves = self._demand.during(shifts).curves(beside)
        return zip(curves, self.group.required_beside(beside, shifts), strict=True)

    @cached_property
    def staffing(self) -> list[StaffingLevel]:
        pairs = zip(self.group.members, self.solution.stays, strict=True)
        today = Counter((m.attendance.crews[0], s[0].center) for m, s in pairs if s[0].first == 0)
        return [
            _level(self._demand.centers[center], crew, curve, required, today[crew, center])
            for crew, own in self._working_by_crew.items()
            for center, (curve, required) in enumerate(self._curves(crew, self.working - own))
        ]

    @cached_property
    def shortfalls(self) -> list[Shortfall]:
        """The required positions that are empty on each crew's next shift, each named once."""
        found, filled = [], self.working.copy()
        for crew, own in self._working_by_crew.items():
            if (shifts := self.group.shifts_of[crew] & self._demand.is_open).any():
                required = self.group.required_beside((filled - own)[:, shifts], shifts)
                empty = np.maximum(0, required - own[:, shifts.argmax()])
                filled[:, shifts] += empty[:, None]
                found += [
                    Shortfall(work_center=center, crew=crew, operators=operators)
                    for center, operators in zip(self._demand.centers, empty.tolist(), strict=True)
                    if operators
                ]
        return found

    def later_shortfalls(self) -> Iterator[LaterShortfall]:
        short_now = {shortfall.work_center for shortfall in self.shortfalls}
        empty = self.working < self.group.required
        for center in np.flatnonzero(empty.any(1)) if self._working_by_crew else ():
            if (name := self._demand.centers[center]) not in short_now:
                shift = self.group.shifts[empty[center].argmax()]
                day = self._horizon.days[shift // self._horizon.per_day]
                yield LaterShortfall(day, name, self._horizon.first_crews()[shift])

    def unfilled(self) -> int:
        """How many required positions are empty, on all shifts together."""
        return int(np.maximum(self.group.required - self.working, 0).sum())

    def normal_pay(self) -> float:
        return self._fab.costs.normal_shift * int(self.group.on_duty.sum())

    def overtime_pay(self) -> float:
        return self._demand.overtime_pay(self.working)

    def idle_cost(self) -> float:
        return self._demand.idle_cost(self.working)

    def training_cost(self) -> float:
        stays = chain.from_iterable(self.solution.stays)
        return self._demand.money(sum(stay.training or 0 for stay in stays))

    def variable_cost(self) -> float:
        """The costs that depend on who works where: overtime, idle tools and training."""
        return self.overtime_pay() + self.idle_cost() + self.training_cost()

    def ideal_cost(self) -> float:
        """The cost with p* operators at every center: the sum of C(p*).

        Crews that share shifts take their p* in turn, so that no need is met twice.
        """
        working, positions = self.working, 0
        for crew, own in self._working_by_crew.items():
            p_stars = [curve.p_star(least) for curve, least in self._curves(crew, working - own)]
            ideal = np.outer(p_stars, self.group.shifts_of[crew])
            working, positions = working - own + ideal, positions + int(ideal.sum())
        variable = self._demand.overtime_pay(working) + self._demand.idle_cost(working)
        return self._fab.costs.normal_shift * positions + variable

    def reassignments(self) -> int:
        """How often an operator leaves the center that they were at."""
        nowhere, stays = self.group.nowhere, self.solution.stays
        return sum(stay.origin not in (stay.center, nowhere) for each in stays for stay in each)


def _level(
    center: str, crew: str | None, curve: CostCurve, required: int, assigned: int
) -> StaffingLevel:
    p_star = curve.p_star(required)
    longest = max(_SHORTEST_CURVE, max(p_star, assigned) + _CURVE_MARGIN)
    return StaffingLevel(
        work_center=center,
        crew=crew,
        p_star=p_star,
        assigned=assigned,
        min_operators=required,
        last_position_saves=round(curve.saving(assigned), 2) if assigned else 0,
        next_position_saves=round(curve.saving(assigned + 1), 2),
        costs=curve.totals(longest).round(2).tolist(),
    )
