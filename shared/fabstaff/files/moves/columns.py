"""Many moves held column by column, which is what makes a long log quick to read."""

from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.moves import Move
from fabstaff.files.diagnostics import CellLocation
from fabstaff.forecasting.log.movelog import MoveLog, Operation, Records, fingerprints

Rows = NDArray[np.bool_] | NDArray[np.intp] | slice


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

    def __len__(self) -> int:
        return len(self.ms)

    def take(self, rows: Rows) -> "MoveColumns":
        """A batch of the chosen rows."""
        columns = {name: Coded(codes[rows], names) for name, (codes, names) in self.columns.items()}
        return MoveColumns(
            self.ms[rows], self.fab_time[rows], self.row[rows], self.rank[rows], columns, self.file
        )

    def codes(self, column: str) -> NDArray[np.int32]:
        """The codes of a column. They are all 0 if the log lacks the column."""
        return (
            self.columns[column].codes if column in self.columns else np.zeros(len(self), np.int32)
        )

    def distinct(self, *columns: str) -> tuple["MoveColumns", NDArray[np.intp]]:
        """The distinct combinations of some columns, and each move's index among them."""
        keys = fingerprints(*map(self.codes, columns))
        _, first, which = np.unique(keys, return_index=True, return_inverse=True)
        kept = {name: self.columns[name] for name in columns if name in self.columns}
        return replace(self, columns=kept).take(first), which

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
