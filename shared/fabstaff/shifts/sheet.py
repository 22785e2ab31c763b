"""The shift sheet: who works each coming shift, whom to call, and what stays uncovered."""

from datetime import datetime

from pydantic import Field

from fabstaff.fab.calendar import Slot, shift_name
from fabstaff.fab.values import Day, Name, ValueObject


class OperatorRef(ValueObject):
    operator: Name
    crew: Name | None
    name: Name | None = None


class OnDuty(OperatorRef):
    """An operator on a regular shift of their crew."""

    needs_training: bool = False
    lent_from: Name | None = None
    provisional: bool = False
    """They join, return or change crew before this shift, and that day's plan settles where."""


class Coverage(ValueObject):
    """One work center on one shift."""

    work_center: Name
    need: int
    """For the expected demand, and at least `min_operators` if a crew is on duty."""
    working: list[OnDuty]
    calls: list[OperatorRef]
    """Off-duty operators to call in on overtime."""
    absent: list[OperatorRef]
    uncovered: int
    reason: str | None = None
    """Why nobody can be found for what is `uncovered`."""


class Shift(ValueObject):
    day: Day
    shift: int
    """The day's first shift is 0."""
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
    version: int = Field(ge=1)
    plan_version: int
    shifts: list[Shift]
    """From the one under way."""
    warnings: list[str] = []
