"""Deciding which days each figure of a sheet is for."""

import re
from datetime import date, timedelta
from itertools import pairwise

from fabstaff.fab.names import fold
from fabstaff.files.cells.periods import Period, period_from
from fabstaff.files.cells.units import Per
from fabstaff.files.readers.schedules.evidence import Evidence, are_multiples
from fabstaff.files.readers.schedules.figures import Figure, Figures

_RATE_TITLE = re.compile("from(date)?|since|validfrom|effective(date|from)|生效日期?")
_DAYS: dict[Per, int] = {"day": 1, "week": 7, "month": 31, "quarter": 92, "year": 366}


class Timing:
    """The days that each figure of a sheet is for."""

    def __init__(self, figures: Figures, evidence: Evidence, is_quantity: bool) -> None:
        """With `is_quantity`, something shows that the figures are no rates of lots a day."""
        self._figures, self._sheet, sheet = figures, figures.sheet, figures.sheet
        self._days = [period.first for period in figures.periods if not period.days]
        self._following = dict(pairwise(period.first for period in figures.periods))
        self.spacing = _spacing_of(self._days)
        title = "" if sheet.period_at is None else sheet.titles[sheet.period_at]
        self._lists_changes = bool(_RATE_TITLE.fullmatch(fold(title)))
        self._is_single_days = False
        self.doubt = ""
        """The warning, if one is due, that figures read as rates a day may be something else."""
        self.per: Per | None = sheet.settings.per or evidence.first(lambda said: said.per)
        """The time that a figure is for, unless that is its own period."""
        hint = evidence.first(lambda said: said.hinted_per)
        if not self.per and len(self._days) < len(figures.periods):
            self._doubt_hint(hint)
        elif not self.per and self._days:
            self.per = self._per_of_dates(hint, is_quantity)

    def span(self, figure: Figure) -> Period:
        """The days of a figure. One without a length is a rate, which holds until the next."""
        first, days = period = figure.period
        if figure.until:
            return Period(first, (figure.until - first).days + 1)
        if days or self._is_single_days:
            is_rate = self.per == "day" and self._sheet.schedule.table == "mix" and days != 1
            return Period(first) if is_rate else Period(first, days or 1)
        if self.per == "period" or not self.per:
            return self.to_next_date(first)
        is_regular = self.per == self.spacing or len(self._days) == 1
        if self.per in ("day", "year") or self._lists_changes or not is_regular:
            return period
        return _period_at(first, self.per)

    def days_of(self, span: Period) -> int:
        """The number of days to divide a figure by."""
        if self.per in (None, "period"):
            return span.days or 1
        if self.per == "year":
            return date(span.first.year, 12, 31).timetuple().tm_yday
        middle = span.first + timedelta((span.days or 1) // 2)
        is_own = span.days and 0 <= _DAYS[self.per] - span.days <= 3 and self.per != "week"
        return (span.days if is_own else period_from(middle, self.per).days) or 1

    def to_next_date(self, first: date) -> Period:
        """The days from a date to the next. The last date has as long as the one before."""
        if following := self._following.get(first):
            return Period(first, (following - first).days)
        step = (first - self._figures.periods[-2].first).days if self._following else 1
        is_month = 28 <= step <= 31 and first.day == 1
        return period_from(first, "month") if is_month else Period(first, step)

    def _doubt_hint(self, hint: Per | None) -> None:
        """Warn if a "daily" plan has a column for each month."""
        shortest = min(period.days or 1 for period in self._figures.periods)
        if hint and hint != "period" and _DAYS[hint] + 3 < shortest:
            advice = self._sheet.source.advice("per", f'"{hint}"')
            self._sheet.warn(
                f"each figure is read as for its whole period. If it is for a {hint}, {advice}, "
                'else "period".'
            )

    def _per_of_dates(self, hint: Per | None, is_quantity: bool) -> Per | None:
        """The time that a figure under a bare date is for, where nothing states it."""
        spacing, sheet = self.spacing, self._sheet
        if is_quantity and any(figure.until for figure in self._figures.written):
            return "period"
        is_alone = is_quantity and len(self._days) == 1
        if hint and hint != "day" and (hint == spacing or is_alone):
            return hint
        is_regular = spacing not in (None, "day")
        if is_quantity and is_regular and hint != "day":
            advice = sheet.source.advice("per", f'"{spacing}"')
            cause = f"each figure is read as for a {spacing}, like the dates"
            sheet.warn(f'{cause}. If so, {advice}, else "day".')
            return spacing
        if is_quantity and not self._lists_changes and (spacing == "day" or not sheet.is_wide):
            self._is_single_days = True
            if spacing != "day":
                advice = sheet.source.advice("periods", '"days"')
                sheet.warn(
                    f"each figure is read as the starts of its date alone. If so, {advice}; if "
                    'it is a rate, per = "day".'
                )
            return None
        if hint != "day" and (is_quantity or (is_regular and self._may_be_longer())):
            other = spacing if is_regular else "week"
            advice = sheet.source.advice("per", f'"{other}"')
            cause = "each figure is read as for a day"
            self.doubt = f'{cause}. If it is for a {other}, {advice}, else "day".'
        return "day"

    def _may_be_longer(self) -> bool:
        """Whether regular dates raise a doubt. Two do so only with figures that suit their step."""
        sheet, values = self._sheet, [figure.value for figure in self._figures.written]
        is_named = sheet.schedule.figure in sheet.index and not sheet.settings.columns
        fill_months = self.spacing != "week" and are_multiples(values, 1) and max(values) >= 28
        suit = fill_months or are_multiples(values, 7) or are_multiples(values, 25)
        return not is_named and (len(self._days) > 2 or suit)


def _spacing_of(days: list[date]) -> Per | None:
    """The regular step between some sorted dates, of which a few may be missing."""
    steps = [(later - day).days for day, later in pairwise(days)]
    if not steps or min(steps) == 1:
        return "day" if steps else None
    if min(steps) == 7 and not any(step % 7 for step in steps):
        return "week"
    if len({day.day for day in days}) == 1 or all(map(_is_month_end, days)):
        return "month" if min(steps) <= 31 else "quarter" if 89 <= min(steps) <= 92 else None
    weeks = next((place for place, step in enumerate(steps) if step != 7), 0)
    return "period" if weeks > 1 and all(day.day == 1 for day in days[weeks + 1 :]) else None


def _period_at(day: date, per: Per) -> Period:
    """The week, month or quarter that begins on a day, or the month that ends on it."""
    period = period_from(day, "week" if per == "week" else "month" if per == "month" else "quarter")
    return period if _is_month_end(day) else Period(day, period.days)


def _is_month_end(day: date) -> bool:
    return (day + timedelta(1)).day == 1
