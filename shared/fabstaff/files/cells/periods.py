"""Parsing the labels of weeks, months and quarters, such as `WW06` and `Feb-26`."""

import re
from calendar import monthrange
from datetime import date, timedelta
from functools import lru_cache
from typing import Literal, NamedTuple
from unicodedata import normalize

from fabstaff.fab.names import trim
from fabstaff.fab.values import FIRST_DAY
from fabstaff.files.cells.dates import LAST_DAY, LONGEST_MOMENT, is_date

Length = Literal["day", "week", "month", "quarter"]
Form = Length | Literal["day first"]
"""A way to read a label. `2/3` is 3 February as a "day", and 2 March as a "day first"."""

_MONTHS = [
    *["jan(?:uary?)?", "feb(?:ruary?)?", "mar(?:ch)?|märz?|mrz", "apr(?:il)?", "ma[yi]"],
    *["jun[ei]?", "jul[yi]?", "aug(?:ust)?", "sep(?:t|tember)?", "o[ck]t(?:ober)?"],
    *["nov(?:ember)?", "de[cz](?:ember)?"],
]
_NUMERALS = ["一", "二", "三", "四", "五", "六", "七", "八", "九", "十", "十一", "十二"]
_NAME = rf"(?P<n>{'|'.join(_MONTHS)})\.?"
_N, _DAY = r"(?P<n>\d\d?|十[一二]?|[一二三四五六七八九])", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_GAP = r"[-\s/.,_'\u2019年년]{0,3}"
_FULL_YEAR = r"(?:19|2[05])\d\d"
_YEAR = rf"(?:cy|y|'|民國|民国)?(?P<year>{_FULL_YEAR}|1[01]\d|[1-4]\d)"
_BEFORE, _AFTER = rf"(?:{_YEAR}{_GAP})?", rf"(?!(?<=\d)\d){_GAP}{_YEAR}"
_WEEK = r"(?:ww|wk|w|(?:work ?)?week|[kc]w)[-\s.#]{0,2}"
_RUN_TOGETHER = r"(?P<year>20\d\d|2[1-9]|3\d)(?P<n>\d\d)"
_SEPARATED = rf"(?P<year>{_FULL_YEAR})[-/. ](?P<n>\d\d?)", rf"{_N}[-/. ](?P<year>{_FULL_YEAR})"
_PATTERNS: dict[Form, list[str]] = {
    "month": [
        _BEFORE + _NAME,
        _NAME + _AFTER,
        rf"{_BEFORE}m{_N}",
        rf"(?:{_YEAR}[-\s/.年년]{{1,3}})?{_N} ?[月월]份?",
        r"(?P<year>1[01]\d)[-/.]?(?P<n>\d\d)",
        r"(?P<year>1[01]\d)[-/.](?P<n>\d)",
        r"(?P<n>\d\d?)[-/.](?P<year>[1-4]\d)",
        *(_RUN_TOGETHER, *_SEPARATED, _N),
    ],
    "week": [
        _BEFORE + _WEEK + _N,
        _WEEK + _N + _AFTER,
        rf"{_WEEK}(?P<year>20\d\d|[1-4]\d)[-/. ]?(?P<n>\d\d)",
        rf"{_WEEK}\d(?P<n>\d\d)",  # W606, after the year's last digit
        rf"(?:{_YEAR}[-\s/.年년]{{1,3}})?[第제]? ?{_N} ?[週周주]",
        *(_RUN_TOGETHER, *_SEPARATED, _N),
    ],
    "quarter": [
        rf"{_BEFORE}q{_N}",
        rf"q(?P<n>\d){_GAP}{_YEAR}",
        rf"(?P<n>\d)q(?:{_GAP}{_YEAR})?",
        rf"{_BEFORE}第?{_N}(?:季度?|四半期|분기)",
        _N,
    ],
    "day": [
        rf"{_NAME}[-\s/]?{_DAY}",
        rf"{_DAY}[-\s/.]{{0,2}}{_NAME}",
        rf"{_N} ?[月월] ?{_DAY} ?[日일號号]?",
        rf"{_N}[-/]{_DAY}",
    ],
    "day first": [rf"{_DAY}[-/]{_N}", rf"{_DAY}\.{_N}\."],
}
_MOST: dict[Form, int] = {"week": 53, "quarter": 4}
_REMARK = re.compile(r"\s?\(.*\)$|(?<=\d)\s\d+[-/.月]\w+\b.*")
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)(?:[a-z]*day)?[.,]? ")
_WEEK_OF = re.compile(r"(?:w/?[cb]|w(?:ee)?k\.? (?:comm\w*|begin\w*|start\w*|of))\b[.: ]*")
WEEK_ENDING = re.compile(r"(?:\bw/e|^we|\bw(?:ee)?k\.? ?end(?:ing|ed|s)?)\b[.: ]*", re.IGNORECASE)
_TO = re.compile(r" ?[~\u2013至] ?| (?:-|to|bis) |(?<=/\d)-(?=\d+/)|(?<=/\d\d)-(?=\d+/)")
_YEAR_IN_TEXT = re.compile(r"(?<![\d/.-])(?:(20\d\d)(?![\d/.-]|年\d+月\d)|(1[01]\d)年)")


class Period(NamedTuple):
    """A stretch of days, or a bare date that has yet to be given a length."""

    first: date
    days: int | None = None

    @property
    def end(self) -> date:
        """The day after the period."""
        return self.first + timedelta(self.days or 1)


class Reading(NamedTuple):
    """What a label says in one form. Its year may be left to the labels around it."""

    length: Length
    year: int | None
    number: int
    """The number of the week or quarter, or else of the month."""
    day: int = 1
    month: int | None = None
    """The month in which a week is counted, if weeks are not counted through the year."""

    def in_year(self, year: int, first_week: date | None = None) -> Period:
        """The period. Raises ValueError if the year has no such week or day."""
        if not FIRST_DAY.year < year < LAST_DAY.year:
            raise ValueError(f"{year} is out of range")
        if self.length != "week":
            month = 3 * self.number - 2 if self.length == "quarter" else self.number
            return period_from(date(year, month, self.day), self.length)
        first = _week_one(year, first_week)
        if self.month:  # as in a year, week 1 is the one with the 4th
            first += timedelta(weeks=(date(year, self.month, 4) - first).days // 7)
        first += timedelta(weeks=self.number - 1)
        if first >= _week_one(year + 1, first_week):
            raise ValueError(f"{year} has no week {self.number}")
        return Period(first, 7)


class DatedLabel(NamedTuple):
    """A label without the words that make its date the first or the last day of a period."""

    text: str
    is_week: bool = False
    is_last_day: bool = False
    last: str = ""
    """The last day, if the label is a range."""


def period_from(day: date, length: Length) -> Period:
    """The day or week that begins on a day, or the calendar month or quarter that holds it."""
    if length in ("day", "week"):
        return Period(day, 7 if length == "week" else 1)
    count = 3 if length == "quarter" else 1
    first = day.month - (day.month - 1) % count
    days = sum(monthrange(day.year, month)[1] for month in range(first, first + count))
    return Period(date(day.year, first, 1), days)


def is_period(label: str) -> bool:
    """Whether a label may name a day, week, month or quarter."""
    text = dated(label).text
    return bool(readings(text)) or is_date(text)


def is_work_week(label: str) -> bool:
    """Whether a label can only be a week's number."""
    return readings(label).keys() == {"week"} and not label.isdecimal()


@lru_cache(maxsize=4096)
def dated(label: str) -> DatedLabel:
    """A label taken apart: `w/c 2 Feb` is a week from 2 Feb, and `2/2~2/8` a range from 2/2."""
    text = _plain(label)
    if len(text) > LONGEST_MOMENT or is_date(label):
        return DatedLabel(label)
    for words in _WEEK_OF, WEEK_ENDING:
        if found := words.match(text):
            return DatedLabel(text[found.end() :], is_week=True, is_last_day=words is WEEK_ENDING)
    first, *last = _TO.split(text, maxsplit=1)
    if last and (is_date(first) or {"day", "day first"} & readings(first).keys()):
        return DatedLabel(first, last=last[0])
    return DatedLabel(label)


@lru_cache(maxsize=4096)
def readings(label: str) -> dict[Form, Reading]:
    """What a label says in each form that fits it. A whole date fits none."""
    text = _plain(label)
    if len(text) > LONGEST_MOMENT or is_date(text):
        return {}
    return _readings(text) or _readings(_REMARK.sub("", _WEEKDAY.sub("", text)))


def year_in(text: str) -> int | None:
    """The year of a label such as `Feb-26`, or the only year that a title names."""
    if len(text) > 3 and (alone := re.fullmatch(rf"(?:fy ?)?{_YEAR}[年년]?度?", _plain(text))):
        return _year(alone["year"])
    if period := readings(text).get("month") or readings(text).get("quarter"):
        return period.year
    years = {_year(western or roc) for western, roc in _YEAR_IN_TEXT.findall(_plain(text))}
    return years.pop() if len(years) == 1 else None


def _plain(label: str) -> str:
    return " ".join(normalize("NFKC", trim(label)).lower().split())


def _readings(text: str) -> dict[Form, Reading]:
    found = {}
    for form, patterns in _PATTERNS.items():
        for match in filter(None, (re.fullmatch(pattern, text) for pattern in patterns)):
            parts = match.groupdict()
            number, day = _number(parts["n"]), int(parts.get("day", 1))
            if 1 <= number <= _MOST.get(form, 12) and 1 <= day <= 31:
                year = _year(parts["year"]) if parts.get("year") else None
                found[form] = Reading("day" if form == "day first" else form, year, number, day)
                break
    return found


def _number(text: str) -> int:
    if text.isdecimal():
        return int(text)
    names = _NUMERALS if text in _NUMERALS else _MONTHS
    return next(number for number, name in enumerate(names, start=1) if re.fullmatch(name, text))


def _year(digits: str) -> int:
    """A year of two digits, of Taiwan's three, of Thailand's 25xx, or as it stands."""
    year = int(digits)
    return year + (2000 if year < 100 else 1911 if year < 1000 else -543 if year >= 2500 else 0)


def _week_one(year: int, first_week: date | None) -> date:
    """The first day of a year's week 1: by ISO, or on the weekday of `first_week` and near it."""
    if first_week is None:
        return date.fromisocalendar(year, 1, 1)
    years_on = year - (first_week + timedelta(183)).year
    return first_week + timedelta(weeks=round(years_on * 365.2425 / 7))
