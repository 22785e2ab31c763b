"""One operator's shifts, and the rules that a call must keep."""

from dataclasses import dataclass
from datetime import date, timedelta
from enum import StrEnum

from fabstaff.fab.calendar import Slot
from fabstaff.fab.settings import SheetRules


class Ineligibility(StrEnum):
    """Why a qualified operator cannot fill a gap, worded to follow a count of people."""

    WORKING = "already on this shift"
    ABSENT = "absent"
    DECLINED = "declined"
    RESTRICTED = "pinned elsewhere or barred"
    REST = "would rest under {rules.min_rest_hours:g} hours"
    RUN = "would work over {rules.max_consecutive_days} days in a row"
    CAP = "would pass {rules.max_overtime_hours_per_month:g} overtime hours in the month"


def month_of(slot: Slot) -> date:
    """The first day of the month in which a shift's production day falls."""
    return slot.day.replace(day=1)


@dataclass
class OperatorSchedule:
    """One operator's shifts, and the working-time rules that any further call must keep."""

    rules: SheetRules
    shifts: list[Slot]
    """Every shift that the operator works before, during and after the sheet's days."""
    calls: list[Slot]
    """The overtime shifts among `shifts`."""

    def copy(self) -> "OperatorSchedule":
        return OperatorSchedule(self.rules, [*self.shifts], [*self.calls])

    def add_call(self, slot: Slot) -> None:
        self.shifts.append(slot)
        self.calls.append(slot)

    @property
    def days(self) -> set[date]:
        return {slot.day for slot in self.shifts}

    def too_close(self, one: Slot, other: Slot) -> bool:
        """Whether two shifts leave less than the least rest between them."""
        rest = max(one.starts - other.ends, other.starts - one.ends)
        return rest < self.rules.min_rest_hours * 3600

    def overtime_left(self, month: date) -> int:
        """The seconds of overtime that the operator may still work in a month."""
        used = sum(call.seconds for call in self.calls if month_of(call) == month)
        return round(self.rules.max_overtime_hours_per_month * 3600) - used

    def overlong_runs(self, day: date, days: set[date]) -> list[list[date]]:
        """Each run of `days` through `day` that is one day longer than the rules allow."""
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
        """The working-time rule that a call for this shift would break, or None."""
        if slot in self.shifts:
            return Ineligibility.WORKING
        if any(self.too_close(slot, other) for other in self.shifts):
            return Ineligibility.REST
        if slot.day not in (days := self.days) and self.overlong_runs(slot.day, days):
            return Ineligibility.RUN
        if slot.seconds > self.overtime_left(month_of(slot)):
            return Ineligibility.CAP
        return None
