"""Parsing dates and times as people, databases and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import cached_property, lru_cache
from itertools import groupby, islice
from operator import itemgetter
from typing import Literal, get_args

from fabstaff.fab.names import trim
from fabstaff.fab.values import FIRST_DAY
from fabstaff.files.cells.calendars import Years, in_plain_words, western_year
from fabstaff.files.cells.names import check_intact
from fabstaff.files.diagnostics import AmbiguousValueError, quote

Order = Literal["DMY", "MDY", "YMD"]

_ORDERS: tuple[Order, ...] = get_args(Order)
LONGEST_MOMENT = 80  # letters
LAST_DAY = date(2999, 12, 31)
_SERIAL_ZERO = datetime(1899, 12, 30)
_AFTERNOON = {"p", "下午", "午後", "오후"}

_CLOCK = r"""
    (?P<half_before>上午|下午|午前|午後|오전|오후)? \s*
    (?P<hour>\d\d?)
    (?: (?: : | \.(?=\d\d\.\d\d) ) (?P<minute>\d\d)
        (?: [:.] (?P<second>\d\d) (?: [.,:] (?P<fraction>\d+) )? )?
      | (?=\s*[ap]\.?m) )
    \s* (?: (?P<half>[ap]) \.?m\.? )?
    \s* (?P<zone> Z | UTC | GMT | (?:UTC|GMT)? [+-]\d\d? (?: :?\d\d )? )?
"""
_BARE_CLOCK = re.compile(_CLOCK, re.VERBOSE | re.IGNORECASE)
_MOMENT = re.compile(rf"(?P<day>.{{6,}}?) (?:[\s,T_-]+|\sat\s) {_CLOCK}", _BARE_CLOCK.flags)
_COMPACT_YEAR = r"0[89]\d|1[0-4]\d|\d{4}"  # of three digits in Taiwan
_COMPACT_DAY = re.compile(rf"({_COMPACT_YEAR})(\d\d)(\d\d)")
_COMPACT = re.compile(
    rf"((?:{_COMPACT_YEAR})\d{{4}})[ T_-]?(\d\d)(\d\d)(\d\d)?(?:\.?(\d{{3,6}}))?(Z|[+-]\d{{4}})?"
)
_SERIAL = re.compile(r"[3-7]\d{4}([.,]\d+)?")
_THREE_NUMBERS = re.compile(r"(\d{1,4}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d{1,4})[.日일]?")
_WEEKDAY = re.compile(
    r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]?\s+|\s*\(\w{1,3}\)$", re.IGNORECASE
)
_CALENDAR_WORD = re.compile(
    "(?<![a-z])(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec|mon|tue|wed|thu|fri|sat|sun)",
    re.IGNORECASE,
)
_MINUTES_ONLY = re.compile(r"\d\d:\d\d[.,]\d")
_ZONE_NAME = re.compile(r":\d\d.*\s(?![AP]M|UTC|GMT)([A-Z]{2,5})$")


class OutOfRangeError(ValueError):
    """A date in a year that is too early or too late to be meant."""

    def __init__(self, day: date, text: str) -> None:
        super().__init__(f"{quote(text)} is in the year {day.year}. Check the date.")
        self.day = day


def is_clock(cell: str) -> bool:
    """Whether a cell is a time of day without a date."""
    return bool(_BARE_CLOCK.fullmatch(_plain(cell)))


def is_date(cell: str) -> bool:
    """Whether a cell is a date in some order of day and month, with or without a time."""
    text = _plain(cell)
    return bool(_SERIAL.fullmatch(text) or _interpretations(_split(text)[0]))


def has_hour_before_colon(cell: str) -> bool:
    """Whether the first colon follows an hour from 0 to 23, as it does not in `7 AM +08:00`."""
    text = trim(cell)
    clock = _split(text)[1]
    return bool(clock and clock.end("hour") == text.find(":") and int(clock["hour"]) < 24)


class Dates:
    """A parser of one table's dates. Other cells or a setting must settle `01/02/2026`."""

    def __init__(
        self,
        cells: Callable[[], Iterable[str]],
        order: Order | None,
        advice: str,
        years: Years | None = None,
    ) -> None:
        self._cells, self._order, self._advice = cells, order, advice
        self._years = years or Years()
        self.written_like: list[Dates] = []
        """The parsers of other files from the same export, whose dates may settle the order."""
        self._midnight = lru_cache(maxsize=4096)(self._start_of)

    def day(self, cell: str) -> date:
        """A cell's date as written, without any time of day."""
        text = _plain(cell)
        if _SERIAL.fullmatch(text):
            return _from_serial(text).date()
        return self._midnight(_split(text)[0]).date()

    def moment(self, cell: str) -> datetime:
        """A cell's date and time. It has a time zone only if the cell has an offset."""
        text = _plain(cell)
        day, clock = _split(text)
        if clock:
            return _at(self._midnight(day), clock)
        moment = _from_serial(text) if _SERIAL.fullmatch(text) else self._midnight(day)
        # Some programs leave out the time at midnight. Where most cells have none it would be a
        # guess, and one that in most fabs falls in the production day before.
        if moment.time() == time() and not self._mostly_timed:
            raise ValueError(f"{quote(text)} has no time of day. Write it as 2026-01-05 07:30:00.")
        return moment

    def _start_of(self, text: str) -> datetime:
        if not (interpretations := _interpretations(text, self._years.are_thai)):
            raise _not_a_date(text)
        self._years.check(text, min(interpretations.values()).year)
        if len(interpretations) < len(_ORDERS) or len(set(interpretations.values())) > 1:
            orders, source = self._orders
            interpretations = {
                order: day for order, day in interpretations.items() if order in orders
            }
            if not interpretations:
                raise AmbiguousValueError(
                    f"{quote(text)} has day and month in another order than {source}. "
                    "Write the file's dates in one way."
                )
        if len(set(interpretations.values())) > 1 and (order := self._order_elsewhere):
            interpretations = (
                {order: interpretations[order]} if order in interpretations else interpretations
            )
        day, *others = sorted(set(interpretations.values()))
        if others:
            choices = " or ".join(f"{each.day} {each:%B %Y}" for each in [day, *others])
            raise AmbiguousValueError(f"{quote(text)} could be {choices}. {self._advice}")
        return datetime.combine(_checked(day, text), time())

    @cached_property
    def _orders(self) -> tuple[set[Order], str]:
        """The orders that the table's dates leave open, and what ruled out the others."""
        if self._order:
            return {self._order}, f"the date order that is set, {self._order}"
        orders, source = set(_ORDERS), ""
        for cell, interpretations in _one_date_a_day(self._cells(), self._years.are_thai):
            if set() < (fitting := orders & interpretations.keys()) < orders:
                orders, source = fitting, quote(cell)
                if len(orders) == 1:
                    break
        return orders, source

    @cached_property
    def _order_elsewhere(self) -> Order | None:
        orders = set(_ORDERS).intersection(*(other._orders[0] for other in self.written_like))
        return orders.pop() if len(orders) == 1 else None

    @cached_property
    def _mostly_timed(self) -> bool:
        texts = [text for text in map(_plain, islice(self._cells(), 1000)) if is_date(text)]
        timed = (_split(text)[1] or re.fullmatch(r"\d+[.,]0*[1-9]\d*", text) for text in texts)
        return 2 * sum(map(bool, timed)) > len(texts)


def _one_date_a_day(cells: Iterable[str], thai: bool) -> Iterator[tuple[str, dict[Order, date]]]:
    """One cell with its possible dates, from each run of cells that begin alike."""
    for _, same_day in groupby(cells, itemgetter(slice(len("Mon 12/31/26")))):
        for cell in same_day:
            if interpretations := _interpretations(_split(_plain(cell))[0], thai):
                yield cell, interpretations
                break


def _plain(cell: str) -> str:
    return trim(cell if cell.isascii() else in_plain_words(cell))


def _split(text: str) -> tuple[str, re.Match[str] | None]:
    """The date, and the clock time if there is one."""
    if len(text) > LONGEST_MOMENT:
        return text, None
    if compact := _COMPACT.fullmatch(text):
        day, hour, minute, second, fraction, zone = compact.groups("")
        text = f"{day} {hour}:{minute}:{second or '00'}.{fraction or 0}{zone}"
    return (moment["day"], moment) if (moment := _MOMENT.fullmatch(text)) else (text, None)


@lru_cache(maxsize=4096)
def _interpretations(text: str, thai: bool = False) -> dict[Order, date]:
    """The date under each order that gives one. An unambiguous date is the same in all."""
    text = _WEEKDAY.sub("", text)
    numbers = _THREE_NUMBERS.fullmatch(text) or _COMPACT_DAY.fullmatch(text)
    if not numbers:
        return dict.fromkeys(_ORDERS, day) if (day := _with_month_name(text, thai)) else {}
    interpretations = {}
    for order in _ORDERS:
        year, month, of_month = (numbers[order.index(part) + 1] for part in "YMD")
        if len(of_month) <= 2:
            with suppress(ValueError):
                interpretations[order] = date(western_year(year, thai), int(month), int(of_month))
    return (
        dict.fromkeys(_ORDERS, interpretations["YMD"])
        if len(numbers[1]) > 2 and interpretations
        else interpretations
    )


def _with_month_name(text: str, thai: bool) -> date | None:
    may_be_a_date = _CALENDAR_WORD.search(text) and re.search(r"\d", text)
    if len(text) > 40 or ":" in text or not may_be_a_date:
        return None
    from dateutil.parser import parse  # slow to load, and seldom needed

    # Before the date is made, as 29 February 2567 exists only among Thai years.
    year = r"(?<!\d)(25\d\d(?!\d)|[4-9]\d$)" if thai else r"(?<!\d)25\d\d(?!\d)"
    text = re.sub(year, lambda digits: str(western_year(digits[0], thai)), text)
    with suppress(ValueError, OverflowError):
        # dateutil takes a missing part from its default, so a whole date is the same under two.
        one, other = (parse(text, default=datetime(2000 + n, n, n), ignoretz=True) for n in (1, 3))
        if one == other and one.time() == time():
            return date(one.year, one.month, one.day)
    return None


def _at(midnight: datetime, clock: re.Match[str]) -> datetime:
    hour, minute, second = int(clock["hour"]), int(clock["minute"] or 0), int(clock["second"] or 0)
    if (half := clock["half"] or clock["half_before"]) and hour <= 12:
        hour = hour % 12 + 12 * (half.lower() in _AFTERNOON)
    seconds = (hour * 60 + minute) * 60 + second
    if minute > 59 or second > 60 or seconds > 24 * 3600:
        raise ValueError(f"{quote(clock.string)} has a time that no clock shows")
    microseconds = int(fraction[:6].ljust(6, "0")) if (fraction := clock["fraction"]) else 0
    moment = midnight + timedelta(0, seconds, microseconds)
    return moment.replace(tzinfo=_zone(zone)) if (zone := clock["zone"]) else moment


@lru_cache(maxsize=100)
def _zone(text: str) -> timezone:
    if not (offset := re.search(r"([+-])(\d\d??):?(\d\d)?$", text)):
        return UTC
    sign, hours, minutes = offset.groups("0")
    if int(hours) > 14 or int(minutes) > 59:
        raise ValueError(f"{quote(text)} is not the offset of any time zone")
    return timezone(int(f"{sign}1") * timedelta(hours=int(hours), minutes=int(minutes)))


def _from_serial(text: str) -> datetime:
    """A spreadsheet's day number as a time, rounded to the second.

    Unrounded, 07:00 written as .291666 would fall in the production day before.
    """
    moment = _SERIAL_ZERO + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    _checked(moment.date(), text)
    return moment


def _checked(day: date, text: str) -> date:
    if not FIRST_DAY <= day <= LAST_DAY:
        raise OutOfRangeError(day, text)
    return day


def _not_a_date(text: str) -> ValueError:
    check_intact(text)
    if _MINUTES_ONLY.fullmatch(text):
        return AmbiguousValueError(
            f"{quote(text)} has only minutes and seconds: the date was lost when a spreadsheet "
            "saved the file. Export it again, or format the column as yyyy-mm-dd hh:mm:ss and "
            "save the original again."
        )
    if is_clock(text):
        return ValueError(f'{quote(text)} has no date. Add it, or a column "date".')
    if zone := _ZONE_NAME.search(text):
        return ValueError(
            f"{quote(text)}: {zone[1]} does not tell the offset from UTC. "
            "Write one such as +08:00, or leave it out for fab time."
        )
    return ValueError(
        f"{quote(text)} is not a date. Write it as 2026-01-05 or 2026-01-05 07:30:00."
    )
