"""Judging whether a start rate in the mix can be meant, given the log's own."""

from dataclasses import dataclass
from datetime import date
from statistics import fmean

from fabstaff.fab.calendar import days_from
from fabstaff.fab.production_plan import MixRow, ProductionPlan
from fabstaff.forecasting.forecast import Forecast

_FAR_IN_THE_PAST = 1.25  # times more or less than the log's rate on the same days
_FAR_AHEAD = 2
_OTHER_UNIT = 5  # times; no fab falls this far behind its schedule for weeks
_WAFERS_PER_LOT = 25
_ABOUT = 1.5  # times more or less
_MAYBE_WAFERS = 10  # times, as when only some rows count them
_FEW_LOTS = 10
_STANDARD_ERRORS = 3
_MOST_WEEKS = 8  # to look at before sending; the forecast then checks its whole horizon
_OTHER_UNITS = [
    ("lots a week", 7, 'per = "week"'),
    ("wafers a day", _WAFERS_PER_LOT, 'unit = "wafers"'),
    ("lots a month", 30, 'per = "month"'),
    ("wafers a week", _WAFERS_PER_LOT * 7, 'unit = "wafers" and per = "week"'),
    ("wafers a month", _WAFERS_PER_LOT * 30, 'unit = "wafers" and per = "month"'),
]


@dataclass(frozen=True)
class RateComparison:
    """The lots started a day in the mix, and in the log's latest days."""

    planned: float
    made: float
    days: int
    """How many days of the log `made` is from."""
    week: date | None = None
    """The first day of the coming week that `planned` is for, unless it is for those same days."""
    is_first_week: bool = False
    """Whether that week is the first, in which no fab can start 25 times what it has been."""
    in_pieces: bool = False
    """Whether the log's routes begin at several steps, so that one lot may count several times."""

    @property
    def can_tell(self) -> bool:
        """Whether the log has enough lots for a comparison."""
        return self.made * self.days >= _FEW_LOTS

    @property
    def is_odd(self) -> bool:
        """Whether the two are far apart, on enough lots to tell."""
        if not self.can_tell:
            return False
        lots = self.made * self.days
        far = _FAR_AHEAD if self.week else _FAR_IN_THE_PAST
        by_chance = abs(self.planned - self.made) * self.days < _STANDARD_ERRORS * lots**0.5
        return not (by_chance or 1 / far <= self.planned / self.made <= far)

    @property
    def unit(self) -> float:
        """How many of the mix's units make a lot."""
        if not self.is_odd:
            return 1
        times = self.planned / self.made
        if not self.week:
            return times if times >= _OTHER_UNIT or (0 < times < 1 and self.in_pieces) else 1
        like_wafers = 1 / _ABOUT <= times / _WAFERS_PER_LOT <= _ABOUT
        return _WAFERS_PER_LOT if like_wafers and self.is_first_week else 1

    def is_in_unit(self, total: float) -> bool:
        """Whether a day's total is nearer to the mix's rate than to the log's.

        Other days are in lots, so that rows which put a mistake right count as they are.
        """
        return (total**2 > self.planned * self.made) == (self.unit > 1)

    def other_units(self) -> list[str]:
        """For each unit that would explain the difference, a sentence with its setting."""
        return [
            f"If its file counts {unit}, set {settings} under [files.mix] in fab.toml."
            for unit, factor, settings in _OTHER_UNITS
            if 1 / _ABOUT <= self.planned / self.made / factor <= _ABOUT
        ]

    def question(self) -> str:
        """The two rates, and what to check."""
        planned, made = (f"{rate:,.{int(rate < 100)}f}" for rate in (self.planned, self.made))
        if self.week:
            noticed = f"The mix starts {planned} lots a day in the week from {self.week}"
            advice = "Check that it is meant."
        else:
            noticed = f"The mix has {planned} lots a day for the latest weeks"
            advice = "Check that it counts lots a day, and that a new rate has its own first day."
        if _MAYBE_WAFERS <= (times := self.planned / self.made) <= _WAFERS_PER_LOT * _ABOUT:
            advice = f"That is {times:.0f} times as many. Does the mix count wafers?"
        if self.unit < 1:
            advice = "The log's lots begin at several steps, and so seem to get new ids on the way."
        return f"{noticed}, but the log shows {made} started a day. {advice}"

    def warning(self) -> str:
        """The question, and what the forecast does meanwhile."""
        done = "follows the mix"
        if self.unit > 1:
            done = f"divides the mix by {self.unit:.3g}"
        elif self.unit < 1:
            done = f"counts each lot of the mix as {1 / self.unit:.3g} of the log's"
        return " ".join([self.question(), f"The forecast {done}.", *self.other_units()])


def question_about(forecast: Forecast, rows: list[MixRow], *, replace: bool) -> str | None:
    """What to ask before these rows go into the mix, if they are far from the log's rate."""
    if not (logged := forecast.logged_starts):
        return None
    plan = ProductionPlan(mix=forecast.mix).with_mix(rows, replace=replace)
    recent = {profile.product: profile.lots_per_day[0] for profile in forecast.products}

    def total(day: date) -> float:
        in_force = {row.product: row.lots_per_day for row in plan.mix_from(day) if row.since <= day}
        return sum((recent | in_force).values())

    for week in sorted({max(row.since, forecast.start) for row in rows})[:_MOST_WEEKS]:
        planned = fmean(map(total, days_from(week, 7)))
        if (check := RateComparison(planned, logged.lots_per_day, logged.days, week)).is_odd:
            return check.question()
    return None
