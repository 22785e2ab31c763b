"""Days on which operators are away."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from datetime import date, timedelta
from hashlib import blake2b
from math import inf
from typing import Self

from pydantic import Field, model_validator

from fabstaff.errors import InputError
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
        if not self.is_whole_days and self.last != self.first:
            raise ValueError("an absence from one shift, or from part of one, is on a single day")
        return self

    def __str__(self) -> str:
        if self.last != self.first:
            end = f"to {self.last}" if self.last else "until further notice"
            return f"from {self.first} {end}"
        shift = "" if self.shift is None else f" in shift {self.shift}"
        goes = "" if self.from_time is None else f" from {self.from_time:%H:%M}"
        comes = "" if self.to_time is None else f" until {self.to_time:%H:%M}"
        return f"on {self.first}{shift}{goes}{comes}"

    @property
    def label(self) -> str:
        """The absence with what tells it from others, as in "on 2026-01-05 [sick, id k3f9a]"."""
        marks = ", ".join(filter(None, (self.kind, self.id and f"id {self.id}")))
        return f"{self} [{marks}]" if marks else str(self)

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

    def check_fits(self, fab: FabSettings) -> None:
        """Refuse a shift that the fab lacks, and times out of order or outside their shift."""
        refusal, count = f"operator {self.operator} cannot be absent {self}", fab.shifts.per_day
        if self.shift is not None and self.shift >= count:
            raise InputError(f"{refusal}: the shifts of a day are numbered 0 to {count - 1}")
        starts, ends = self.span(fab)
        opens, closes = self.model_copy(update={"from_time": None, "to_time": None}).span(fab)
        if self.shift is not None and not (opens <= starts < closes and opens < ends <= closes):
            times = fab.shifts.start_times
            hours = f"{times[self.shift]:%H:%M} to {times[(self.shift + 1) % count]:%H:%M}"
            raise InputError(f"{refusal}: that shift runs from {hours}")
        if ends <= starts:
            raise InputError(
                f"{refusal}: the times are not in order, "
                f"in a production day that starts at {fab.shifts.day_starts:%H:%M}"
            )

    def overlaps(self, other: "Absence", fab: FabSettings | None) -> bool:
        """Whether two absences share some time. Without settings, sharing a day is enough."""
        if fab is None:
            return self.covers(other.first) or other.covers(self.first)
        starts, ends = zip(self.span(fab), other.span(fab), strict=True)
        return max(starts) < min(ends)

    def is_of_kind(self, kind: str | None) -> bool:
        """Whether the absence has a kind, in any case. Every absence is of the kind None."""
        return kind is None or kind.casefold() == (self.kind or "").casefold()

    def covers(self, day: date) -> bool:
        return self.first <= day <= (self.last or day)

    def reaches(self, day: date) -> bool:
        """Whether the absence lasts at least until the day before `day`."""
        return self.last is None or (day - self.last).days <= 1

    def is_long(self, fab: FabSettings) -> bool:
        """Whether the absence is long enough to take the operator out of the plan."""
        days = (self.last - self.first).days + 1 if self.last else inf
        return self.is_whole_days and days >= min(fab.absences.long_days, fab.horizon_days)


def with_ids(absences: Sequence[Absence]) -> list[Absence]:
    """The absences, each with an id. A new id depends on the absence alone, unless it is taken."""
    taken, found = {(each.operator, each.id) for each in absences}, []
    for absence in absences:
        id, seed = absence.id, f"{absence.operator} {absence}"
        while id is None or (absence.id is None and (absence.operator, id) in taken):
            seed = blake2b(seed.encode()).hexdigest()
            id = f"k{seed[:4]}"  # the letter stops a spreadsheet from reading it as a number
        taken.add((absence.operator, id))
        found.append(absence if absence.id else absence.model_copy(update={"id": id}))
    return found


def spells(absences: Iterable[Absence]) -> dict[str, list[Absence]]:
    """Each operator's whole days away, merged where they touch, as a sick note and its extension.

    An absence from one shift, or from part of one, is in no spell.
    """
    found = defaultdict[str, list[Absence]](list)
    for absence in sorted((a for a in absences if a.is_whole_days), key=lambda a: a.first):
        own = found[absence.operator]
        if own and own[-1].reaches(absence.first):
            last = own[-1].last and absence.last and max(own[-1].last, absence.last)
            own[-1] = own[-1].model_copy(update={"last": last})
        else:
            own.append(absence)
    return dict(found)


def unfinished(absences: Sequence[Absence], today: date) -> list[Absence]:
    """The absences that were not over by yesterday, with the earlier parts of their spells.

    Those parts may be what makes a spell long.
    """
    begins = {
        operator: min((spell.first for spell in own if spell.reaches(today)), default=date.max)
        for operator, own in spells(absences).items()
    }
    return [
        each
        for each in absences
        if (each.first >= begins[each.operator] if each.is_whole_days else each.reaches(today))
    ]


def long_absent(absences: Iterable[Absence], fab: FabSettings, day: date) -> set[str]:
    """The operators whom a plan made on this day leaves out."""
    return {
        operator
        for operator, own in spells(absences).items()
        if any(spell.covers(day) and spell.is_long(fab) for spell in own)
    }
