"""The events that a shift supervisor sends."""

from typing import Literal

from fabstaff.events.envelope import Event
from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.history import Decline


class OperatorId(ValueObject):
    operator: Name


class ReturnToWork(OperatorId):
    on: Day | None = None
    """Their first day back. Today if not given."""


class TrainingRequest(OperatorAtCenter):
    due: Day | None = None
    """When the training should be complete."""


class AbsenceReported(Event):
    """An operator is away on some days. Absences that touch or overlap count as one."""

    type: Literal["fabstaff.absence.reported"]
    data: Absence


class AbsenceEnded(Event):
    """An operator is back sooner than reported. On its first day, this cancels the absence."""

    type: Literal["fabstaff.absence.ended"]
    data: ReturnToWork


class OperatorPinned(Event):
    """An operator is to work at this center and no other, trained for it if need be."""

    type: Literal["fabstaff.operator.pinned"]
    data: OperatorAtCenter


class OperatorUnpinned(Event):
    """An operator's pin is lifted."""

    type: Literal["fabstaff.operator.unpinned"]
    data: OperatorId


class OperatorBarred(Event):
    """An operator is not to be posted, called or lent to this center."""

    type: Literal["fabstaff.operator.barred"]
    data: OperatorAtCenter


class OperatorUnbarred(Event):
    """A bar is lifted."""

    type: Literal["fabstaff.operator.unbarred"]
    data: OperatorAtCenter


class ChangesCancelled(Event):
    """An operator's join, leave and crew changes that are dated ahead will not happen."""

    type: Literal["fabstaff.operator.changes_cancelled"]
    data: OperatorId


class TrainingRequested(Event):
    """An operator is to be trained for a center."""

    type: Literal["fabstaff.training.requested"]
    data: TrainingRequest


class TrainingStarted(Event):
    """A training has begun. Its cost is spent, so plans no longer weigh it."""

    type: Literal["fabstaff.training.started"]
    data: TrainingRequest


class TrainingCancelled(Event):
    """A training that was requested or started will not be completed."""

    type: Literal["fabstaff.training.cancelled"]
    data: OperatorAtCenter


class CallDeclined(Event):
    """An operator will not work an overtime shift that the sheet calls them for."""

    type: Literal["fabstaff.call.declined"]
    data: Decline


FloorEvent = (
    AbsenceReported
    | AbsenceEnded
    | OperatorPinned
    | OperatorUnpinned
    | OperatorBarred
    | OperatorUnbarred
    | ChangesCancelled
    | TrainingRequested
    | TrainingStarted
    | TrainingCancelled
)
