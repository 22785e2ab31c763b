"""What the scheduler keeps of a supervisor's entries, and of the shifts that are over."""

from datetime import datetime
from typing import Literal

from fabstaff.fab.calendar import Slot
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import CallStatus, Decline, SwapRequest


class StandingCall(ValueObject):
    """A call that was offered or accepted, so that fabstaff no longer rearranges it."""

    operator: Name
    day: Day
    shift: int
    work_center: Name
    status: Literal["offered", "accepted"]
    override: str | None = None
    """The reason given for breaking a rule."""


class DeclinedCall(Decline):
    """A decline, with the center of the call in case the operator changes their mind."""

    work_center: Name | None = None


class Swap(SwapRequest):
    """A swap in force, with the two shifts as they were when it was agreed."""

    shift: int
    other_shift: int


class OvertimeWorked(ValueObject):
    """One operator's overtime that is over: a call, or hours worked without one."""

    operator: Name
    name: Name | None = None
    crew: Name | None = None
    day: Day
    shift: int
    """The shift in which the overtime began, from 0."""
    starts: datetime
    ends: datetime
    work_center: Name | None = None
    status: CallStatus | Literal["recorded", "missed"]
    """How far the call got, `missed` for a no-show, or `recorded` for hours without a call.

    All but `missed` count as worked, though nobody has confirmed a `proposed` or `offered` call.
    """
    override: str | None = None

    @property
    def slot(self) -> Slot:
        return Slot(self.day, self.shift, int(self.starts.timestamp()), int(self.ends.timestamp()))

    @property
    def hours(self) -> float:
        """The hours that count, which are none for a no-show."""
        return 0 if self.status == "missed" else self.slot.seconds / 3600
