"""One operator's shifts, and the rules that a call must keep."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from fabstaff.fab.calendar import Slot
from fabstaff.fab.settings import SheetRules


class Ineligibility(StrEnum):
    """Why a qualified operator cannot fill a gap. Each can follow a count of people."""

    WORKING = "already on this shift"
    ABSENT = "absent"
    DECLINED = "declined"
    RESTRICTED = "pinned elsewhere or barred"
    REST = "would rest under {rules.min_rest_hours:g} hours"
    RUN = "would work over {rules.max_consecutive_days} days in a row"
    CAP = "would pass {rules.max_overtime_hours_per_month:g} overtime hours in the month"


def month_of(slot: Slot) -> date:
    return slot.day.replace(day=1)


@dataclass
class OperatorSchedule:
    rules: SheetRules
    shifts: list[Slot]
    """All that they work, before, on and after the sheet."""
    calls: list[Slot]
    """Those of them that are overtime."""

    def copy(self) -> "OperatorSchedule":
        return OperatorSchedule(self.rules, [*self.shifts], [*self.calls])

    def add_call(self, slot: Slot) -> None:
        self.shifts.append(slot)
        self.calls.append(slot)

    @property
    def days(self) -> set[date]:
        return {slot.day for slot in self.shifts}

    def too_close(self, one: Slot, other: Slot) -> bool:
        rest = max(one.starts - other.ends, other.starts - one.ends)
        return rest < self.rules.min_rest_hours * 3600

    def overtime_left(self, month: date) -> int:
        """In seconds."""
        used = sum(call.seconds for call in self.calls if month_of(call) == month)
        return round(self.rules.max_overtime_hours_per_month * 3600) - used

    def overlong_runs(self, day: date, days: set[date]) -> list[list[date]]:
        """The runs through a day, one longer than is allowed, that working on `days` makes."""
        first = last = day
        while (earlier := first - timedelta(days=1)) in days:
            first = earlier
        while (later := last + timedelta(days=1)) in days:
            last = later
        run = [first + timedelta(days=n) for n in range((last - first).days + 1)]
        length = self.rules.max_consecutive_days + 1
        windows = (run[start : start + length] for start in range(len(run) - length + 1))
        return [window for window in windows if day in window]

    def ineligibility(self, slot: Slot) -> Ineligibility | None:
        if slot in self.shifts:
            return Ineligibility.WORKING
        if any(self.too_close(slot, other) for other in self.shifts):
            return Ineligibility.REST
        if slot.day not in (days := self.days) and self.overlong_runs(slot.day, days):
            return Ineligibility.RUN
        if slot.seconds > self.overtime_left(month_of(slot)):
            return Ineligibility.CAP
        return None
