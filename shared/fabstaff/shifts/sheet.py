"""The shift sheet: who works each coming shift, whom to call, and what stays uncovered."""

from datetime import datetime

from pydantic import Field

from fabstaff.fab.calendar import Slot
from fabstaff.fab.values import Day, Model, Name


class Named(Model):
    operator: Name
    crew: Name | None
    name: Name | None = None


class OnDuty(Named):
    """An operator on a regular shift of their crew."""

    needs_training: bool = False
    lent_from: Name | None = None
    provisional: bool = False
    """They join, return or change crew before this shift, and that day's plan settles where."""


class Cover(Model):
    """One work center on one shift."""

    work_center: Name
    need: int
    """For the expected demand, and at least `min_operators` if a crew is on duty."""
    working: list[OnDuty]
    calls: list[Named]
    """Off-duty operators to call in on overtime."""
    absent: list[Named]
    uncovered: int
    reason: str | None = None
    """Why nobody can be found for what is `uncovered`."""


class Shift(Model):
    day: Day
    shift: int
    """The day's first shift is 0."""
    starts: datetime
    ends: datetime
    under_way: bool
    crews: list[Name]
    work_centers: list[Cover]

    @property
    def slot(self) -> Slot:
        return Slot(self.day, self.shift, int(self.starts.timestamp()), int(self.ends.timestamp()))


class Sheet(Model):
    version: int = Field(ge=1)
    plan_version: int
    shifts: list[Shift]
    """From the one under way."""
    warnings: list[str] = []
