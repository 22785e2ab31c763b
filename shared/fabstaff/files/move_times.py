"""A log's times as milliseconds since 1970, a block of rows at once where they are all alike."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from itertools import repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.values import FIRST_DAY
from fabstaff.files.dates import LAST_DAY, Dates, is_clock

_AS_ZEROS = str.maketrans("123456789", "0" * 9)
_ISO_SHAPE = re.compile(r"0000-00-00[ T]00:00(:00(\.0{1,9})?)?")
_FIRST_MS, _LAST_MS = np.array([FIRST_DAY, LAST_DAY], "datetime64[ms]").view(np.int64)
_EPOCH = datetime(1970, 1, 1)
_SECONDS_A_DAY = 86_400


class Times(NamedTuple):
    ms: NDArray[np.int64]
    fab_time: NDArray[np.bool_]
    faults: dict[int, ValueError]
    """By row."""


class TimeReader:
    def __init__(self, dates: Dates) -> None:
        self._dates = dates
        self._midnight = lru_cache(4096)(lambda day: _ms(dates.moment(f"{day} 00:00")))
        self._since_midnight = lru_cache(_SECONDS_A_DAY)(self._read_clock)

    def read(self, cells: Sequence[str], days: Sequence[str] | None) -> Times:
        """`days` are the dates of those cells that have only a time of day."""
        with suppress(ValueError):
            return _iso(cells)
        with suppress(ValueError):
            return self._by_halves(cells, days)
        return self._one_by_one(cells, days)

    def _by_halves(self, cells: Sequence[str], days: Sequence[str] | None) -> Times:
        """A log has few days and at most 86,400 clock times, so each is read only once."""
        clocks = cells
        if not (days and is_clock(cells[0])):
            between = " " if " " in cells[0] else "T"
            days, _, clocks = zip(*map(str.partition, cells, repeat(between)), strict=True)
        midnights = np.fromiter(map(self._midnight, days), np.int64)
        marked = np.fromiter(map(self._since_midnight, clocks), np.int64)
        return Times(midnights + (marked >> 1), marked & 1 == 1, {})

    def _read_clock(self, clock: str) -> int:
        """Twice the milliseconds, and one more for fab time."""
        if not is_clock(clock):
            raise ValueError(clock)
        moment = self._dates.moment(f"{FIRST_DAY} {clock}")
        return 2 * (_ms(moment) - int(_FIRST_MS)) + (moment.tzinfo is None)

    def _one_by_one(self, cells: Sequence[str], days: Sequence[str] | None) -> Times:
        times = Times(np.zeros(len(cells), np.int64), np.ones(len(cells), bool), {})
        for at, cell in enumerate(cells):
            try:
                if days and is_clock(cell):
                    cell = f"{self._dates.day(days[at])} {cell}"
                moment = self._dates.moment(cell)
                times.ms[at], times.fab_time[at] = _ms(moment), moment.tzinfo is None
            except ValueError as error:
                times.faults[at] = error
        return times


def _iso(cells: Sequence[str]) -> Times:
    """Raises ValueError unless all cells are of one plain form. numpy alone would take "today"."""
    shape = cells[0].translate(_AS_ZEROS)
    if _ISO_SHAPE.fullmatch(shape):
        shapes = "\n".join(cells).translate(_AS_ZEROS)
        if f"{shapes}\n" == f"{shape}\n" * len(cells):
            ms = np.array(cells, "datetime64[ms]").view(np.int64)
            if ms.min() >= _FIRST_MS and ms.max() < _LAST_MS:
                return Times(ms, np.ones(len(cells), bool), {})
    raise ValueError(shape)


def _ms(moment: datetime) -> int:
    epoch = _EPOCH.replace(tzinfo=UTC) if moment.tzinfo else _EPOCH
    return (moment - epoch) // timedelta(milliseconds=1)
