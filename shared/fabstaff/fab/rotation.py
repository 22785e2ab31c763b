"""Whether the crews' patterns themselves keep the working-time rules of `[sheet]`.

Shifts count at their usual length, so a change of the clocks makes no lawful rotation unlawful.
"""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import pairwise
from math import lcm

from fabstaff.errors import list_some
from fabstaff.fab.calendar import days_from, shift_name
from fabstaff.fab.settings import FabSettings

_WEEK = 7
_LONGEST_RULE = 32  # days; no rule looks further
_MOST_CREWS = 8


def rotation_warnings(fab: FabSettings) -> Iterator[str]:
    """A warning for each rule that the rotation breaks, with each crew's first breach of it."""
    rules, rotations = fab.sheet, [_Rotation(fab, crew) for crew in fab.shifts.crews]
    for setting, breaches in [
        ("min_rest_hours", _Rotation.short_rests),
        ("max_consecutive_days", _Rotation.long_runs),
        ("max_hours_per_7_days", _Rotation.long_weeks),
    ]:
        if found := [breach for each in rotations if (breach := next(breaches(each), None))]:
            yield (
                f"The rotation itself breaks sheet.{setting} ({getattr(rules, setting):g}): "
                f"{list_some(found, _MOST_CREWS, '; ')}. Change shifts.crews, or the rule."
            )


class _Rotation:
    """One crew's shifts for a whole cycle, and far enough into the next to see the wrap-around.

    Closed weekdays count as days off. Closed dates do not, as the pattern outlasts them.
    """

    def __init__(self, fab: FabSettings, crew: str) -> None:
        shifts = fab.shifts.model_copy(update={"closed_dates": []})
        first = fab.start or shifts.rotation_start
        assert first
        self._crew, self._rules, self._shifts = crew, fab.sheet, shifts
        cycle = lcm(len(shifts.crews[crew]), _WEEK if shifts.closed_weekdays else 1)
        turns = (
            (day, shifts.worked_by(crew, day)) for day in days_from(first, cycle + _LONGEST_RULE)
        )
        self._worked = {day: shift for day, shift in turns if shift is not None}

    def short_rests(self) -> Iterator[str]:
        per_day = self._shifts.per_day
        for (before, last_shift), (day, shift) in pairwise(self._worked.items()):
            shifts_off = (day - before).days * per_day + shift - last_shift - 1
            if (rest := shifts_off * 24 / per_day) < self._rules.min_rest_hours:
                start = datetime.combine(day, self._shifts.day_starts) + timedelta(shift / per_day)
                name = shift_name(day, shift, start)
                yield f"crew {self._crew} rests {rest:.3g} hours before {name}"

    def long_runs(self) -> Iterator[str]:
        days = self._rules.max_consecutive_days + 1
        for first in self._worked:
            if self._days_worked(first, days) == days:
                yield f"crew {self._crew} works {days} days in a row from {first}"

    def long_weeks(self) -> Iterator[str]:
        if (most := self._rules.max_hours_per_7_days) is None:
            return
        for first in self._worked:
            hours = self._days_worked(first, _WEEK) * 24 / self._shifts.per_day
            if hours > most:
                yield f"crew {self._crew} works {hours:.4g} hours in the 7 days from {first}"

    def _days_worked(self, first: date, count: int) -> int:
        return sum(day in self._worked for day in days_from(first, count))
