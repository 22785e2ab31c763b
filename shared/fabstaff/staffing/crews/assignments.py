"""A crew's solution person by person: today's assignments, and the changes planned for later."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from fabstaff.staffing.bulk import unchecked
from fabstaff.staffing.crews.crew_plan import CrewPlan
from fabstaff.staffing.periods.problem import Stay
from fabstaff.staffing.plan import Assignment, PlannedChange, Saving, Unassigned
from fabstaff.staffing.reasons import planned_change_reason

_assignment = unchecked(Assignment)
_NOTABLE = 0.25  # of the best shift's saving


class Assignments:
    """Puts each stay at a center into the words and dates of a plan."""

    def __init__(self, part: CrewPlan) -> None:
        self._part, self._group, self._horizon = part, part.group, part.group.inputs.horizon
        self._names = [*part.group.demand.centers, None]
        self._stays = list(zip(part.group.members, part.solution.stays, strict=True))

    def today(self) -> Iterator[Assignment | Unassigned]:
        """Where each operator is who is present on the first day."""
        money, steady = self._group.demand.money, self._group.is_steady
        for who, (member, stays) in enumerate(self._stays):
            if (stay := stays[0]).first:
                continue
            person, crew = member.status.operator, member.attendance.crews[0]
            if (center := self._names[stay.center]) is None:
                yield Unassigned(operator=person.operator, crew=crew, name=person.name)
                continue
            yield _assignment(
                operator=person.operator,
                crew=crew,
                work_center=center,
                needs_training=stay.training is not None,
                training_cost=money(stay.training) if stay.training else 0.0,
                name=person.name,
                ready=self._ready(stay),
                saving=None if steady else self._saving(who, stay),
            )

    def planned_changes(self) -> Iterator[PlannedChange]:
        for who, (_, stays) in enumerate(self._stays):
            for stay in stays:
                if stay.first and (change := self._planned_change(who, stay)):
                    yield change

    def _planned_change(self, who: int, stay: Stay) -> PlannedChange | None:
        member, stays = self._stays[who]
        joins = stay is stays[0] and member.joins
        origin, to = None if joins else self._names[stay.origin], self._names[stay.center]
        if origin == to and stay.training is None:
            return None
        change = PlannedChange(
            operator=member.status.operator.operator,
            crew=member.attendance.crews[stay.first],
            day=self._horizon.date_of(stay.first),
            origin=origin,
            to=to,
            needs_training=stay.training is not None,
            training_cost=self._group.demand.money(stay.training or 0),
            ready=self._ready(stay),
            saving=self._saving(who, stay),
            reason="",
            name=member.status.operator.name,
        )
        expires = member.status.operator.expires.get(origin or "", date.max)
        ends = expires if expires <= self._horizon.days[-1] else None
        reason = planned_change_reason(self._group.inputs.fab, change, joins, ends)
        return change.model_copy(update={"reason": reason})

    def _ready(self, stay: Stay) -> date | None:
        return self._horizon.date_of(stay.ready) if stay.ready > stay.first else None

    def _saving(self, who: int, stay: Stay) -> Saving | None:
        """What a stay saves and when, unless the operator just goes on working where they were."""
        group, working, (_, stays) = self._group, self._part.working, self._stays[who]
        if stay.center == group.nowhere or (stay.origin == stay.center and stay.training is None):
            return None
        days = group.shift_days
        end = next((s.first for s in stays if s.first > stay.first), len(self._horizon.days))
        during = np.flatnonzero(group.on_duty[who] & (stay.first <= days) & (days < end))
        at_work = during[self._part.solution.works_at[who, during] == stay.center]
        positions = working[stay.center, at_work]
        saved = group.demand.saving(np.array(stay.center), at_work, positions)
        notable = days[at_work][saved > _NOTABLE * saved.max(initial=0)].tolist()
        at_origin = None
        if stay.origin not in (stay.center, group.nowhere):
            next_position = working[stay.origin, during] + 1
            forgone = group.demand.saving(np.array(stay.origin), during, next_position)
            at_origin = round(group.demand.money(forgone.sum(dtype=float)), 2)
        return Saving(
            amount=round(group.demand.money(saved.sum(dtype=float)), 2),
            first=self._horizon.date_of(notable[0]) if notable else None,
            last=self._horizon.date_of(notable[-1]) if notable else None,
            at_origin=at_origin,
            keeps_minimum=bool((positions <= group.required[stay.center, at_work]).any()),
        )
