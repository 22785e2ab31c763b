"""The shifts that operators work outside the plan, as the sheet's diffs tell of them."""

from collections.abc import Container, Mapping
from datetime import date, timedelta
from functools import cached_property
from typing import Self

from fabstaff.fab.values import ValueObject, omitted_at
from fabstaff.forecasting.forecast import LastWorked
from fabstaff.shifts.diff import SheetDiff, ShiftChange
from fabstaff.staffing.people.carryover import OperatorStatus

_CORRECTABLE_FOR = timedelta(days=93)  # the scheduler keeps this month's overtime and two more


class ExtraShift(ValueObject):
    """One operator's call, loan, swapped shift or recorded overtime."""

    operator: str
    day: date
    shift: int
    work_center: str
    overtime: bool
    renews: bool
    """Whether the qualification held on that day. Working does not revive one that has lapsed."""
    swapped_with: str | None = omitted_at(None)


class ExtraShifts(ValueObject):
    """The extra shifts to come, and those past that a qualification may depend on."""

    shifts: list[ExtraShift] = []

    def after(self, diff: SheetDiff, statuses: Mapping[str, OperatorStatus]) -> Self:
        """The extra shifts once a diff is applied. `statuses` must have those who gain one."""
        shifts = {(each.operator, each.day, each.shift): each for each in self.shifts}
        for change in *diff.changes, *diff.corrections:
            place = change.operator, change.day, change.shift
            shifts.pop(place, None)
            if change.to and _is_extra(change):
                status = statuses.get(change.operator)  # a joiner has none yet
                shifts[place] = ExtraShift(
                    **change.model_dump(include={*ExtraShift.model_fields}),
                    work_center=change.to,
                    renews=not status or _renews(status, change.to, change.day),
                )
        return type(self)(shifts=list(shifts.values()))

    def last_worked(self, today: date) -> list[LastWorked]:
        """Each operator's last extra shift at each center, on the days that are over."""
        latest = _latest([each for each in self.shifts if each.day < today])
        return [
            LastWorked(operator=s.operator, work_center=s.work_center, day=s.day) for s in latest
        ]

    def still_relevant(self, operators: Container[str], today: date) -> Self:
        """These operators' shifts that can still change, and their latest that cannot."""
        open_, settled = list[ExtraShift](), list[ExtraShift]()
        for each in self.shifts:
            if each.operator in operators:
                since = today - _CORRECTABLE_FOR if each.overtime else today
                (open_ if each.day >= since else settled).append(each)
        return type(self)(shifts=[*_latest(settled), *open_])

    def works(self, operator: str, day: date, shift: int, regular: bool) -> bool:
        """Whether an operator works a shift, given whether it is one of their crew's."""
        return self._works.get((operator, day, shift), regular)

    @cached_property
    def _works(self) -> dict[tuple[str | None, date, int], bool]:
        given_up = {(each.swapped_with, each.day, each.shift): False for each in self.shifts}
        return given_up | {(each.operator, each.day, each.shift): True for each in self.shifts}


def gaining_shifts(diff: SheetDiff) -> set[str]:
    """The operators to whom a diff gives an extra shift."""
    return {c.operator for c in (*diff.changes, *diff.corrections) if c.to and _is_extra(c)}


def _is_extra(change: ShiftChange) -> bool:
    return bool(change.overtime or change.lent_from or change.swapped_with)


def _renews(status: OperatorStatus, center: str, day: date) -> bool:
    """Whether a day's work keeps a qualification for longer.

    One without a date of its own counts from when it was first listed, so no earlier day helps.
    """
    since = status.operator.last_worked.get(center) or status.listed.get(center, date.max)
    return since <= day < status.lapses.get(center, day)


def _latest(shifts: list[ExtraShift]) -> list[ExtraShift]:
    """The last of the shifts that renew, for each operator and center."""
    in_order = sorted((each for each in shifts if each.renews), key=lambda each: each.day)
    latest = {(each.operator, each.work_center): each for each in in_order}
    return [each for _, each in sorted(latest.items())]
