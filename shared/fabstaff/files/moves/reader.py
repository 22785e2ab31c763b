"""Reading the table `moves`. It has millions of rows, so the loops over them stay inside C."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from itertools import islice
from operator import iadd
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.names import trim
from fabstaff.files import limits
from fabstaff.files.cells.names import NameMatcher, read_name
from fabstaff.files.moves.columns import Coded, MoveColumns
from fabstaff.files.moves.duplicates import ColumnDuplicateNumberer
from fabstaff.files.moves.times import TimeReader
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.header import Columns
from fabstaff.files.tables.rows import Block, RowSource, open_table
from fabstaff.files.tables.table import EMPTY

MOVES = Columns(
    "moves",
    required=("time",),
    one_of=("work_center", "tool"),
    optional=("lot", "product", "step", "operator", "id", "date"),
    guessed=("date",),
)

_BLOCKS_IN_A_BATCH = 400
_BAD = -1
_TIME_COLUMNS = "time", "date"
_MOST_CACHED_CELLS = 20_000

_ErrorsByRow = dict[int, dict[str, str | ValueError]]
"""The errors of a block of rows, by row and column."""


class _CellEncoder(dict[str, int]):
    """Gives each cell a code. A text is parsed only the first time that it is met."""

    def __init__(self, read: Callable[[str], str]) -> None:
        self._read = read
        self._codes = {"": 0}
        self.errors: dict[str, ValueError] = {}

    def __missing__(self, cell: str) -> int:
        try:
            code = self._codes.setdefault(self._read(cell), len(self._codes))
        except ValueError as error:
            code, self.errors[cell] = _BAD, error.with_traceback(None)
        self[cell] = code
        return code

    def encode(self, cells: Sequence[str]) -> NDArray[np.int32]:
        return np.fromiter(map(self.__getitem__, cells), np.int32, len(cells))

    def clear_if_large(self) -> None:
        """Empty the cache once it is large, or a column of ids would fill the memory."""
        if len(self) > _MOST_CACHED_CELLS:
            self.clear()
            self._codes, self.errors = {"": 0}, {}

    @property
    def names(self) -> list[str]:
        return list(self._codes)


class MoveReader:
    """Reads a move log, from one file or several, in batches of columns."""

    def __init__(
        self,
        files: Files,
        centers: Sequence[str],
        zone: ZoneInfo,
        context: ReadContext,
        columns: Columns = MOVES,
    ) -> None:
        self.sources = open_table(files, columns, context, limits.LOG_BYTES)
        self._centers, self._zone = centers, zone

    def batches(self, progress: Progress | None = None) -> Iterator[MoveColumns]:
        """The moves that count. No batch has moves of two files."""
        for source in self.sources:
            batches = _PartReader(source, self._centers).batches(progress)
            yield from map(ColumnDuplicateNumberer(self._zone).number_duplicates, batches)


class _PartReader:
    """Reads one file or sheet of a move log."""

    def __init__(self, source: RowSource, centers: Sequence[str]) -> None:
        self.source = source
        self._index, self._centers = self.source.header.index, NameMatcher(centers)
        dated = [at for name, at in self._index.items() if name in _TIME_COLUMNS]
        self._times = TimeReader(self.source.dates(dated))

    def batches(self, progress: Progress | None = None) -> Iterator[MoveColumns]:
        """The good rows, all of rank 1. Bad rows are reported to the diagnostics."""
        blocks = (block for block in self.source.blocks(progress) if block.rows)
        encoders = {
            name: _CellEncoder(self._centers.read if name == "work_center" else read_name)
            for name in self._index
            if name not in _TIME_COLUMNS
        }
        kept = 0
        while True:
            for encoder in encoders.values():
                encoder.clear_if_large()
            parts = [self._read(block, encoders) for block in islice(blocks, _BLOCKS_IN_A_BATCH)]
            if not parts:
                return self.source.diagnostics.require_some(self.source.name, kept)
            ms, fab_time, row, *codes = map(np.concatenate, zip(*parts, strict=True))
            pairs = zip(encoders.items(), codes, strict=True)
            columns = {name: Coded(coded, encoder.names) for (name, encoder), coded in pairs}
            kept += len(ms)
            if len(ms):
                rank = np.ones(len(ms), np.int64)
                yield MoveColumns(ms, fab_time, row, rank, columns, self.source.location())

    def _read(self, block: Block, encoders: dict[str, _CellEncoder]) -> list[NDArray[Any]]:
        flat, width = reduce(iadd, block.rows, list[str]()), len(block.rows[0])
        cells = {name: flat[at::width] for name, at in self._index.items()}
        errors: _ErrorsByRow = defaultdict(dict)
        ms, fab_time, bad_times = self._times.read(cells["time"], cells.get("date"))
        for at, error in bad_times.items():
            errors[at]["time"] = error if trim(cells["time"][at]) else EMPTY
        codes = {name: encoder.encode(cells[name]) for name, encoder in encoders.items()}
        for name, encoder in encoders.items():
            for at in np.flatnonzero(codes[name] == _BAD).tolist() if encoder.errors else ():
                errors[at][name] = encoder.errors[cells[name][at]]
        center_or_tool = [name for name in MOVES.one_of if name in codes]
        if not (has_either := codes[center_or_tool[0]] | codes[center_or_tool[-1]]).all():
            for at in np.flatnonzero(has_either == 0).tolist():
                errors[at][center_or_tool[0]] = (
                    "is empty, and a move needs a work_center or a tool."
                )
        arrays = [ms, fab_time, _as_array(block.numbers), *codes.values()]
        if not errors:
            return arrays
        self._report(block, errors)
        return [np.delete(array, list(errors)) for array in arrays]

    def _report(self, block: Block, errors: _ErrorsByRow) -> None:
        for at, by_column in sorted(errors.items()):
            if self.source.is_data(block.rows[at]):
                location = self.source.location(block.numbers[at], block.rows[at])
                for column, cause in by_column.items():
                    self.source.diagnostics.row_error(location.at(column), cause)


def _as_array(numbers: Sequence[int]) -> NDArray[np.int64]:
    unbroken = numbers[-1] - numbers[0] < len(numbers)
    return np.arange(numbers[0], numbers[-1] + 1) if unbroken else np.array(numbers)
