"""Days on which operators are away."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date, timedelta
from math import inf
from typing import Self

from pydantic import Field, model_validator

from fabstaff.fab.calendar import day_begins, instant_in, slots_of
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ClockTime, Day, Name, ShiftNumber, ValueObject, omitted_at


class Absence(ValueObject):
    """A run of production days, one shift, or part of a shift, for which an operator is away."""

    operator: Name
    first: Day = Field(alias="from")
    """The first production day away."""
    last: Day | None = Field(alias="to")
    """The last production day away, or null for "until further notice"."""
    id: Name | None = omitted_at(None)
    """What tells this absence from the operator's others."""
    kind: Name | None = omitted_at(None)
    """Any label, such as `sick` or `holiday`."""
    shift: ShiftNumber | None = omitted_at(None)
    """For an absence from one shift, its index in the production day, from 0."""
    from_time: ClockTime | None = omitted_at(None)
    """For part of a shift, the fab time at which the operator goes."""
    to_time: ClockTime | None = omitted_at(None)
    """For part of a shift, the fab time at which the operator comes."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.last and self.last < self.first:
            raise ValueError(f"the absence ends on {self.last}, before it begins on {self.first}")
        return self

    def __str__(self) -> str:
        if self.last == self.first:
            return f"on {self.first}"
        return f"from {self.first} " + (f"to {self.last}" if self.last else "until further notice")

    @property
    def is_whole_days(self) -> bool:
        return self.shift is None and self.from_time is None and self.to_time is None

    def span(self, fab: FabSettings) -> tuple[float, float]:
        """The instants, in Unix seconds, at which the absence begins and ends."""
        starts = day_begins(fab, self.first)
        ends = day_begins(fab, self.last + timedelta(days=1)) if self.last else inf
        for slot in slots_of(fab, self.first):
            if slot.shift == self.shift:
                starts, ends = slot.starts, slot.ends
        if self.from_time is not None:
            starts = instant_in(fab, self.first, self.from_time)
        if self.to_time not in (None, fab.shifts.day_starts):
            assert self.to_time is not None
            ends = instant_in(fab, self.first, self.to_time)
        return starts, ends

    def covers(self, day: date) -> bool:
        return self.first <= day <= (self.last or day)

    def reaches(self, day: date) -> bool:
        """Whether the absence lasts at least until the day before `day`."""
        return self.last is None or (day - self.last).days <= 1

    def is_long(self, fab: FabSettings) -> bool:
        """Whether the absence is long enough to take the operator out of the plan."""
        days = (self.last - self.first).days + 1 if self.last else inf
        return days >= min(fab.absences.long_days, fab.horizon_days)


def spells(absences: Iterable[Absence]) -> dict[str, list[Absence]]:
    """Each operator's absences, merged where they touch, such as a sick note and its extension."""
    found = defaultdict[str, list[Absence]](list)
    for absence in sorted(absences, key=lambda absence: absence.first):
        own = found[absence.operator]
        if own and own[-1].reaches(absence.first):
            last = own[-1].last and absence.last and max(own[-1].last, absence.last)
            own[-1] = own[-1].model_copy(update={"last": last})
        else:
            own.append(absence)
    return dict(found)


def long_absent(absences: Iterable[Absence], fab: FabSettings, day: date) -> set[str]:
    """The operators whom a plan made on this day leaves out."""
    return {
        operator
        for operator, own in spells(absences).items()
        if any(spell.covers(day) and spell.is_long(fab) for spell in own)
    }
