"""One operator over the days of a sheet: where they work, when they are away, and who may call."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from fabstaff.fab.calendar import Slot
from fabstaff.shifts.entries import Decline, NoOvertime
from fabstaff.shifts.roster_periods import RosterPeriod
from fabstaff.shifts.sheet import OperatorRef
from fabstaff.shifts.working_time import Ineligibility, OperatorSchedule
from fabstaff.staffing.people.constraints import AssignmentConstraints

Span = tuple[float, float]
"""A stretch of time, from and to in Unix seconds."""

_LONGEST_BREAK = 14 * 24 * 3600  # two absences further apart are not one leave with a break in it


@dataclass(eq=False)
class SheetOperator:
    """One operator over the days of a sheet, with all that decides whether they can be called."""

    id: str
    periods: list[RosterPeriod]
    constraints: AssignmentConstraints
    schedule: OperatorSchedule
    absences: list[Span] = field(default_factory=list)
    """In order of time, with none touching the next."""
    declines: list[Decline] = field(default_factory=list)
    no_overtime: list[NoOvertime] = field(default_factory=list)
    gives: set[Slot] = field(default_factory=set)
    """The shifts of their crew that they have swapped away."""
    takes: dict[Slot, "SheetOperator"] = field(default_factory=dict)
    """The shifts that they have by a swap, each with the colleague whose shift it was."""

    def on(self, day: date) -> RosterPeriod:
        """The roster period that holds a day."""
        for period in reversed(self.periods):
            if period.since <= day:
                break
        return period

    def crew_on(self, day: date) -> str | None:
        person = self.on(day).person
        return person.crew if person else None

    def center_on(self, day: date) -> str | None:
        person = self.on(day).person
        return person.work_center if person else None

    def named(self, day: date) -> OperatorRef:
        person = self.on(day).person
        return OperatorRef(operator=self.id, crew=self.crew_on(day), name=person and person.name)

    def is_qualified(self, center: str, day: date) -> bool:
        person = self.on(day).person
        return bool(person and day < (person.qualified.get(center, day) or date.max))

    def may_work_at(self, center: str, day: date) -> bool:
        return self.is_qualified(center, day) and self.constraints.is_allowed(self.id, center)

    def away_during(self, slot: Slot) -> list[Span]:
        """The parts of a shift for which the operator is absent."""
        return [
            (max(starts, slot.starts), min(ends, slot.ends))
            for starts, ends in self.absences
            if starts < slot.ends and slot.starts < ends
        ]

    def misses(self, slot: Slot) -> bool:
        """Whether the operator is absent for the whole of a shift."""
        return any(starts <= slot.starts and slot.ends <= ends for starts, ends in self.absences)

    def misses_most(self, slot: Slot) -> bool:
        return 2 * sum(ends - starts for starts, ends in self.away_during(slot)) > slot.seconds

    def comes_and_goes(self, slot: Slot) -> tuple[int, int] | None:
        """When the operator begins and ends a shift, if they are absent for some of it."""
        if not (away := self.away_during(slot)):
            return None
        comes = away[0][1] if away[0][0] == slot.starts else slot.starts
        return int(comes), int(away[-1][0] if away[-1][1] == slot.ends else slot.ends)

    def objections(self, slot: Slot, center: str | None) -> Iterator[Ineligibility]:
        """What speaks against any extra shift at a center, working-time rules aside."""
        if self.away_during(slot):
            yield Ineligibility.ABSENT if self.misses_most(slot) else Ineligibility.PARTLY_ABSENT
        elif self._is_between_leave(slot):
            yield Ineligibility.ON_LEAVE
        if center and not self.constraints.is_allowed(self.id, center):
            yield Ineligibility.RESTRICTED

    def objections_to_call(
        self, slot: Slot, center: str, schedule: OperatorSchedule | None = None
    ) -> Iterator[Ineligibility]:
        """Each reason not to call the operator, given their schedule or another in its place."""
        yield from self.objections(slot, center)
        if any(decline.covers(slot.day, slot.shift) for decline in self.declines):
            yield Ineligibility.DECLINED
        if any(days.covers(slot.day) for days in self.no_overtime):
            yield Ineligibility.NO_OVERTIME
        yield from (schedule or self.schedule).broken_by_call(slot)

    def _is_between_leave(self, slot: Slot) -> bool:
        """Whether the operator is away before and after a shift, and not back at work between."""
        if not self.absences:
            return False
        schedule = self.schedule
        away = [(starts, ends) for starts, ends in self.absences if ends - starts >= slot.seconds]
        away += [(missed.starts, missed.ends) for missed in schedule.missed]
        since = max((ends for _, ends in away if ends <= slot.starts), default=None)
        until = min((starts for starts, _ in away if starts >= slot.ends), default=None)
        if since is None or until is None or until - since > _LONGEST_BREAK:
            return False
        regular = (each for each in schedule.shifts if each not in schedule.calls and each != slot)
        return not any(since <= each.starts < until for each in regular)
