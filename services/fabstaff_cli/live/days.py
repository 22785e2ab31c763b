"""The live fab's day, and questioning a typed day that lies far before it."""

from collections.abc import Iterable
from datetime import UTC, date, datetime

from fabstaff.errors import FabstaffError
from fabstaff.events.calls import OvertimeUnblocked
from fabstaff.events.envelope import Event
from fabstaff.events.floor import AbsenceCancelled
from fabstaff.fab.calendar import today
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.runtime.connect import settings_of
from fabstaff_cli.views.tables import warnings_view
from fabstaff_cli.views.terminal import declines, say

_FAR_DAYS = 31


def today_of(client: FabClient) -> date:
    """The live fab's current production day."""
    return today(settings_of(client), datetime.now(UTC))


def days_in(event: Event) -> list[date]:
    """The days that an event enters. One that names an earlier entry by its day enters none."""
    if isinstance(event, AbsenceCancelled | OvertimeUnblocked):
        return []
    return [value for value in event.data.model_dump().values() if isinstance(value, date)]


def question_far_past(client: FabClient, days: Iterable[date], ask: bool) -> None:
    """Warn of a day that is probably a slip, such as last year's. On a terminal, ask too."""
    now = today_of(client)
    earliest = min(days, default=now)
    if (ago := (now - earliest).days) > _FAR_DAYS:
        doubt = f"{earliest} is {ago:,} days in the past: today is {now}. Check the year and month."
        say(*warnings_view([doubt]))
        if ask and declines("Go on with that day?"):
            raise FabstaffError("nothing was recorded.")
