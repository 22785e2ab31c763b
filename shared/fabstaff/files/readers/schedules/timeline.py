"""Placing a schedule's labels in the calendar, where one alone may not say what it means."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from fabstaff.errors import InputError
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.periods import (
    WEEK_ENDING,
    Form,
    Length,
    Period,
    Reading,
    dated,
    is_work_week,
    period_from,
    readings,
    year_in,
)
from fabstaff.files.cells.units import measure_in, plain_words
from fabstaff.files.diagnostics import quote
from fabstaff.files.settings.schedules import ScheduleSettings
from fabstaff.files.tables.rows import RowSource

_LENGTHS: dict[Length, str] = {
    "week": r"week|\b(?:ww|wk|kw|w/[ce])\b|woche|[週周주]",
    "month": r"month|monat|yyyymm|[月월]",
    "quarter": r"quart|qtr|季",
    "day": r"\bday|\btag|日(?!期)",
}
_NEAR_YEARS = 5
_NEAR_DAYS = 92
_USUAL_STEP = timedelta(60)  # so that a step of up to eight months counts as one forward


class Label(NamedTuple):
    """What a schedule calls a period, with the year or month that stands above or beside it."""

    text: str
    parent: str = ""


class Timeline:
    """The period of each label of one sheet. The labels are read together, as a run."""

    def __init__(
        self,
        labels: Iterable[Label],
        source: RowSource,
        period_at: int | None,
        settings: ScheduleSettings,
        today: date,
    ) -> None:
        self._source, self._settings, self._today = source, settings, today
        self._set_length = next((each for each in _LENGTHS if f"{each}s" == settings.periods), None)
        self._warn = partial(source.diagnostics.warn, source.location())
        self._labels = [label for label in dict.fromkeys(labels) if label.text]
        above = [" ".join(row) for row in source.above]
        self._captions = [*above[::-1], source.sheet, source.path.stem]
        corner = above[-1:] + source.header.titles[:1]
        self._heading = " ".join(corner if period_at is None else [source.header.titles[period_at]])
        self._named = _length_in(self._heading if period_at is not None else "")
        parents = {label.parent for label in self._labels}
        if len(parents) == len(self._labels) and all(map(is_work_week, parents)):
            self._named = "week"
        texts = [dated(label.text).text for label in self._labels]
        self._dates = source.dates([], [text for text in texts if not readings(text)])
        self._readings = self._read()
        self._periods = self._placed()
        self.period = cache(self._period)
        """A label's period. Raises ValueError if it has none."""

    @property
    def has_work_weeks(self) -> bool:
        return any(reading.length == "week" for reading in self._readings.values())

    def _period(self, label: Label) -> Period:
        text, is_week, is_last_day, last = dated(label.text)
        if label not in self._periods:
            if label in self._readings:
                raise ValueError(f"{quote(label.text)} is not in the calendar. Check its year.")
            if self._readings and not is_date(text):
                examples = "WW06 or Feb-26"
                raise ValueError(f"{quote(text)} is not a date, or a period such as {examples}.")
        first, days = period = self._periods.get(label) or Period(self._dates.day(text))
        if days:
            return period
        if last:
            return self._range(first, last)
        if is_last_day or WEEK_ENDING.search(self._heading):
            return Period(first - timedelta(6), 7)
        length = "week" if is_week else self._set_length or self._named
        is_bare = length == "day" and not self._set_length
        return period_from(first, length) if length and not is_bare else period

    def _range(self, first: date, last: str) -> Period:
        """The days from `first` to the soonest day that `last` can mean."""
        days = [each for each in readings(last).values() if each.length == "day"]
        ends = [self._in_year(day, first.year + step) for day in days for step in (0, 1)]
        ends = ends or [Period(self._dates.day(last))]
        if not (later := [end.end for end in ends if end and end.first >= first]):
            raise ValueError(f"{quote(last)} is before {first}, on which its period begins.")
        return Period(first, (min(later) - first).days)

    def _read(self) -> dict[Label, Reading]:
        """Each label that is no whole date, in the form that fits all those of its shape."""
        shapes = defaultdict[str, dict[Label, Mapping[Form, Reading]]](dict)
        has_whole_dates, by_month = False, any(map(_is_week_of_month, self._labels))
        for label in self._labels:
            text = dated(label.text).text
            if forms := _with_parent(text, label.parent, by_month):
                shape = re.sub(r"\d{1,2}", "9", re.sub(r"[^\W\d]+", "a", text))
                shapes[shape][label] = forms
            else:
                has_whole_dates = True
        found: dict[Label, Reading] = {}
        for run in shapes.values():
            form = self._form_of(run)
            if form and not (form.startswith("day") and has_whole_dates):
                found |= {label: forms[form] for label, forms in run.items() if form in forms}
        return {label: found[label] for label in self._labels if label in found}

    def _form_of(self, run: Mapping[Label, Mapping[Form, Reading]]) -> Form | None:
        by_form = defaultdict[Form, list[Reading]](list)
        for forms in run.values():
            for form, reading in forms.items():
                by_form[form].append(reading)
        most = max(map(len, by_form.values()))
        fitting = {form: found for form, found in by_form.items() if len(found) == most}
        example = next(iter(run)).text
        is_bare = len(example) <= 2 and example.isdecimal()
        if len(fitting) == 1 and not is_bare:
            return next(iter(fitting))
        if days := [form for form in fitting if form.startswith("day")]:
            if "month" in fitting and not is_bare and self._are_months(fitting["month"], example):
                return "month"
            if not is_bare or not (self._set_length or self._named or _length_in(self._heading)):
                return days[0] if len(days) == 1 else self._day_order(fitting, example)
        if (length := self._set_length or self._named) in fitting:
            return length
        if is_bare:
            return self._bare_form(fitting, example)
        return self._week_or_month(fitting, example) if example.isdecimal() else "month"

    def _bare_form(self, fitting: Mapping[Form, list[Reading]], example: str) -> Form | None:
        if (length := _length_in(self._heading)) in fitting:
            return length
        if len(fitting.get("week", ())) < len(self._labels):
            return None  # a slip among other labels
        advice = self._source.advice("periods", '"weeks"', '"months"')
        raise InputError(f"{self._source.name}: what period is {quote(example)}? To say, {advice}.")

    def _are_months(self, months: list[Reading], example: str) -> bool:
        """Whether labels such as `Feb-26` are months: near today, and less than a year apart."""
        if length := self._set_length:
            return length == "month"
        counts = sorted(12 * (month.year or 0) + month.number for month in months)
        near = _NEAR_YEARS if len(months) > 1 else 1
        are_near = any(abs(count // 12 - self._today.year) <= near for count in counts)
        is_dated = dated(example).text != example
        return are_near and not is_dated and all(b - a < 12 for a, b in pairwise(counts))

    def _day_order(self, fitting: Mapping[Form, list[Reading]], example: str) -> Form:
        if order := self._settings.date_order:
            return "day first" if order == "DMY" else "day"
        forms: tuple[Form, Form] = "day", "day first"
        weekly = [form for form in forms if _is_weekly(self._run(fitting[form]))]
        if len(weekly) == 1 or fitting["day"] == fitting["day first"]:
            return weekly[0] if weekly else "day"
        advice = self._source.advice("date_order", '"DMY"', '"MDY"')
        raise InputError(
            f"{self._source.name}: {quote(example)} may have the day or the month first. "
            f"To say which, {advice}."
        )

    def _week_or_month(self, fitting: Mapping[Form, list[Reading]], example: str) -> Form:
        """The form of labels such as 202606, none of which is above 12."""
        for measure in map(measure_in, [*self._captions, *self._source.header.titles]):
            for length in "week", "month":
                if length in (measure.per, measure.hinted_per) and length in fitting:
                    return "week" if length == "week" else "month"
        if len({month.year for month in fitting["month"]}) > 1:
            return "month"  # weeks would have run on to 52
        weeks, months = (self._distance(self._run(fitting[form])) for form in ("week", "month"))
        cause = f"{quote(example)} may be a week or a month"
        if weeks == months and len(fitting["month"]) < 12:
            advice = self._source.advice("periods", '"weeks"', '"months"')
            raise InputError(f"{self._source.name}: {cause}. To say which, {advice}.")
        form: Form = "week" if weeks < months and len(fitting["month"]) < 12 else "month"
        advice = self._source.advice("periods", f'"{form}s"')
        self._warn(f"{cause}, and is read as a {form}. If that is right, {advice}.")
        return form

    def _placed(self) -> dict[Label, Period]:
        run = list(self._readings.values())
        periods = self._run(run)
        if run and not any(each.year for each in run) and not self._stated_year():
            self._check_year([period for period in periods if period])
        return {
            label: Period(period.first) if reading.length == "day" else period
            for (label, reading), period in zip(self._readings.items(), periods, strict=True)
            if period
        }

    def _check_year(self, periods: list[Period]) -> None:
        if periods and self._distance(periods) > _NEAR_DAYS:
            year = periods[0].first.year
            advice = self._source.advice("year", str(year))
            self._warn(f"the periods have no year, so begin in {year}. If that is right, {advice}.")

    def _stated_year(self) -> int | None:
        years = (year for year in map(year_in, self._captions) if is_near(year, self._today))
        return self._settings.year or next(years, None)

    def _run(self, run: Sequence[Reading]) -> list[Period | None]:
        """The periods of some readings, with the missing years that fit best."""
        if all(reading.year for reading in run):
            return [self._in_year(reading, reading.year or 0) for reading in run]
        if self._settings.year:
            return self._run_from(self._settings.year, run)
        known = next(filter(None, (reading.year for reading in run)), None)
        stated = known or self._stated_year()
        year = stated or self._today.year
        runs = [self._run_from(first, run) for first in (year, year - 1, year + 1)]
        if known:
            return min(runs, key=lambda periods: _span(periods)[1] - _span(periods)[0])
        if stated:
            return max(runs, key=lambda each: sum(p.first.year == stated for p in each if p))
        return min(runs, key=lambda periods: (periods.count(None), self._distance(periods)))

    def _run_from(self, year: int, run: Sequence[Reading]) -> list[Period | None]:
        """The periods if the first is in `year`, and each is near the last one of its length."""
        periods, latest = list[Period | None](), dict[Length, Period]()
        for reading in run:
            near = latest.get(reading.length) or next(reversed(latest.values()), None)
            if reading.year or not near:
                period = self._in_year(reading, reading.year or year)
            else:
                choices = [self._in_year(reading, near.first.year + step) for step in (-1, 0, 1)]
                fitting = [choice for choice in choices if choice]
                if reading.length not in latest:  # totals by quarter may follow all the months
                    first, end = _span(periods)
                    fitting = [p for p in fitting if p.first < end and first < p.end] or fitting
                aim = near.first + _USUAL_STEP
                period = min(fitting, key=lambda p: abs(p.first - aim), default=None)
                if period and reading.length in latest and abs(period.first - aim).days > 300:
                    period = None  # such as a week 53 that only next year has
            periods.append(period)
            if period:
                latest[reading.length] = period
        return periods

    def _in_year(self, reading: Reading, year: int) -> Period | None:
        with suppress(ValueError):
            return reading.in_year(year, self._settings.first_week)
        return None

    def _distance(self, periods: Sequence[Period | None]) -> int:
        """The days from today to a run. Those to a past run count double: a plan looks ahead."""
        first, end = _span(periods)
        return max(0, (first - self._today).days, 2 * ((self._today - end).days + 1))


def is_near(year: int | None, today: date) -> bool:
    """Whether a number is a year that a plan may be for, as a target of 2000 wafers is not."""
    return year is not None and abs(year - today.year) <= _NEAR_YEARS


def _month_of(parent: str) -> Reading | None:
    return None if parent.isdecimal() else readings(parent).get("month")


def _is_week_of_month(label: Label) -> bool:
    """Whether a week's number is too low for the month above it to be a week of the year."""
    week, month = readings(label.text).get("week"), _month_of(label.parent)
    return bool(
        is_work_week(label.text) and week and month and week.number < 4 and 1 < month.number < 12
    )


def _with_parent(text: str, parent: str, by_month: bool) -> Mapping[Form, Reading]:
    """A label's readings, with the year or the month that its parent supplies."""
    forms = readings(text)
    if not (forms and parent):
        return forms
    year, month = year_in(parent), _month_of(parent)
    if month and text.isdecimal() and len(text) <= 2:
        return {**forms, "day": Reading("day", year, month.number, int(text))}
    if month and by_month and (week := forms.get("week")):
        return {"week": week._replace(year=year, month=month.number)}
    # Week 1 may stand under December, and week 53 under January.
    shift = {(12, 1): 1, (1, 52): -1, (1, 53): -1}
    found = {}
    for form, each in forms.items():
        step = shift.get((month.number, each.number), 0) if month and form == "week" else 0
        found[form] = each._replace(year=each.year or (year and year + step))
    return found


def _length_in(heading: str) -> Length | None:
    text = plain_words(heading)
    return next((length for length, words in _LENGTHS.items() if re.search(words, text)), None)


def _span(periods: Sequence[Period | None]) -> tuple[date, date]:
    placed = [period for period in periods if period] or [Period(date.min)]
    return min(period.first for period in placed), max(period.end for period in placed)


def _is_weekly(periods: Sequence[Period | None]) -> bool:
    steps = {(b.first - a.first).days for a, b in pairwise(filter(None, periods))}
    return steps == {7}
