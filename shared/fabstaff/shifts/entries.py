"""What a supervisor enters about the sheet: calls, declines, swaps and overtime."""

from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from fabstaff.fab.settings import WEEKDAYS, TypedWeekday
from fabstaff.fab.values import ClockTime, Day, Name, ShiftNumber, ValueObject, omitted_at

CallStatus = Literal["proposed", "offered", "accepted"]


class Decline(ValueObject):
    """An operator's overtime call on one shift, or their calls on one production day."""

    operator: Name
    day: Day
    shift: ShiftNumber | None = None
    """The shift's index in its production day, from 0. If not given, the whole day is meant."""

    def covers(self, day: date, shift: int | None) -> bool:
        return self.day == day and self.shift in (None, shift)


class CallRequest(ValueObject):
    """An overtime call that a supervisor offers, or that an operator accepts."""

    operator: Name
    day: Day
    shift: ShiftNumber | None = None
    """The shift's index in its production day, from 0. Needed unless only one can be meant."""
    work_center: Name | None = None
    """Needed unless only one can be meant."""
    override: Name | None = None
    """The reason to make the call although it breaks a rule. It is recorded with the call."""
    if_offered: bool = omitted_at(False)
    """Whether to refuse the event unless the call is offered or accepted at that moment."""


class SwapRequest(ValueObject):
    """Two operators who each work the other's regular shift."""

    operator: Name
    day: Day
    """The production day of the shift that `operator` gives up."""
    other_operator: Name
    other_day: Day
    """The production day of the shift that `other_operator` gives up."""
    override: Name | None = None
    """The reason to swap although that breaks a rule. It is recorded with the swap."""

    @model_validator(mode="after")
    def _check_two_people(self) -> Self:
        if self.operator == self.other_operator:
            raise ValueError(f"operator {self.operator} cannot swap with themselves")
        return self

    @property
    def key(self) -> frozenset[tuple[str, date]]:
        """The same whichever of the two operators is named first."""
        return frozenset([(self.operator, self.day), (self.other_operator, self.other_day)])


class OvertimeRef(ValueObject):
    """Overtime that an operator worked without a call."""

    operator: Name
    day: Day
    shift: ShiftNumber | None = None
    """The shift with which the overtime began, from 0."""
    starts: ClockTime | None = None
    """The fab time at which the overtime began, if not with a shift."""


class OvertimeReport(OvertimeRef):
    """Overtime that an operator worked without a call, and how long it took.

    With neither `shift` nor `starts`, it followed their own shift, or began with their day off.
    """

    hours: float | None = Field(default=None, gt=0, le=24)
    """One whole shift if not given."""
    work_center: Name | None = None
    """Where it was worked, which renews that qualification."""


class NoOvertime(ValueObject):
    """Days on which an operator takes no overtime."""

    operator: Name
    first: Day = Field(alias="from")
    last: Day | None = Field(alias="to")
    """The last of the days, or null for "until further notice"."""
    weekdays: Annotated[list[TypedWeekday], Field(max_length=7)] = []
    """Only these days of each week, such as `["sun"]`. Every day if empty."""
    own: bool = omitted_at(False)
    """Whether the operator may change or lift the entry, as one that they made themselves."""

    @model_validator(mode="after")
    def _check_order(self) -> Self:
        if self.last and self.last < self.first:
            raise ValueError(f"the days end on {self.last}, before they begin on {self.first}")
        return self

    def __str__(self) -> str:
        if self.last == self.first:
            return f"on {self.first}"
        names = ", ".join(day.title() for day in WEEKDAYS if day in self.weekdays)
        until = f"to {self.last}" if self.last else "until further notice"
        return f"{f'on {names} ' * bool(names)}from {self.first} {until}"

    def covers(self, day: date) -> bool:
        on_weekday = not self.weekdays or WEEKDAYS[day.weekday()] in self.weekdays
        return on_weekday and self.first <= day <= (self.last or day)


class NoOvertimeRef(ValueObject):
    """Days without overtime that were entered earlier."""

    operator: Name
    first: Day | None = Field(default=None, alias="from")
    """Their first day. Needed if the operator has several such entries."""
