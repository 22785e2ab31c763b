"""Days on which operators are away."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from math import inf
from typing import Self

from pydantic import Field, model_validator

from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, ValueObject


class Absence(ValueObject):
    """A run of production days on which an operator is away."""

    operator: Name
    first: Day = Field(alias="from")
    """The first production day away."""
    last: Day | None = Field(alias="to")
    """The last production day away, or null for "until further notice"."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.last and self.last < self.first:
            raise ValueError(f"the absence ends on {self.last}, before it begins on {self.first}")
        return self

    def __str__(self) -> str:
        if self.last == self.first:
            return f"on {self.first}"
        return f"from {self.first} " + (f"to {self.last}" if self.last else "until further notice")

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
