"""The events that the services publish."""

from typing import Literal

from fabstaff.events.envelope import Event
from fabstaff.fab.values import ValueObject
from fabstaff.forecasting.forecast import Forecast
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.diff import Diff
from fabstaff.staffing.plan import Plan


class Rejection(ValueObject):
    """A stream entry that a service could not use, and the reason: a dead letter."""

    stream: str
    """The stream's short name, such as `roster`."""
    entry_id: str
    entry: str
    """The entry as it was received."""
    truncated: bool = False
    """Whether the entry was over the size limit, so that only its beginning is here."""
    reason: str
    service: str


class ForecastPublished(Event):
    """Each work center's daily demand over the horizon."""

    type: Literal["fabstaff.forecast.published"]
    data: Forecast


class PlanPublished(Event):
    """A whole plan. Versions count from 1 without gaps."""

    type: Literal["fabstaff.plan.published"]
    data: Plan


class AssignmentsChanged(Event):
    """What a plan changed. Applying these events in order rebuilds the assignments."""

    type: Literal["fabstaff.assignments.changed"]
    data: Diff


class SheetChanged(Event):
    """What changed on the shift sheet. Applying these events in order rebuilds who works when."""

    type: Literal["fabstaff.sheet.changed"]
    data: SheetDiff


class EventRejected(Event):
    """An entry that a service could not use."""

    type: Literal["fabstaff.event.rejected"]
    data: Rejection
