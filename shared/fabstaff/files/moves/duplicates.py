"""Dropping the rows that repeat a move, and numbering those that are equal but are not repeats."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import groupby
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fabstaff.files.moves.columns import MoveColumns, earlier_equals, groups
from fabstaff.files.moves.left_out import LeftOut, Reason
from fabstaff.files.moves.verdicts import Facts, Verdicts, judged
from fabstaff.files.sources.spill import Spill
from fabstaff.forecasting.log.movelog import MS_PER_DAY, fingerprints

_QUARTER_HOUR_MS = 900_000  # no time zone changes its offset in between
_ID_LIFE_MS = 91 * MS_PER_DAY  # the usual history, beyond which a forecast compares no ids

_Seen = Spill[NDArray[np.uint64]]
"""The hashes of the rows so far, by day."""


def one_row_an_id(batches: Iterable[MoveColumns], left_out: LeftOut) -> Iterator[MoveColumns]:
    """The earliest row of each id, and the rows that have none."""

    def describe(moves: MoveColumns) -> Facts:
        return {"key": moves.hashes("id"), "ms": moves.ms, "content": _identities(moves)}

    for moves, verdicts in judged(batches, describe, _judge_ids):
        yield from left_out.sift(moves, verdicts)


def _judge_ids(rows: Facts) -> Verdicts:
    order = np.lexsort((rows["ms"], rows["key"]))
    id, ms, content = (rows[name][order] for name in ("key", "ms", "content"))
    repeats = (id[1:] == id[:-1]) & (np.diff(ms) < _ID_LIFE_MS)
    verdicts = np.zeros(len(order), np.uint8)
    verdicts[order[1:]] = repeats * np.where(np.diff(content), Reason.SAME_ID, Reason.RESENT)
    return verdicts


class Deduplicator:
    """Tells repeats from distinct moves among the rows without an id, as a forecast does.

    Equal rows with a lot are one move exported twice, except in the hour that the end of daylight
    saving repeats: there they may be an hour apart. Those, and equal rows without a lot, get their
    rank within their file, as `DuplicateNumberer` gives it within an event.
    """

    def __init__(self, zone: ZoneInfo, left_out: LeftOut) -> None:
        self._zone, self._left_out = zone, left_out

    def within_files(self, batches: Iterable[MoveColumns]) -> Iterator[MoveColumns]:
        for _, of_file in groupby(batches, lambda moves: moves.part):
            seen = _Seen()
            for moves in of_file:
                yield from [moves] if moves.are_duplicates else self._distinct(moves, seen)

    def between_files(self, batches: Iterable[MoveColumns]) -> Iterator[MoveColumns]:
        """The moves that no earlier file has with the same rank."""
        seen = _Seen()
        for moves in batches:
            before = _count_seen(moves, fingerprints(_identities(moves), moves.rank), seen)
            overlaps = (before > 0) & (not moves.are_duplicates)
            yield from self._left_out.sift(moves, overlaps * np.uint8(Reason.OVERLAP))

    def _distinct(self, moves: MoveColumns, seen: _Seen) -> Iterator[MoveColumns]:
        identities = _identities(moves)
        if not (before := _count_seen(moves, identities, seen)).any():
            return iter([moves])
        is_ranked = (moves.codes("lot") == 0) | self._in_repeated_hour(moves)
        details = fingerprints(identities, *map(moves.codes, ("product", "operator", "tool")))
        differs = (earlier_equals(identities) > 0) & (earlier_equals(details) == 0)
        verdicts = ((before > 0) & ~is_ranked) * np.where(differs, Reason.COINCIDES, Reason.EQUAL)
        return self._left_out.sift(replace(moves, rank=before + 1), verdicts.astype(np.uint8))

    def _in_repeated_hour(self, moves: MoveColumns) -> NDArray[np.bool_]:
        quarters = moves.ms // _QUARTER_HOUR_MS
        distinct = np.unique(quarters[np.diff(quarters, prepend=-1) != 0])  # quick if in order
        repeated = [quarter for quarter in distinct.tolist() if self._repeats(quarter)]
        inside: NDArray[np.bool_] = np.isin(quarters, repeated) & moves.fab_time
        return inside

    def _repeats(self, quarter: int) -> bool:
        wall_time = datetime(1970, 1, 1, tzinfo=self._zone) + timedelta(minutes=15 * quarter)
        return wall_time.timestamp() < wall_time.replace(fold=1).timestamp()


def _count_seen(moves: MoveColumns, hashes: NDArray[np.uint64], seen: _Seen) -> NDArray[np.int64]:
    """How many earlier rows have the hash of each move without an id. Adds the moves to `seen`."""
    counts, plain = np.zeros(len(moves), np.int64), np.flatnonzero(moves.codes("id") == 0)
    for day, among in groups(moves.ms[plain] // MS_PER_DAY):
        own = hashes[rows := plain[among]]
        counts[rows] = earlier_equals(np.concatenate([*seen[day], own]))[-len(own) :]
        seen.add(day, own)
    return counts


def _identities(moves: MoveColumns) -> NDArray[np.uint64]:
    """A hash of the fields that identify each move: with a lot, its time, step and place."""
    lot, center = moves.hashes("lot"), moves.hashes("work_center")
    place = center if center.all() else np.where(center, center, moves.hashes("tool"))
    identities = fingerprints(moves.ms * 2 + moves.fab_time, lot, moves.hashes("step"), place)
    if lot.all():
        return identities
    details = fingerprints(identities, *map(moves.hashes, ("product", "operator", "tool")))
    return np.where(lot, identities, details)
