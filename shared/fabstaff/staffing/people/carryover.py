"""State carried from plan to plan: who is where, and when each qualification was last used."""

from dataclasses import dataclass
from datetime import date, timedelta

from fabstaff.fab.roster import Operator
from fabstaff.fab.values import ValueObject


class OperatorHistory(ValueObject):
    """What plans remember of one operator. A new export of the roster leaves it in place."""

    post: str | None
    """The center to which the last plan assigned the operator."""
    qualified_at_post: bool
    """Whether the operator was qualified for that center, and not away."""
    worked: dict[str, date]
    """For each center, the last day on which the operator was assigned there and qualified."""
    listed: dict[str, date]
    """The day each qualification was first seen, from which it lapses if it has no other date."""


class PlanCarryover(ValueObject):
    """The last plan's version and first day, and each operator's history."""

    version: int = 0
    day: date | None = None
    records: dict[str, OperatorHistory] = {}


@dataclass(frozen=True, slots=True)
class OperatorStatus:
    """An operator's center and valid qualifications on the first day of a plan."""

    operator: Operator
    current: str | None
    qualified: list[str]
    """The qualifications that have not lapsed."""
    worked: dict[str, date]
    listed: dict[str, date]
    lapses: dict[str, date]
    """The first day on which each qualification no longer holds, unless it is used before."""

    def history(self, center: str | None, working: bool) -> OperatorHistory:
        """What to remember of the operator. Someone away keeps their center for their return."""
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
    """An operator's status today. `last_moves` has the day of their latest move at each center."""
    history = carryover.records.get(operator.operator)
    current = history.post if history else operator.work_center
    worked = history.worked if history else {}
    on_the_job = history is not None and history.qualified_at_post
    # An assignment that did not last until the next day does not count as working.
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
