"""The events that a shift supervisor sends."""

from typing import Literal

from fabstaff.events.envelope import Event
from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.values import Day, Name, ValueObject


class OperatorId(ValueObject):
    """The operator whom an event is about."""

    operator: Name


class ReturnToWork(OperatorId):
    """An operator's return from an absence."""

    on: Day | None = None
    """The operator's first day back. Today if not given."""


class TrainingRequest(OperatorAtCenter):
    """An operator's training for a work center."""

    due: Day | None = None
    """When the training should be complete."""


class AbsenceReported(Event):
    """An operator is away on some days. Absences that touch or overlap count as one."""

    type: Literal["fabstaff.absence.reported"]
    data: Absence


class AbsenceEnded(Event):
    """An operator is back sooner than reported. A return on an absence's first day cancels it."""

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
    """An operator is not to be assigned, called or lent to this center."""

    type: Literal["fabstaff.operator.barred"]
    data: OperatorAtCenter


class OperatorUnbarred(Event):
    """An operator's bar from this center is lifted."""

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
"""The supervisor's events that the planner handles."""
