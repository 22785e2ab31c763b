"""What one plan hands to the next: who is where, and when each qualification was last used."""

from dataclasses import dataclass
from datetime import date, timedelta

from fabstaff.fab.roster import Operator
from fabstaff.fab.values import ValueObject


class OperatorHistory(ValueObject):
    """One operator's past. It outlives a new export of the roster, which knows none of this."""

    post: str | None
    """The last plan's center for them."""
    qualified_at_post: bool
    worked: dict[str, date]
    """The last day posted at each center while qualified."""
    listed: dict[str, date]
    """When each qualification was first seen. One with no other date lapses counting from then."""


class PlanCarryover(ValueObject):
    version: int = 0
    day: date | None = None
    records: dict[str, OperatorHistory] = {}


@dataclass(frozen=True, slots=True)
class OperatorStatus:
    """An operator on the day of a plan."""

    operator: Operator
    current: str | None
    qualified: list[str]
    """The qualifications that have not lapsed."""
    worked: dict[str, date]
    listed: dict[str, date]
    lapses: dict[str, date]
    """The first day on which each qualification no longer holds, unless it is used before."""

    def history(self, center: str | None, working: bool) -> OperatorHistory:
        """The post of someone who is away is kept for their return."""
        return OperatorHistory(
            post=center,
            qualified_at_post=working and center in self.qualified,
            worked=self.worked,
            listed=self.listed,
        )


def operator_status(
    operator: Operator,
    carryover: PlanCarryover,
    last_moves: dict[str, date],
    today: date,
    lapse_days: int,
) -> OperatorStatus:
    """Where an operator is and what they may work at, given their latest move at each center."""
    history = carryover.records.get(operator.operator)
    current = history.post if history else operator.work_center
    worked = history.worked if history else {}
    on_the_job = history is not None and history.qualified_at_post
    # A posting that did not last until the next day does not count as working.
    if current and on_the_job and carryover.day and carryover.day < today:
        worked = worked | {current: today - timedelta(days=1)}
    listed = {c: history.listed.get(c, today) if history else today for c in operator.qualified}

    def lapse(center: str) -> date:
        days = [
            dates[center] for dates in (operator.last_worked, worked, last_moves) if center in dates
        ]
        return max(days, default=listed[center]) + timedelta(days=lapse_days)

    lapses = {center: lapse(center) for center in listed}
    if current and on_the_job and current in lapses:  # it cannot lapse while they work there
        lapses[current] = max(lapses[current], today + timedelta(days=1))
    qualified = [center for center, day in lapses.items() if day > today]
    if history is None and current and current in qualified:  # the roster says they work there
        worked = {current: today}
        lapses[current] = lapse(current)
    return OperatorStatus(operator, current, qualified, worked, listed, lapses)
