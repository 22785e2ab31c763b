"""What a supervisor's entry is checked against: the plan and the history, at one moment."""

from collections.abc import Iterable
from datetime import date, datetime, timedelta

from fabstaff.errors import InputError
from fabstaff.fab import limits
from fabstaff.fab.calendar import Slot, days_from, now_seconds, slots_of, today
from fabstaff.fab.roster import NotOnRosterError
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.sheet_warnings import name_of
from fabstaff.shifts.staff import Staff
from fabstaff.shifts.standing import add_to_schedules
from fabstaff.staffing.plan import Plan

Outcome = tuple[ShiftHistory, str]
"""The history after an entry, and what happened as a clause that can follow "because"."""


class Situation:
    """The settings, the plan and the history at one moment."""

    def __init__(self, fab: FabSettings, plan: Plan, history: ShiftHistory, now: datetime) -> None:
        self.fab, self.plan = fab, plan
        self.now, self.today = now_seconds(fab, now), today(fab, now)
        self.history = history.at(fab, self.now)

    @property
    def operators(self) -> set[str]:
        """The ids that are on the roster or about to be."""
        return {*(person.operator for person in self.plan.people), *self.plan.arrangements.joiners}

    def require(self, operator: str) -> None:
        if operator not in (known := self.operators):
            raise NotOnRosterError(operator, known)

    def require_near(self, day: date) -> None:
        if day > self.today + timedelta(days=limits.DAYS_AHEAD):
            raise InputError(f"{day} is over {limits.DAYS_AHEAD} days ahead: it is {self.today}")

    def slot(self, day: date, shift: int) -> Slot:
        if shift >= self.fab.shifts.per_day:
            starts = (f"{n} at {t:%H:%M}" for n, t in enumerate(self.fab.shifts.start_times))
            raise InputError(f"there is no shift {shift}. A day's shifts are {', '.join(starts)}.")
        return slots_of(self.fab, day)[shift]

    def name(self, day: date, shift: int | None) -> str:
        """A shift or a whole production day in words."""
        return str(day) if shift is None else name_of(self.fab, self.slot(day, shift))

    def staff(self, history: ShiftHistory, operators: Iterable[str], *days: date) -> Staff:
        """Some operators around some days, with the calls that stand and no proposed one."""
        only = set(operators)
        span = days_from(min(days), (max(days) - min(days)).days + 1)
        staff = Staff(self.fab, self.plan, history, span, only)
        own = [call for call in history.calls if call.operator in only]
        list(add_to_schedules(self.fab, staff, own, self.now))
        return staff


def reason_to_override(refusal: str, broken: list[str], reason: str | None) -> str | None:
    """The reason to record for breaking some rules. Raises InputError if one is lacking."""
    if broken and not reason:
        raise InputError(f"{refusal}: {'; '.join(broken)}. To override that, give a reason.")
    return reason if broken else None


def with_reason(clause: str, override: str | None) -> str:
    return f'{clause}, overriding a rule ("{override}")' if override else clause
