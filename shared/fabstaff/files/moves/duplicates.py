"""Numbering the rows of one log that are equal but stand for distinct moves."""

from dataclasses import replace
from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fabstaff.files.moves.columns import MoveColumns
from fabstaff.forecasting.log.movelog import MS_PER_DAY, fingerprints

_QUARTER_HOUR_MS = 900_000  # no time zone changes its offset in between


class ColumnDuplicateNumberer:
    """Gives each move its rank among its equals so far, as `DuplicateNumberer` does for an event.

    Equal rows with a lot are one move exported twice, except in the hour that the end of daylight
    saving repeats: there they may be an hour apart, so they are ranked as well.
    """

    def __init__(self, zone: ZoneInfo) -> None:
        self._zone = zone
        self._seen: dict[int, NDArray[np.uint64]] = {}  # sorted, by day

    def number_duplicates(self, moves: MoveColumns) -> MoveColumns:
        may_be_distinct = (moves.codes("lot") == 0) | self._in_repeated_hour(moves)
        rows = np.flatnonzero(may_be_distinct & (moves.codes("id") == 0))
        if not len(rows):
            return moves
        hashes, days = _content_hashes(moves.take(rows)), moves.ms[rows] // MS_PER_DAY
        order = np.lexsort((hashes, days))
        rank = moves.rank.copy()
        for of_day in np.split(order, np.flatnonzero(np.diff(days[order])) + 1):
            rank[rows[of_day]] = self._ranks(int(days[of_day[0]]), hashes[of_day])
        return replace(moves, rank=rank)

    def _ranks(self, day: int, hashes: NDArray[np.uint64]) -> NDArray[np.int64]:
        seen = self._seen.get(day, hashes[:0])
        self._seen[day] = np.sort(np.concatenate([seen, hashes]), kind="stable")
        before = np.searchsorted(seen, hashes, "right") - np.searchsorted(seen, hashes)
        ranks: NDArray[np.int64] = (
            before + np.arange(len(hashes)) - np.searchsorted(hashes, hashes) + 1
        )
        return ranks

    def _in_repeated_hour(self, moves: MoveColumns) -> NDArray[np.bool_]:
        quarters = moves.ms // _QUARTER_HOUR_MS
        distinct = np.unique(quarters[np.diff(quarters, prepend=-1) != 0])  # quick if in order
        repeated = [quarter for quarter in distinct.tolist() if self._repeats(quarter)]
        inside: NDArray[np.bool_] = np.isin(quarters, repeated) & moves.fab_time
        return inside

    def _repeats(self, quarter: int) -> bool:
        wall_time = datetime(1970, 1, 1, tzinfo=self._zone) + timedelta(minutes=15 * quarter)
        return wall_time.timestamp() < wall_time.replace(fold=1).timestamp()


def _content_hashes(moves: MoveColumns) -> NDArray[np.uint64]:
    """A hash of the fields that identify each move: with a lot, its time, step and center."""
    names = {
        column: np.array([0, *map(hash, names[1:])])[codes]
        for column, (codes, names) in moves.columns.items()
    }
    has_lot = moves.codes("lot") > 0
    has_center = moves.codes("work_center") > 0
    for column, ignored in (
        ("product", has_lot),
        ("operator", has_lot),
        ("tool", has_lot & has_center),
    ):
        if column in names:
            names[column][ignored] = 0
    return fingerprints(moves.ms, moves.fab_time, *names.values())
