"""State carried from plan to plan: who is where, what is planned, and what each one has done."""

from collections.abc import Container, Iterable
from datetime import date, timedelta
from typing import NamedTuple

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Operator
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Join
from fabstaff.fab.values import ValueObject
from fabstaff.staffing.bulk import unchecked

_DAY = timedelta(days=1)
_OLD_MOVE = timedelta(days=300)  # a live forecast forgets an operator after a year with no move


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
    """For each center, the last day on which the operator was assigned there and qualified.

    Their last move there counts too, once it is so old that forecasts may soon leave it out.
    """
    listed: dict[str, date]
    """The day each qualification was first seen, from which it lapses if it has no other date."""
    training_at_post: bool = False
    """Whether the operator was there for training that takes time, and not away."""
    trained: dict[str, TrainingProgress] | None = None

    def after(self, days: int, last: date) -> tuple[dict[str, date], dict[str, TrainingProgress]]:
        """`worked` and `trained` after so many days at the assigned center, up to `last`."""
        worked, trained = self.worked, self.trained or {}
        if self.post and days > 0 and self.qualified_at_post:
            worked = worked | {self.post: last}
        if self.post and days > 0 and self.training_at_post:
            before = trained[self.post].days if self.post in trained else 0
            trained = trained | {self.post: TrainingProgress(days=before + days, last=last)}
        return worked, trained


_history = unchecked(OperatorHistory)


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
        return _history(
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
    history, unused_for = carryover.records.get(operator.operator), _DAY * lapse_days
    if history is None:
        current, listed = operator.work_center, dict.fromkeys(operator.qualified, today)
        lapses = _lapses(operator, listed, unused_for, last_moves)
        worked: dict[str, date] = {}
        trained: dict[str, TrainingProgress] = {}
        if current and lapses.get(current, today) > today:  # the roster says they work there
            worked = {current: today}
            lapses = _lapses(operator, listed, unused_for, last_moves, worked)
    else:
        current, listed = (
            history.post,
            {c: history.listed.get(c, today) for c in operator.qualified},
        )
        # An assignment that did not last until the next day does not count.
        days_passed = (today - (carryover.day or today)).days
        worked, trained = history.after(days_passed, today - _DAY)
        lapses = _lapses(operator, listed, unused_for, last_moves, worked)
        if current and history.qualified_at_post and current in lapses:
            tomorrow = today + _DAY  # it cannot lapse while they work there
            lapses[current] = min(
                max(lapses[current], tomorrow), operator.expires.get(current, date.max)
            )
        trained = {
            center: progress
            for center, progress in trained.items()
            if lapses.get(center, today) <= today <= progress.last + unused_for
        }
    old = today - _OLD_MOVE
    worked = worked | {c: d for c, d in last_moves.items() if worked.get(c, date.min) < d < old}
    qualified = [center for center, day in lapses.items() if day > today]
    planned = carryover.planned.get(operator.operator, {} if history else None)
    return OperatorStatus(operator, current, qualified, worked, listed, lapses, trained, planned)


def _lapses(
    operator: Operator, listed: dict[str, date], unused_for: timedelta, *records: dict[str, date]
) -> dict[str, date]:
    """The day on which each qualification ends, given some records of the days last worked."""
    last_worked = dict(operator.last_worked)
    for record in filter(None, records):
        last_worked |= {c: max(day, last_worked.get(c, day)) for c, day in record.items()}
    lapses = {c: last_worked.get(c, day) + unused_for for c, day in listed.items()}
    for center, day in operator.expires.items():
        if center in lapses:
            lapses[center] = min(lapses[center], day)
    return lapses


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
