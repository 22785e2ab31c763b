"""The moves received, packed into 29 bytes each.

The log holds moves as they were reported and depends on no setting. So moves can arrive before
the config, and a corrected time zone or a new work center applies to the past as well.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, date, datetime
from hashlib import blake2b
from itertools import repeat
from operator import sub
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.moves import Move
from fabstaff.forecasting.log.block import Block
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
        self.operation_codes = StringPool[tuple[Any, ...]]((None,) * len(Operation._fields))
        self._pools: dict[str, StringPool[Any]] = {
            "lot": self.lots,
            "operator": self.operators,
            "operation": self.operation_codes,
        }
        self._blocks: dict[int, Block] = {}  # by `ms // MS_PER_DAY`
        self._unsaved_blocks: set[int] = set()
        self._dropped_pages: set[str] = set()

    def __len__(self) -> int:
        return sum(len(block.records) for block in self._blocks.values())

    @property
    def operations(self) -> list[Operation]:
        """Every operation, in the order of their codes."""
        return [Operation(*(part or None for part in op)) for op in self.operation_codes.in_order]

    def blocks(self) -> Iterator[Records]:
        """All records, about a day at a time."""
        return (self._blocks[day].records for day in sorted(self._blocks))

    def add(self, records: Records) -> NDArray[np.bool_]:
        """Add the records that the log lacks, and return a mask of the added records."""
        days = records["ms"] // MS_PER_DAY
        added = np.zeros(len(records), bool)
        for day in np.unique(days).tolist():
            if day not in self._blocks:
                self._blocks[day] = Block(np.zeros(0, RECORD))
            block, rows = self._blocks[day], np.flatnonzero(days == day)
            rows = rows[_unseen(records.take(rows), block)]
            if len(rows):
                block.append(records.take(rows))
                self._unsaved_blocks.add(day)
                added[rows] = True
        return added

    def pack(self, moves: Sequence[Move]) -> Records:
        """The moves as records to `add`."""
        records = np.zeros(len(moves), RECORD)
        if not moves:
            return records
        given = set[str]().union(*moves)

        def column(name: str) -> list[Any]:
            return [move.get(name) for move in moves] if name in given else [None] * len(moves)

        records["ms"], records["fab_time"] = since_1970(column("time"))
        operations = zip(*map(column, Operation._fields), strict=True)
        records["operation"] = self.operation_codes.encode(operations)
        for name in given & {"lot", "operator"}:
            records[name] = self._pools[name].encode(column(name))
        if given & {"id", "rank"}:
            labels = zip(column("id"), column("rank"), strict=True)
            ids = (digest(move_id) if move_id else (rank or 1) - 1 for move_id, rank in labels)
            records["id"] = np.fromiter(ids, np.uint64)
        return records

    def prune_before(self, day: date) -> None:
        """Drop the moves stamped with an earlier date, and the names that only they used."""
        self._drop([number for number in self._blocks if number < _number_of(day)])

    def prune_after(self, day: date) -> int:
        """Drop the moves stamped with a later date in the same way, and return their number."""
        before = len(self)
        self._drop([number for number in self._blocks if number > _number_of(day)])
        return before - len(self)

    def _drop(self, days: list[int]) -> None:
        if not days:
            return
        for day in days:
            self._unsaved_blocks.discard(day)
            pages = self._blocks.pop(day).saved_pages
            self._dropped_pages.update(f"moves/{day}/{page}" for page in pages)
        for column, pool in self._pools.items():
            used = np.zeros(len(pool.in_order), bool)
            for records in self.blocks():
                used[records[column]] = True
            pool.free(np.flatnonzero(~used).tolist())

    def unsaved_pages(self) -> dict[str, bytes | None]:
        """The pages changed since the last call, with None for each page that was dropped."""
        pages: dict[str, bytes | None] = dict.fromkeys(self._dropped_pages)
        self._dropped_pages.clear()
        for column, pool in self._pools.items():
            pages |= {f"{column}s/{number}": page for number, page in pool.unsaved_pages().items()}
        while self._unsaved_blocks:
            day = self._unsaved_blocks.pop()
            unsaved = self._blocks[day].unsaved_pages()
            pages |= {f"moves/{day}/{number}": page for number, page in unsaved.items()}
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
                log._blocks[int(day)] = Block(np.frombuffer(b"".join(in_order), RECORD))
            else:
                log._pools[kind.removesuffix("s")].read_pages(in_order)
        return log


def is_stamped_after(day: date, records: Records) -> NDArray[np.bool_]:
    """A mask of the records that `MoveLog.prune_after` would drop."""
    return records["ms"] >= (_number_of(day) + 1) * MS_PER_DAY


def _number_of(day: date) -> int:
    return (day - _EPOCH[True].date()).days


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


def _unseen(records: Records, block: Block) -> NDArray[np.intp]:
    """The rows of `records` that repeat neither a row of `block` nor one another."""
    overlapping = block.between(records["ms"].min(), records["ms"].max())
    both = concat_records(overlapping, records)
    hashes = fingerprints(*(both[name] for name in RECORD.names or ()))
    return np.flatnonzero(first_occurrences(hashes)[len(overlapping) :])


def concat_records(*parts: Records) -> Records:
    # As bytes: numpy copies structured arrays field by field, many times slower.
    return np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)


def since_1970(times: Sequence[datetime]) -> tuple[NDArray[np.int64], bool | list[bool]]:
    """Each time in milliseconds, and whether it is fab time."""
    fab_time: bool | list[bool]
    try:
        fab_time = times[0].tzinfo is None
        ages = list(map(sub, times, repeat(_EPOCH[fab_time])))
    except TypeError:  # some have an offset and some have none
        fab_time = [time.tzinfo is None for time in times]
        ages = [time - _EPOCH[time.tzinfo is None] for time in times]
    days = np.fromiter([age.days for age in ages], np.int64, len(ages))
    ms = [age.seconds * 1000 + age.microseconds // 1000 for age in ages]  # small ints are fast
    return days * MS_PER_DAY + np.fromiter(ms, np.int64, len(ages)), fab_time


def digest(move_id: str) -> int:
    """The number that a record holds for a move's own id."""
    return int.from_bytes(blake2b(move_id.encode(), digest_size=8).digest()) | FIRST_ID
