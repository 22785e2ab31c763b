"""The events that a shift supervisor sends."""

from typing import Literal

from fabstaff.events.envelope import Event
from fabstaff.fab.absence_reports import AbsenceRef, AbsenceReport, ReturnToWork
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.values import Day, Name, ValueObject, omitted_at


class OperatorId(ValueObject):
    """The operator whom an event is about."""

    operator: Name


class ChangesRef(OperatorId):
    """An operator's changes dated ahead: all of them, or those of one kind or one day."""

    change: Literal["join", "leave", "crew"] | None = omitted_at(None)
    effective: Day | None = omitted_at(None)


class TrainingRequest(OperatorAtCenter):
    """An operator's training for a work center."""

    due: Day | None = None
    """When the training should be complete."""


class AbsenceReported(Event):
    """An operator is away. The report replaces an absence with the same id or first day."""

    type: Literal["fabstaff.absence.reported"]
    data: AbsenceReport


class AbsenceEnded(Event):
    """An operator is back sooner than reported. A return on an absence's first day cancels it."""

    type: Literal["fabstaff.absence.ended"]
    data: ReturnToWork


class AbsenceCancelled(Event):
    """An absence was reported by mistake, or will not happen."""

    type: Literal["fabstaff.absence.cancelled"]
    data: AbsenceRef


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
    data: ChangesRef


class OperatorReinstated(Event):
    """An operator's leave of the last 31 days was a mistake. All that went with them is back."""

    type: Literal["fabstaff.operator.reinstated"]
    data: OperatorId


class OperatorErased(Event):
    """A leaver's personal details are to be dropped. Their leave can then no longer be undone."""

    type: Literal["fabstaff.operator.erased"]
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


AbsenceEvent = AbsenceReported | AbsenceEnded | AbsenceCancelled
PlacementEvent = (
    OperatorPinned
    | OperatorUnpinned
    | OperatorBarred
    | OperatorUnbarred
    | TrainingRequested
    | TrainingStarted
    | TrainingCancelled
)
FloorEvent = AbsenceEvent | PlacementEvent | ChangesCancelled | OperatorReinstated | OperatorErased
"""The supervisor's events that the planner handles."""
