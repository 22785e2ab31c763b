"""Counting a move log's names and days while it is read, without keeping its moves."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.settings import FabSettings
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.moves.columns import MoveColumns
from fabstaff.forecasting.log.movelog import MS_PER_DAY

RECENT_DAYS = 28

_EPOCH = date(1970, 1, 1)
_MOST_NAMES = 50_000  # in a column; more are ids of some kind, and would fill the memory


class NameTally:
    """How many moves have each name in a column, with the first's place and the last's day."""

    def __init__(self, column: str) -> None:
        self._column = column
        self.moves = Counter[str]()
        self.first: dict[str, CellLocation] = {}
        self.last_day: dict[str, date] = {}

    def add(self, batch: MoveColumns, days: NDArray[np.int64]) -> None:
        if self._column not in batch.columns or len(self.moves) > _MOST_NAMES:
            return
        (codes, names), location = batch.columns[self._column], batch.file.at(self._column)
        counts, last = np.bincount(codes), np.zeros(len(names), np.int64)
        np.maximum.at(last, codes, days)
        first = np.full(len(names), np.iinfo(np.int64).max)
        np.minimum.at(first, codes, batch.row)
        for code in (np.flatnonzero(counts[1:]) + 1).tolist():
            name, day = names[code], _date_of(int(last[code]))
            if name not in self.moves:
                self.first[name] = replace(location, row=int(first[code]))
            self.moves[name] += int(counts[code])
            self.last_day[name] = max(day, self.last_day.get(name, day))


class LogTally:
    """A log's moves by production day and work center, and the names in it."""

    def __init__(self, fab: FabSettings, today: date) -> None:
        self._fab, self._today = fab, today
        self._by_day = defaultdict[date, Counter[str | None]](Counter)
        self.work_centers, self.tools = NameTally("work_center"), NameTally("tool")
        self.has_lots = False
        self.operators, self.products = NameTally("operator"), NameTally("product")
        numbers = {center: number for number, center in enumerate(fab.center_ids, start=1)}
        self._number_of_center = lambda name: numbers.get(name, 0)
        self._number_of_tool = lru_cache(_MOST_NAMES)(
            lambda tool: numbers.get(fab.center_of_tool(tool) or tool, 0)
        )

    def __len__(self) -> int:
        return sum(moves.total() for moves in self._by_day.values())

    def counting(self, batches: Iterable[MoveColumns]) -> Iterator[MoveColumns]:
        """The same batches, each counted as it passes."""
        for batch in batches:
            if batch.are_duplicates:  # passed on only for the days on which people last worked
                yield batch
                continue
            days = self._production_days(batch)
            self.has_lots |= "lot" in batch.columns
            centers = batch.by_name("work_center", self._number_of_center, np.int64)
            if (by_tool := batch.codes("work_center") == 0).any():
                self.tools.add(batch.take(by_tool), days[by_tool])
                centers[by_tool] = batch.by_name("tool", self._number_of_tool, np.int64)[by_tool]
            for tally in self.work_centers, self.operators, self.products:
                tally.add(batch, days)
            self._count(days, centers)
            yield batch

    @property
    def span(self) -> tuple[date, date]:
        """The production days of the first move and the last."""
        return min(self._by_day), max(self._by_day)

    @property
    def recent_days(self) -> list[date]:
        """The four weeks up to the latest day before today with a move, from their first move."""
        if not (past := [day for day in self._by_day if day < self._today]):
            return []
        last = max(past)
        first = min(day for day in past if (last - day).days < RECENT_DAYS)
        return [first + timedelta(offset) for offset in range((last - first).days + 1)]

    def daily_moves(self) -> dict[str, float]:
        """Each work center's mean moves on the recent days."""
        days = self.recent_days
        moves = sum((self._by_day.get(day, Counter()) for day in days), Counter[str | None]())
        return {center: moves[center] / len(days) for center in self._fab.center_ids if days}

    def _production_days(self, batch: MoveColumns) -> NDArray[np.int64]:
        """Each move's day since 1970. Today's offset from UTC is near enough for all of them."""
        starts = datetime.combine(self._today, self._fab.shifts.day_starts)
        offset = self._fab.zone.utcoffset(starts) or timedelta()
        since_midnight = starts - datetime.combine(self._today, time())
        ahead, late = (each // timedelta(milliseconds=1) for each in (offset, since_midnight))
        days: NDArray[np.int64] = (batch.ms + ahead * ~batch.fab_time - late) // MS_PER_DAY
        return days

    def _count(self, days: NDArray[np.int64], centers: NDArray[np.int64]) -> None:
        names = [None, *self._fab.center_ids]
        cells, counts = np.unique(days * len(names) + centers, return_counts=True)
        for cell, count in zip(cells.tolist(), counts.tolist(), strict=True):
            day, center = divmod(cell, len(names))
            self._by_day[_date_of(day)][names[center]] += count


def _date_of(days_since_1970: int) -> date:
    return _EPOCH + timedelta(days_since_1970)
