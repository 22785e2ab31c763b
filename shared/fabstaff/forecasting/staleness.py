"""Deciding when a forecast is too old to plan on without a warning."""

from datetime import date, datetime, timedelta

from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings

FORECAST_GRACE = timedelta(minutes=15)
"""How long a production day may go without its forecast before that is a fault."""


def is_overdue(fab: FabSettings, start: date, now: datetime) -> bool:
    """Whether a forecast from `start` should by now have been replaced."""
    return today(fab, now - FORECAST_GRACE) > start


def stale_warning(start: date) -> str:
    return f"This plan rests on a stale forecast, made for {start}. See `fabstaff status`."
