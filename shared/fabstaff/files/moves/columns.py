"""Many moves held column by column, which is what makes a long log quick to read."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.moves import Move
from fabstaff.files.diagnostics import CellLocation
from fabstaff.forecasting.log.movelog import MoveLog, Operation, Records, fingerprints
from fabstaff.forecasting.log.spelling import unpadded

Rows = NDArray[np.bool_] | NDArray[np.intp] | slice

_MOST_IN_A_TABLE = 2**21


class Coded(NamedTuple):
    """A dictionary-encoded column of names."""

    codes: NDArray[np.int32]
    names: list[str]
    """Each code's name. Code 0 is for an empty cell."""


@dataclass(frozen=True)
class MoveColumns:
    """A batch of moves, as an array for each column."""

    ms: NDArray[np.int64]
    """Each move's time, in milliseconds since 1970."""
    fab_time: NDArray[np.bool_]
    """Whether `ms` is a reading of the fab's clock, and not an instant."""
    row: NDArray[np.int64]
    """Each move's row number in the file."""
    rank: NDArray[np.int64]
    """Each move's number among the moves that are equal to it, from 1."""
    columns: dict[str, Coded]
    file: CellLocation
    """The file or sheet that the moves are from."""
    part: int = 0
    """That file's index among the log's."""
    are_duplicates: bool = False
    """Whether the rows repeat moves, and are there only for their operators' last-worked dates."""

    def __len__(self) -> int:
        return len(self.ms)

    def take(self, rows: Rows) -> "MoveColumns":
        """A batch of the chosen rows."""
        columns = {name: Coded(codes[rows], names) for name, (codes, names) in self.columns.items()}
        arrays = {name: getattr(self, name)[rows] for name in ("ms", "fab_time", "row", "rank")}
        return replace(self, columns=columns, **arrays)

    def codes(self, column: str) -> NDArray[np.int32]:
        """The codes of a column. They are all 0 if the log lacks the column."""
        return (
            self.columns[column].codes if column in self.columns else np.zeros(len(self), np.int32)
        )

    def by_name(self, column: str, read: Callable[[str], Any], dtype: type) -> NDArray[Any]:
        """What a function makes of each move's name in a column, and 0 where there is none."""
        names = self.columns[column].names[1:] if column in self.columns else ()
        return np.array([0, *map(read, names)], dtype).take(self.codes(column))

    def hashes(self, column: str) -> NDArray[np.int64]:
        """A hash of each move's name in a column, which unlike a code is alike in all batches."""
        read = (lambda step: hash(unpadded(step))) if column == "step" else hash
        return self.by_name(column, read, np.int64)

    def distinct(self, *columns: str) -> tuple["MoveColumns", NDArray[np.intp]]:
        """The distinct combinations of some columns, and each move's index among them."""
        kept = {name: self.columns[name] for name in columns if name in self.columns}
        codes, sizes = [c.codes for c in kept.values()], [len(c.names) for c in kept.values()]
        if prod(sizes) > _MOST_IN_A_TABLE:
            _, rows, which = np.unique(fingerprints(*codes), return_index=True, return_inverse=True)
        else:  # a table of all combinations spares a sort
            keys, table = np.ravel_multi_index(codes, sizes), np.full(prod(sizes), -1, np.int32)
            table[keys[::-1]] = np.arange(len(keys))[::-1]
            rows = table[used := np.flatnonzero(table >= 0)].astype(np.intp)
            table[used] = np.arange(len(used))
            which = table.take(keys).astype(np.intp)
        return replace(self, columns=kept).take(rows), which

    def moves(self) -> list[Move]:
        """The batch as an object for each move."""
        times: list[datetime] = self.ms.view("datetime64[ms]").tolist()
        for at in np.flatnonzero(~self.fab_time).tolist():
            times[at] = times[at].replace(tzinfo=UTC)
        moves: list[Any] = [{"time": time} for time in times]
        for column, (codes, names) in self.columns.items():
            for move, code in zip(moves, codes.tolist(), strict=True):
                if code:
                    move[column] = names[code]
        for at in np.flatnonzero(self.rank > 1).tolist():
            moves[at]["rank"] = int(self.rank[at])
        return moves

    def packed_for(self, log: MoveLog) -> Records:
        """The records that `log.pack(self.moves())` gives, with each name looked up only once."""
        operations, which = self.distinct(*Operation._fields)
        records = log.pack(operations.moves()).take(which)
        records["ms"], records["fab_time"], records["id"] = self.ms, self.fab_time, self.rank - 1
        for column, pool in ("lot", log.lots), ("operator", log.operators):
            if coded := self.columns.get(column):
                records[column] = np.asarray(pool.encode(coded.names))[coded.codes]
        if (ids := self.columns.get("id")) and ids.codes.any():
            (any_move,) = operations.take(slice(1)).moves()
            digests = log.pack([any_move | {"id": name} for name in ids.names])["id"]
            records["id"] = np.where(ids.codes, digests[ids.codes], records["id"])
        return records


def groups(keys: NDArray[Any]) -> Iterator[tuple[int, NDArray[np.intp]]]:
    """Each distinct key with its rows, in order."""
    order = np.argsort(keys, kind="stable")
    for rows in np.split(order, np.flatnonzero(np.diff(keys[order])) + 1) if len(keys) else ():
        yield int(keys[rows[0]]), rows


def earlier_equals(keys: NDArray[np.uint64]) -> NDArray[np.int64]:
    """How many earlier elements equal each one. Where that is rare, it takes only a plain sort."""
    counts, in_order = np.zeros(len(keys), np.int64), np.sort(keys)
    if len(repeated := in_order[1:][in_order[1:] == in_order[:-1]]):
        rows = np.flatnonzero(repeated.take(np.searchsorted(repeated, keys), mode="clip") == keys)
        rows = rows[np.argsort(keys[rows], kind="stable")]
        counts[rows] = np.arange(len(rows)) - np.searchsorted(keys[rows], keys[rows])
    return counts
