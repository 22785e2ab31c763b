"""The moves received, packed into 29 bytes each.

The log holds moves as they were reported and depends on no setting. So moves can arrive before
the config, and a corrected time zone or a new work center applies to the past as well.
"""

from array import array
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime
from hashlib import blake2b
from itertools import repeat
from operator import itemgetter, sub
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.moves import Move
from fabstaff.forecasting.log.string_pool import StringPool

MS_PER_DAY = 86_400_000
RECORD = np.dtype(
    [
        ("ms", "<i8"),  # since 1970
        ("fab_time", "?"),  # whether `ms` is a reading of the fab's clock, and not an instant
        ("id", "<u8"),  # a digest from `FIRST_ID` up, or else the rank less one
        ("lot", "<u4"),  # this and the rest are codes
        ("operation", "<u4"),
        ("operator", "<u4"),
    ]
)
FIRST_ID = 2**63
Records = NDArray[np.void]

_PAGE = 256  # records to a stored page: a new move rewrites one page, not its whole day
_EPOCH = {True: datetime(1970, 1, 1), False: datetime(1970, 1, 1, tzinfo=UTC)}


class Operation(NamedTuple):
    """The part of a move that many moves share."""

    product: str | None
    step: str | None
    work_center: str | None
    tool: str | None


class MoveLog:
    """Packed moves in a block for each day, which can be saved and restored in pages."""

    def __init__(self) -> None:
        self.lots, self.operators = StringPool[str | None](None), StringPool[str | None](None)
        self.lots[""] = self.operators[""] = 0
        self._operations = StringPool[tuple[Any, ...]]((None,) * len(Operation._fields))
        self._pools: dict[str, StringPool[Any]] = {
            "lot": self.lots,
            "operator": self.operators,
            "operation": self._operations,
        }
        self._blocks: dict[int, Records] = {}  # by `ms // MS_PER_DAY`
        self._saved: dict[int, int] = {}  # how many records of each block
        self._unsaved_blocks: set[int] = set()
        self._dropped_pages: set[str] = set()

    def __len__(self) -> int:
        return sum(map(len, self._blocks.values()))

    @property
    def operations(self) -> list[Operation]:
        """Every operation, in the order of their codes."""
        return [Operation(*(part or None for part in op)) for op in self._operations.in_order]

    def blocks(self) -> Iterator[Records]:
        """All records, about a day at a time."""
        return (self._blocks[day] for day in sorted(self._blocks))

    def add(self, records: Records) -> NDArray[np.bool_]:
        """Add the records that the log lacks, and return a mask of the added records."""
        days = records["ms"] // MS_PER_DAY
        added = np.zeros(len(records), bool)
        for day in np.unique(days).tolist():
            block = self._blocks.get(day, records[:0])
            rows = np.flatnonzero(days == day)
            rows = rows[_unseen(records.take(rows), block)]
            if len(rows):
                self._blocks[day] = concat_records(block, records.take(rows))
                self._unsaved_blocks.add(day)
                added[rows] = True
        return added

    def pack(self, moves: Sequence[Move]) -> Records:
        """The moves as records to `add`. This is ingest's hot path, so its loops stay inside C."""
        records = np.zeros(len(moves), RECORD)
        if not moves:
            return records
        columns, absent = _columns(moves), [None] * len(moves)
        records["ms"], records["fab_time"] = _since_1970(columns["time"])
        operations = zip(*(columns.get(name, absent) for name in Operation._fields), strict=True)
        records["operation"] = self._operations.encode(operations)
        for name, codes in ("lot", self.lots), ("operator", self.operators):
            if name in columns:
                records[name] = codes.encode(columns[name])
        if "id" in columns or "rank" in columns:
            labels = zip(columns.get("id", absent), columns.get("rank", absent), strict=True)
            ids = (_digest(move_id) if move_id else (rank or 1) - 1 for move_id, rank in labels)
            records["id"] = array("Q", ids)
        return records

    def prune_before(self, day: date) -> None:
        """Drop the moves stamped with an earlier date, and the names that only they used."""
        first = (day - _EPOCH[True].date()).days
        if not (dropped := [number for number in self._blocks if number < first]):
            return
        for number in dropped:
            del self._blocks[number]
            self._unsaved_blocks.discard(number)
            pages = range(-(-self._saved.pop(number, 0) // _PAGE))
            self._dropped_pages.update(f"moves/{number}/{page}" for page in pages)
        for column, pool in self._pools.items():
            used = np.zeros(len(pool.in_order), bool)
            for block in self._blocks.values():
                used[block[column]] = True
            pool.free(np.flatnonzero(~used).tolist())

    def unsaved_pages(self) -> dict[str, bytes | None]:
        """The pages changed since the last call, with None for each page that was dropped."""
        pages: dict[str, bytes | None] = dict.fromkeys(self._dropped_pages)
        self._dropped_pages.clear()
        for column, pool in self._pools.items():
            pages |= {f"{column}s/{number}": page for number, page in pool.unsaved_pages().items()}
        while self._unsaved_blocks:
            day = self._unsaved_blocks.pop()
            block, saved = self._blocks[day], self._saved.get(day, 0)
            for first in range(saved - saved % _PAGE, len(block), _PAGE):
                pages[f"moves/{day}/{first // _PAGE}"] = block[first : first + _PAGE].tobytes()
            self._saved[day] = len(block)
        return pages

    @classmethod
    def from_pages(cls, pages: Mapping[str, bytes]) -> "MoveLog":
        """The log that wrote these pages. Names without a slash are not the log's."""
        by_table: dict[str, dict[int, bytes]] = {}
        for name, page in pages.items():
            table, slash, number = name.rpartition("/")
            if slash:
                by_table.setdefault(table, {})[int(number)] = page
        log = cls()
        for table, numbered in by_table.items():
            in_order = [numbered[number] for number in sorted(numbered)]
            kind, _, day = table.partition("/")
            if day:
                block = log._blocks[int(day)] = np.frombuffer(b"".join(in_order), RECORD)
                log._saved[int(day)] = len(block)
            else:
                log._pools[kind.removesuffix("s")].read_pages(in_order)
        return log


def fingerprints(*columns: NDArray[Any]) -> NDArray[np.uint64]:
    """A 64-bit hash of each row. Ten million rows collide with odds of 3 in a million."""
    mixed = np.zeros(len(columns[0]), np.uint64)
    for column in columns:
        mixed ^= column.astype(np.uint64)
        mixed *= np.uint64(0x9E3779B97F4A7C15)
        mixed ^= mixed >> np.uint64(32)
    return mixed


def first_occurrences(hashes: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """A mask of the first element of each value. Repeats are rare, so only they are ranked."""
    in_order = np.sort(hashes)
    repeated = np.flatnonzero(np.isin(hashes, in_order[1:][in_order[1:] == in_order[:-1]]))
    first = np.ones(len(hashes), bool)
    first[repeated] = False
    first[repeated[np.unique(hashes[repeated], return_index=True)[1]]] = True
    return first


def _unseen(records: Records, block: Records) -> NDArray[np.intp]:
    """The rows of `records` that repeat neither a row of `block` nor one another."""
    # A live feed is in time order, so this usually leaves next to nothing of the block.
    overlapping = block[(block["ms"] >= records["ms"].min()) & (block["ms"] <= records["ms"].max())]
    both = concat_records(overlapping, records)
    hashes = fingerprints(*(both[name] for name in RECORD.names or ()))
    return np.flatnonzero(first_occurrences(hashes)[len(overlapping) :])


def concat_records(*parts: Records) -> Records:
    # As bytes: numpy copies structured arrays field by field, many times slower.
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


def _columns(moves: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    names = list(moves[0])
    if set(map(len, moves)) == {len(names)}:
        with suppress(KeyError):  # nearly always, all moves have the same fields
            return {name: list(map(itemgetter(name), moves)) for name in names}
    return {name: [move.get(name) for move in moves] for name in set().union(*moves)}


def _since_1970(times: Sequence[datetime]) -> tuple[Sequence[int], bool | list[bool]]:
    """Each time in milliseconds, and whether it is fab time."""
    fab_time: bool | list[bool]
    try:
        fab_time = times[0].tzinfo is None
        ages = list(map(sub, times, repeat(_EPOCH[fab_time])))
    except TypeError:  # some have an offset and some have none
        fab_time = [time.tzinfo is None for time in times]
        ages = [time - _EPOCH[time.tzinfo is None] for time in times]
    ms = [age.days * MS_PER_DAY + age.seconds * 1000 + age.microseconds // 1000 for age in ages]
    return array("q", ms), fab_time


def _digest(move_id: str) -> int:
    return int.from_bytes(blake2b(move_id.encode(), digest_size=8).digest()) | FIRST_ID
