"""Production days, which run from `day_starts` to `day_starts` and have the date they start on."""

from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from fabstaff.fab import limits
from fabstaff.fab.settings import FabSettings


class Slot(NamedTuple):
    """One shift of one production day. Its instants are Unix seconds."""

    day: date
    shift: int
    starts: int
    ends: int

    @property
    def seconds(self) -> int:
        return self.ends - self.starts

    @property
    def middle(self) -> float:
        return (self.starts + self.ends) / 2

    def overlaps(self, other: "Slot") -> bool:
        return self.starts < other.ends and other.starts < self.ends


def slots_of(fab: FabSettings, day: date) -> list[Slot]:
    """A production day's shifts, in order.

    Shifts change by the wall clock, so one is an hour longer when the clocks go back.
    """
    first, count = datetime.combine(day, fab.shifts.day_starts, fab.zone), fab.shifts.per_day
    edges = [round((first + timedelta(days=n / count)).timestamp()) for n in range(count + 1)]
    return [Slot(day, shift, edges[shift], edges[shift + 1]) for shift in range(count)]


def shift_name(day: date, shift: int, starts: datetime | None) -> str:
    """A shift as people name it, by its start: "2026-01-05 at 07:00".

    Where the start is not known, an ordinal names the shift, as 1 could be the first or second.
    """
    if starts is None:
        ending = {0: "st", 1: "nd", 2: "rd"}.get(shift, "th")
        return f"{day} in the day's {shift + 1}{ending} shift"
    return f"{starts:%Y-%m-%d at %H:%M}{production_day_note(day, starts)}"


def production_day_note(day: date, starts: datetime) -> str:
    """A bracket that names the production day of a shift that starts on the next date, or ""."""
    return "" if starts.date() == day else f" (production day {day})"


def day_begins(fab: FabSettings, day: date) -> float:
    """The instant, in Unix seconds, at which a production day starts."""
    return datetime.combine(day, fab.shifts.day_starts, fab.zone).timestamp()


def instant_in(fab: FabSettings, day: date, clock: time) -> int:
    """The instant, in Unix seconds, at which the clock shows a time during a production day."""
    after_midnight = clock < fab.shifts.day_starts
    return int(datetime.combine(day + timedelta(days=after_midnight), clock, fab.zone).timestamp())


def production_day(fab: FabSettings, moment: datetime) -> date:
    """The production day that holds a moment."""
    # Instants are compared, not clock readings, which run backwards once a year.
    day = moment.astimezone(fab.zone).date()
    return day if moment.timestamp() >= day_begins(fab, day) else day - timedelta(days=1)


def today(fab: FabSettings, now: datetime) -> date:
    """The fab's current production day: the first day to plan. Earlier moves are history."""
    return fab.start or production_day(fab, now)


def now_seconds(fab: FabSettings, now: datetime) -> float:
    """The fab's current time, in Unix seconds. A pinned `start` day is always about to begin."""
    return day_begins(fab, fab.start) if fab.start else now.timestamp()


def days_from(first: date, count: int) -> list[date]:
    return [first + timedelta(days=offset) for offset in range(count)]


def is_recent(day: date, today: date) -> bool:
    """Whether what happened on `day` can still be put right."""
    return (today - day).days <= limits.CORRECTION_DAYS
