"""The days that a plan covers, their periods, and the shifts that each crew works in them."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from typing import Self

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import FabSettings
from fabstaff.staffing.costs.requirements import Bools, running_shifts


@dataclass(frozen=True)
class Horizon:
    """A plan's days. Days and shifts are given by their index: shift 0 is the first of day 0."""

    days: list[date]
    today: date
    """The day on which the plan is made. It is the first day, unless the forecast is stale."""
    per_day: int
    period_days: int
    shifts: dict[str | None, Bools]
    """The shifts that each crew works. With no crews, None is the paper's one team.

    That team works every shift of an open day. Beside named crews, None has the shifts that are run
    although no crew works them.
    """

    @classmethod
    def of(
        cls, fab: FabSettings, first: date, count: int, today: date, crews: Iterable[str]
    ) -> Self:
        """The horizon for a roster with these crews. A crew without a pattern works no shifts."""
        days, per_day = days_from(first, count), fab.shifts.per_day
        named = sorted(crews)
        shifts: dict[str | None, Bools] = {}
        for crew in dict.fromkeys([*fab.shifts.crews, *named] if named else []):
            turns = [
                fab.shifts.worked_by(crew, d) if crew in fab.shifts.crews else None for d in days
            ]
            shifts[crew] = np.array([turn == shift for turn in turns for shift in range(per_day)])
        running = running_shifts((fab if named else fab.without_crews()).shifts, days).ravel()
        unworked = running & ~np.any([np.zeros_like(running), *shifts.values()], axis=0)
        if unworked.any() or not named:
            shifts[None] = unworked
        return cls(days, today, per_day, fab.planning.period_days, shifts)

    @cached_property
    def crews(self) -> set[str | None]:
        """The crews that operators can be in."""
        return set(filter(None, self.shifts)) or {None}

    @property
    def has_periods(self) -> bool:
        return self.period_days < len(self.days)

    @cached_property
    def period_starts(self) -> list[int]:
        """Periods count from 1 January of the year 1, a Monday, so all plans have the same."""
        later = [
            index
            for index, day in enumerate(self.days)
            if day > self.today and (day.toordinal() - 1) % self.period_days == 0
        ]
        return [0, *later] if self.has_periods else [0]

    def first_crews(self) -> list[str | None]:
        """For each shift, the first of the crews that work it."""
        crews = list(self.shifts)
        return [crews[index] for index in np.argmax(list(self.shifts.values()), axis=0)]

    def index(self, day: date) -> int:
        """The first day of the horizon on which something dated `day` holds, or the end."""
        return 0 if day <= self.today else min((day - self.days[0]).days, len(self.days))

    def date_of(self, index: int) -> date:
        return self.days[0] + timedelta(days=index)
