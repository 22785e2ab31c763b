"""What an operator is told of their own work. Reasons are left out: they name people and money."""

from datetime import date, datetime
from typing import Literal

from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Training
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import NoOvertime
from fabstaff.shifts.own_shifts import OwnShift
from fabstaff.staffing.plan import Lapse


class ShiftStart(ValueObject):
    """A production day and, if one shift of it is meant, that shift's index and start."""

    day: Day
    shift: int | None = None
    starts: datetime | None = None


class OwnMove(ValueObject):
    """A day on which an operator is expected to change center or to start training."""

    day: Day
    to: Name | None
    needs_training: bool
    ready: date | None


class OwnOvertime(ValueObject):
    """An operator's overtime on the production days of one calendar month, such as `2026-01`."""

    month: str
    worked_hours: float
    coming_hours: float
    """The calls that are offered, accepted or under way."""
    limit_hours: float


class OwnSwap(ValueObject):
    """A swap, or a request for one, as one of its two parties sees it."""

    status: Literal["requested", "accepted", "declined", "rejected", "approved", "void"]
    """A swap is `void` if it was approved and no longer fits the roster."""
    asked: bool
    """Whether this party is the swap's `operator`, who asked, and not its `other_operator`."""
    colleague: Name
    colleague_name: Name | None
    """Null, like the time of their shift, until a colleague who was asked has accepted."""
    gives: ShiftStart
    takes: ShiftStart


class Overview(ValueObject):
    """One operator's shifts, plans and entries. It names no colleague but those of their swaps."""

    operator: Name
    today: Day
    timezone: str
    has_crews: bool
    on_roster: bool = False
    joins: date | None = None
    """The first day of someone who has yet to join."""
    name: Name | None = None
    crew: Name | None = None
    shifts: list[OwnShift] = []
    """The shifts and calls on the sheet that are not over, offers included."""
    swappable: list[ShiftStart] = []
    """The regular shifts of the plan's horizon that have not begun and are theirs to give."""
    moves: list[OwnMove] = []
    trainings: list[Training] = []
    lapses: list[Lapse] = []
    overtime: list[OwnOvertime] = []
    """This month, and each later month in which there is a call."""
    absences: list[Absence] = []
    no_overtime: list[NoOvertime] = []
    declined: list[ShiftStart] = []
    swaps: list[OwnSwap] = []
    out_of_date: bool = False
    """Whether the planner or the scheduler is stopped, or cannot publish."""
