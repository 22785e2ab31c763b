"""One operator's shifts, and the rules that a further shift must keep."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import StrEnum

from fabstaff.fab.calendar import Slot, days_from
from fabstaff.fab.settings import SheetRules

_DAY = timedelta(days=1)


class Ineligibility(StrEnum):
    """Why a qualified operator cannot fill a gap, worded to follow a count of people."""

    WORKING = "already on this shift"
    ABSENT = "absent"
    PARTLY_ABSENT = "absent for part of the shift"
    DECLINED = "declined"
    RESTRICTED = "pinned elsewhere or barred"
    NO_OVERTIME = "not taking overtime that day"
    ON_LEAVE = "between two stretches of leave"
    MISSED = "would work straight after a missed shift"
    REST = "would rest under {rules.min_rest_hours:g} hours"
    RUN = "would work over {rules.max_consecutive_days} days in a row"
    WEEK = "would work over {rules.max_hours_per_7_days:g} hours in 7 days"
    CAP = "would pass {rules.max_overtime_hours_per_month:g} overtime hours in the month"

    def of_one(self, rules: SheetRules) -> str:
        """The reason, worded to follow one operator's id."""
        words = self.format(rules=rules)
        return words if words.startswith(("would", "declined")) else f"is {words}"


def month_of(slot: Slot) -> date:
    """The first day of the month in which a shift's production day falls."""
    return slot.day.replace(day=1)


@dataclass
class OperatorSchedule:
    """One operator's shifts, and the working-time rules that any further shift must keep."""

    rules: SheetRules
    shifts: list[Slot] = field(default_factory=list)
    """Every shift that the operator is due to work before, during and after the sheet's days."""
    calls: list[Slot] = field(default_factory=list)
    """The overtime among `shifts`."""
    missed: list[Slot] = field(default_factory=list)
    """The shifts that the operator is away for.

    All but no-shows are among `shifts` too, so that being away frees nobody for a call.
    """

    def copy(self, without: Slot | None = None) -> "OperatorSchedule":
        lists = self.shifts, self.calls, self.missed
        return OperatorSchedule(self.rules, *([s for s in each if s != without] for each in lists))

    def add_call(self, slot: Slot) -> None:
        self.shifts.append(slot)
        self.calls.append(slot)

    def add_missed(self, slot: Slot) -> None:
        self.shifts.append(slot)
        self.missed.append(slot)

    @property
    def days(self) -> set[date]:
        return {slot.day for slot in self.shifts}

    def too_close(self, one: Slot, other: Slot) -> bool:
        """Whether two shifts leave less than the least rest between them."""
        rest = self.rules.min_rest_hours * 3600
        return one.starts - other.ends < rest and other.starts - one.ends < rest

    def overtime_in(self, month: date) -> int:
        """The seconds of overtime that the operator has in a month."""
        return sum(call.seconds for call in self.calls if month_of(call) == month)

    def overtime_left(self, month: date) -> int:
        """The seconds of overtime that the operator may still work in a month."""
        return round(self.rules.max_overtime_hours_per_month * 3600) - self.overtime_in(month)

    def weeks_through(self, day: date) -> Iterator[tuple[date, date, int]]:
        """Each seven days that hold `day`: the first, the last, and the seconds left in them."""
        if most := self.rules.max_hours_per_7_days:
            for first in days_from(day - 6 * _DAY, 7):
                last = first + 6 * _DAY
                used = sum(slot.seconds for slot in self.shifts if first <= slot.day <= last)
                yield first, last, round(most * 3600) - used

    def overlong_runs(self, day: date, days: set[date]) -> list[list[date]]:
        """Each run of `days` through `day` that is one day longer than the rules allow."""
        first = last = day
        while (earlier := first - _DAY) in days:
            first = earlier
        while (later := last + _DAY) in days:
            last = later
        length = self.rules.max_consecutive_days + 1
        starts = days_from(first, (last - first).days + 2 - length)
        return [days_from(start, length) for start in starts if 0 <= (day - start).days < length]

    def broken_by_shift(self, slot: Slot) -> Iterator[Ineligibility]:
        """The working-time rules that one more shift would break, whether overtime or not."""
        if slot in self.shifts or slot in self.missed:
            yield Ineligibility.ABSENT if slot in self.missed else Ineligibility.WORKING
            return
        rest = max(1, self.rules.min_rest_hours * 3600)
        if any(0 <= slot.starts - missed.ends < rest for missed in self.missed):
            yield Ineligibility.MISSED
        elif any(self.too_close(slot, other) for other in self.shifts):
            yield Ineligibility.REST
        if slot.day not in (days := self.days) and self.overlong_runs(slot.day, days):
            yield Ineligibility.RUN
        if any(slot.seconds > left for *_, left in self.weeks_through(slot.day)):
            yield Ineligibility.WEEK

    def broken_by_call(self, slot: Slot) -> Iterator[Ineligibility]:
        """The working-time rules that a call for this shift would break."""
        yield from self.broken_by_shift(slot)
        if slot.seconds > self.overtime_left(month_of(slot)):
            yield Ineligibility.CAP

    def allows_call(self, slot: Slot) -> bool:
        return not any(self.broken_by_call(slot))
