"""Parsing a log's times to milliseconds since 1970, a block at once if all have one form."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.values import FIRST_DAY
from fabstaff.files.cells.dates import (
    LONGEST_MOMENT,
    Dates,
    has_hour_before_colon,
    is_clock,
)

_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_ISO_SHAPE = re.compile(r"0000-00-00[ T]00:00(:00(\.0{1,9})?)?")
_FIRST_MS, _LAST_MS = np.array([FIRST_DAY, "2500"], "datetime64[ms]").view(np.int64)  # then Thai
# What may follow the hour, letter by letter, and what each of its digits counts.
_LEAST = np.array(list(b":00:00.000000000"), np.int32)[:, None]
_MOST = np.array(list(b":59:59.999999999"), np.int32)[:, None]
_LEAST_BYTES, _RANGES = _LEAST.astype(np.uint8), (_MOST - _LEAST).astype(np.uint8)
_PAST_THE_HOUR = re.compile(r":\d\d(:\d\d(\.\d{1,9})?)?")
_WORTH_MS = np.array([0, 600_000, 60_000, 0, 10_000, 1_000, 0, 100, 10, 1, 0, 0, 0, 0, 0, 0])
_DOTS_OF_A_CLOCK = re.compile(r"\.(?:(?<=[ T-]\d\d\.)(?=\d\d\.\d\d)|(?<=[ T-]\d\d\.\d\d\.))")
_CACHED = 20_000  # hours: over two years
_EPOCH = datetime(1970, 1, 1)


class Times(NamedTuple):
    """The parsed times of a block of rows."""

    ms: NDArray[np.int64]
    fab_time: NDArray[np.bool_]
    errors: dict[int, ValueError]
    """The error of each row whose time could not be parsed."""


class TimeReader:
    """Parses a column of times by the fastest method that their form allows."""

    def __init__(self, dates: Dates) -> None:
        self._dates = dates
        self._day = lru_cache(_CACHED)(lambda cell: str(dates.day(cell)))
        self._hour = lru_cache(_CACHED)(self._read_hour)

    def read(self, cells: Sequence[str], days: Sequence[str] | None) -> Times:
        """The times in `cells`. `days` has the dates of cells with only a time of day."""
        with suppress(ValueError):
            return _iso(cells)  # the commonest form, four times faster than by hours
        with suppress(ValueError):
            if days and is_clock(cells[0]):
                dated = zip(map(self._day, days), cells, strict=True)
                return self._by_hours(list(map(" ".join, dated)))
            return self._by_hours(cells)
        return self._one_by_one(cells, days)

    def _by_hours(self, cells: Sequence[str]) -> Times:
        """The times, with only each distinct hour parsed as text, as a log has few hours."""
        if not has_hour_before_colon(cells[0]):  # 07.30.00, as Oracle and Db2 write it
            cells = list(map(_DOTS_OF_A_CLOCK.sub, repeat(":"), cells))
        hours, past_the_hour = _aligned_on_the_hour(cells) or _on_the_hour(cells)
        changes = np.append(True, hours[1:] != hours[:-1])
        texts = hours[changes].astype(np.str_).tolist()
        ms, fab_time = np.array(list(map(self._hour, texts)), np.int64)[changes.cumsum() - 1].T
        return Times(ms + past_the_hour, fab_time.astype(bool), {})

    def _read_hour(self, text: str) -> tuple[int, bool]:
        if not has_hour_before_colon(text):
            raise ValueError(text)
        moment = self._dates.moment(text)
        return _ms(moment), moment.tzinfo is None

    def _one_by_one(self, cells: Sequence[str], days: Sequence[str] | None) -> Times:
        times = Times(np.zeros(len(cells), np.int64), np.ones(len(cells), bool), {})
        for at, cell in enumerate(cells):
            try:
                if days and is_clock(cell):
                    cell = f"{self._dates.day(days[at])} {cell}"
                moment = self._dates.moment(cell)
                times.ms[at], times.fab_time[at] = _ms(moment), moment.tzinfo is None
            except ValueError as error:
                times.errors[at] = error
        return times


def _iso(cells: Sequence[str]) -> Times:
    """The times, if all have one ISO form; else raises ValueError. numpy alone takes "today"."""
    shape = cells[0].translate(_AS_ZEROS)
    if _ISO_SHAPE.fullmatch(shape):
        shapes = "\n".join(cells).translate(_AS_ZEROS)
        if f"{shapes}\n" == f"{shape}\n" * len(cells):
            ms = np.array(cells, "datetime64[ms]").view(np.int64)
            if ms.min() >= _FIRST_MS and ms.max() < _LAST_MS:
                return Times(ms, np.ones(len(cells), bool), {})
    raise ValueError(shape)


def with_colons(cell: str, most_digits: int) -> str:
    """A time of day that is written as a number, such as 83000 or 830, as 08:30:00."""
    digits = cell.strip().zfill(most_digits).ljust(len("hhmmss"), "0")
    return f"{digits[:2]}:{digits[2:4]}:{digits[4:]}" if cell.strip().isdecimal() else cell


def _on_the_hour(cells: Sequence[str]) -> tuple[NDArray[Any], NDArray[np.int64]]:
    """The cells with their minutes and seconds zeroed, and the milliseconds taken off."""
    if (longest := max(map(len, cells))) > LONGEST_MOMENT:
        raise ValueError(longest)
    width = longest + len(_LEAST)
    texts = np.array(cells, f"U{width}")
    letters = texts.view(np.int32)
    colons = (letters.reshape(-1, width) == ord(":")).argmax(1) + width * np.arange(len(cells))
    at = colons + np.arange(len(_LEAST))[:, None]
    digits = letters[at] - _LEAST
    digits *= np.logical_and.accumulate((digits >= 0) & (digits <= _MOST - _LEAST))
    letters[at] -= digits
    return texts, _WORTH_MS @ digits


def _aligned_on_the_hour(cells: Sequence[str]) -> tuple[NDArray[Any], NDArray[np.int64]] | None:
    """A faster `_on_the_hour`, if all cells have one length and the clock in one place."""
    clock, width = _PAST_THE_HOUR.search(cells[0]), len(cells[0]) + 1
    text = "\0".join(cells) + "\0"
    is_even = text[width - 1 :: width] == "\0" * len(cells) and len(text) == width * len(cells)
    if not (clock and is_even and text.isascii() and width <= LONGEST_MOMENT):
        return None
    letters = np.frombuffer(bytearray(text, "ascii"), np.uint8).reshape(-1, width)
    past, length = letters.T[slice(*clock.span())], len(clock[0])
    digits = past.copy() - _LEAST_BYTES[:length]  # a letter below its least wraps round
    if (digits > _RANGES[:length]).any() or b":" in letters[:, : clock.start()].tobytes():
        return None
    past[:] = _LEAST_BYTES[:length]
    return letters.view(f"S{width}")[:, 0], _WORTH_MS[:length] @ digits


def _ms(moment: datetime) -> int:
    epoch = _EPOCH.replace(tzinfo=UTC) if moment.tzinfo else _EPOCH
    return (moment - epoch) // timedelta(milliseconds=1)
