"""Production days, which run from `day_starts` to `day_starts` and have the date they start on."""

from datetime import date, datetime, timedelta

from fabstaff.fab.config import Fab


def day_begins(fab: Fab, day: date) -> float:
    """The instant, in Unix seconds, at which a production day starts."""
    return datetime.combine(day, fab.shifts.day_starts, fab.zone).timestamp()


def production_day(fab: Fab, moment: datetime) -> date:
    """The production day that holds a moment."""
    # Instants are compared, not clock readings, which run backwards once a year.
    day = moment.astimezone(fab.zone).date()
    return day if moment.timestamp() >= day_begins(fab, day) else day - timedelta(days=1)


def today(fab: Fab, now: datetime) -> date:
    """The first day to plan. Only moves from before it are history."""
    return fab.start or production_day(fab, now)


def days_from(first: date, count: int) -> list[date]:
    return [first + timedelta(days=offset) for offset in range(count)]
