"""State carried from plan to plan: who is where, what is planned, and what each one has done."""

from collections.abc import Container, Iterable
from datetime import date, timedelta
from typing import NamedTuple

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Operator
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Join
from fabstaff.fab.values import ValueObject

_DAY = timedelta(days=1)


class TrainingProgress(ValueObject):
    """The days that an operator has spent at a center as a trainee."""

    days: int
    last: date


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
    training_at_post: bool = False
    """Whether the operator was there for training that takes time, and not away."""
    trained: dict[str, TrainingProgress] | None = None


class PlanCarryover(ValueObject):
    """The last plan's version and first day, each operator's history, and what it expected."""

    version: int = 0
    day: date | None = None
    records: dict[str, OperatorHistory] = {}
    planned: dict[str, dict[date, str | None]] = {}
    """For each operator with planned changes, the center from each of their days."""
    checksums: dict[str, dict[date, int]] = {}
    """For each group of crews, a checksum of what the last plan knew about each of its days."""


class OperatorStatus(NamedTuple):
    """An operator's center and valid qualifications on the first day of a plan."""

    operator: Operator
    current: str | None
    qualified: list[str]
    """The qualifications that have neither lapsed nor expired."""
    worked: dict[str, date]
    listed: dict[str, date]
    lapses: dict[str, date]
    """The first day on which each qualification no longer holds, unless it is used before."""
    trained: dict[str, TrainingProgress]
    """The training had so far for centers that the operator is not qualified for."""
    planned: dict[date, str | None] | None
    """The operator's planned changes in the last plan, or None if no plan has had them."""

    def history(
        self, center: str | None, present: bool, takes_time: Container[str]
    ) -> OperatorHistory:
        """What to remember of the operator. Someone away keeps their center for their return."""
        qualified = center in self.qualified
        return OperatorHistory(
            post=center,
            qualified_at_post=present and qualified,
            worked=self.worked,
            listed=self.listed,
            training_at_post=present and not qualified and center in takes_time,
            trained=self.trained or None,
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
    days_passed = max(0, (today - carryover.day).days) if carryover.day else 0
    if current and on_the_job and days_passed:
        worked = worked | {current: today - _DAY}
    listed = {c: history.listed.get(c, today) if history else today for c in operator.qualified}
    unused_for = timedelta(days=lapse_days)

    def lapse(center: str) -> date:
        days = [
            dates[center] for dates in (operator.last_worked, worked, last_moves) if center in dates
        ]
        day = max(days, default=listed[center]) + unused_for
        if center == current and on_the_job:  # it cannot lapse while they work there
            day = max(day, today + _DAY)
        return min(day, operator.expires.get(center, day))

    lapses = {center: lapse(center) for center in listed}
    qualified = [center for center, day in lapses.items() if day > today]
    if history is None and current and current in qualified:  # the roster says they work there
        worked = {current: today}
        lapses[current] = lapse(current)
    trained = {
        center: progress
        for center, progress in _training_progress(history, days_passed, today).items()
        if center not in qualified and progress.last + max(unused_for, 2 * _DAY) > today
    }
    planned = carryover.planned.get(operator.operator, {} if history else None)
    return OperatorStatus(operator, current, qualified, worked, listed, lapses, trained, planned)


def _training_progress(
    history: OperatorHistory | None, days_passed: int, today: date
) -> dict[str, TrainingProgress]:
    trained = (history.trained if history else None) or {}
    if not (history and history.post and history.training_at_post and days_passed):
        return trained
    before = trained[history.post].days if history.post in trained else 0
    return trained | {history.post: TrainingProgress(days=before + days_passed, last=today - _DAY)}


def joiner_statuses(
    fab: FabSettings,
    arrangements: Arrangements,
    everyone: Iterable[OperatorStatus],
    carryover: PlanCarryover,
) -> list[OperatorStatus]:
    """The status of each operator who has yet to join, as it will be on their first day."""
    joins = {c.operator: c for c in reversed(arrangements.upcoming) if isinstance(c, Join)}
    employed = {status.operator.operator for status in everyone} if joins else set()
    planned_only, lapse_days = (
        PlanCarryover(planned=carryover.planned),
        fab.qualifications.lapse_days,
    )
    return [
        operator_status(join.joiner, planned_only, {}, join.effective, lapse_days)
        for who, join in joins.items()
        if who not in employed
    ]
