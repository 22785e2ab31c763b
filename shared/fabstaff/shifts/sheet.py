"""The shift sheet: who works each coming shift, whom to call, and what stays uncovered."""

from datetime import date, datetime

from pydantic import Field

from fabstaff.fab.calendar import Slot, shift_name
from fabstaff.fab.values import Day, Name, ValueObject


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


class Coverage(ValueObject):
    """Who covers one work center on one shift."""

    work_center: Name
    need: int
    """Operators needed for the expected demand; at least `min_operators` if a crew is on duty."""
    working: list[OnDuty]
    """Operators on a regular shift. Those with a `ready` day do not count towards the need."""
    calls: list[OperatorRef]
    """Off-duty operators to call in on overtime."""
    absent: list[OperatorRef]
    uncovered: int
    """How many operators are still missing after calls and loans."""
    reason: str | None = None
    """Why nobody can be found for what is `uncovered`."""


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
