"""The result of a replay: the output of `fabstaff replay`."""

from typing import Literal

from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.settings import currency_field
from fabstaff.fab.values import Day, Money, ValueObject
from fabstaff.staffing.lending import LendingSaving

WayName = Literal["fabstaff", "never_moving", "paper", "hindsight"]

LABELS: dict[WayName, str] = {
    "never_moving": "Never moving anyone",
    "paper": "The paper's way",
    "fabstaff": "fabstaff",
    "hindsight": "Best found in hindsight",
}
"""What people call each way of staffing, in the order in which they are shown."""


class ControllableCost(ValueObject):
    """The costs that a plan can change. Normal pay is not one of them."""

    overtime: Money
    training: Money
    reassignment: Money
    total: Money


class WayResult(ValueObject):
    """What one way of staffing came to over the replayed days."""

    cost: ControllableCost
    of_never_moving: float | None
    """The total over that of never moving anyone. Null if never moving costs nothing."""
    overtime_shifts: int
    trainings: int
    reassignments: int
    cumulative: list[Money]
    """The total cost up to the end of each day."""
    loans: int = 0
    """The loans that took the place of overtime shifts, with `sheet.lend` on."""
    lending: LendingSaving | None = None
    """What lending would have saved beyond `cost`. Null if it is on, and so counted already."""


class ReplayedDay(ValueObject):
    """Where fabstaff put each operator on one day, and what that day cost."""

    day: Day
    assignments: list[OperatorAtCenter]
    cost: ControllableCost


class ReplayResult(ValueObject):
    """fabstaff's assignments on past days, and their cost beside other ways of staffing."""

    days: list[ReplayedDay]
    cost: ControllableCost
    """The cost of `days`."""
    lending: LendingSaving | None = None
    """What lending would have saved on `days`. Null if it is on, and so counted already."""
    ways: dict[WayName, WayResult]
    unpriced_days: list[Day]
    """Days on which the feed of some or all centers was silent. Their overtime is left out."""
    assumptions: list[str]
    warnings: list[str]
    currency: str | None = currency_field()
