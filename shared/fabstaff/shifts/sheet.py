"""The shift sheet: who works each coming shift, whom to call, and what stays uncovered."""

from datetime import date, datetime

from pydantic import Field

from fabstaff.fab.calendar import Slot, shift_name
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import CallStatus


class OperatorRef(ValueObject):
    """An operator as a sheet names them."""

    operator: Name
    crew: Name | None
    name: Name | None = None


class OnDuty(OperatorRef):
    """An operator on a regular shift of their crew."""

    needs_training: bool = False
    lent_from: Name | None = None
    provisional: bool = False
    """Whether the center is only expected: after a planned change, a join, a return or a new crew.

    The plan of that day settles where the operator works.
    """
    ready: date | None = None
    """For a trainee who does no work on this shift, the first day on which they will. Else null."""
    swapped_with: Name | None = None
    """The operator whose shift this is, after a swap."""
    away: list[tuple[datetime, datetime]] = []
    """The parts of the shift for which the operator is absent, each from and to."""
    covers: bool = True
    """Whether the operator counts towards the need: qualified, and there for most of the shift."""


class Contact(OperatorRef):
    """An off-duty operator, with what a supervisor needs to know before phoning them."""

    phone: Name | None = None
    overtime_hours: float = 0
    """Their other overtime in the shift's month: worked, or offered or accepted and to come."""


class Call(Contact):
    """An off-duty operator who is to work a shift on overtime."""

    status: CallStatus = "proposed"
    """Only a `proposed` call is rearranged without a supervisor's word."""
    needed: bool = True
    """False if the call stands although the center would be covered without it."""
    override: str | None = None
    """The reason that a supervisor gave for breaking a rule."""


class Coverage(ValueObject):
    """Who covers one work center on one shift."""

    work_center: Name
    need: int
    """Operators needed for the expected demand; at least `min_operators` if a crew is on duty."""
    working: list[OnDuty]
    """Operators on a regular shift."""
    calls: list[Call]
    """Off-duty operators to call in on overtime."""
    absent: list[OperatorRef]
    uncovered: int
    """How many operators are still missing after calls and loans."""
    reason: str | None = None
    """Why nobody can be found for what is `uncovered`."""
    alternatives: list[Contact] = []
    """Where there are calls or a gap, who else could be asked, the first to ask first."""
    declined: list[OperatorRef] = []
    """Those who declined a call to this center on this shift."""


class Shift(ValueObject):
    """One shift on the sheet, with the coverage of every work center."""

    day: Day
    shift: int
    """The shift's index in its production day, from 0."""
    starts: datetime
    ends: datetime
    under_way: bool
    crews: list[Name]
    work_centers: list[Coverage]
    closed: bool = False
    """Whether the shift is not run, so that no center needs anyone."""

    @property
    def slot(self) -> Slot:
        return Slot(self.day, self.shift, int(self.starts.timestamp()), int(self.ends.timestamp()))

    @property
    def name(self) -> str:
        return shift_name(self.day, self.shift, self.starts)


class ShiftSheet(ValueObject):
    """Who works each coming shift, whom to call in, and what stays uncovered."""

    version: int = Field(ge=1)
    plan_version: int
    shifts: list[Shift]
    """The shifts in order of time, beginning with the shift under way."""
    warnings: list[str] = []
