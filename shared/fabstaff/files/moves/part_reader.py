"""Reading one file of a move log. It has millions of rows, so the loops over them stay inside C."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from itertools import compress, islice
from operator import not_
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.names import trim
from fabstaff.files.cells.dates import OutOfRangeError
from fabstaff.files.cells.names import NOTHING, NameMatcher, read_name, text_of
from fabstaff.files.moves.columns import Coded, MoveColumns
from fabstaff.files.moves.layout import Layout
from fabstaff.files.moves.times import TimeReader, with_colons
from fabstaff.files.moves.transactions import UNDO, usual_name
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.rows import Block
from fabstaff.files.tables.table import EMPTY

_BLOCKS_IN_A_BATCH = 200
_BAD = -1
_TIME_COLUMNS = "time", "date"
_PLACES = "work_center", "tool"
_MOST_CACHED_CELLS = 20_000
_PLACEHOLDER_YEARS = {1, 1753, 1899, 1900, 1901, 1970, 9999}
_UNFINISHED = "that are not yet tracked out"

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


class PartReader:
    """Reads one file or sheet of a move log."""

    def __init__(self, layout: Layout, centers: Sequence[str]) -> None:
        self.source, self._layout = layout.source, layout
        self._index = self.source.header.index | layout.clues
        self.dates = self.source.dates(at for n, at in self._index.items() if n in _TIME_COLUMNS)
        self._times, self._unfinished, self._timed_otherwise = TimeReader(self.dates), 0, 0
        self._parsers: dict[str, Callable[[str], str]] = {
            **dict.fromkeys(layout.clues, text_of),
            "kind": usual_name,
            "work_center": NameMatcher(centers).read,
        }

    def batches(self, part: int, progress: Progress | None) -> Iterator[MoveColumns]:
        """The good rows, all of rank 1. Bad rows are reported to the diagnostics."""
        blocks = filter(lambda block: block.rows, map(self._ended, self.source.blocks(progress)))
        encoders = {
            name: _CellEncoder(self._parsers.get(name, read_name))
            for name in self._index
            if name not in _TIME_COLUMNS
        }
        kept = self._unfinished = self._timed_otherwise = 0
        while parts := [self._read(each, encoders) for each in islice(blocks, _BLOCKS_IN_A_BATCH)]:
            ms, fab_time, row, *codes = map(np.concatenate, zip(*parts, strict=True))
            pairs = zip(encoders.items(), codes, strict=True)
            columns = {name: Coded(coded, encoder.names) for (name, encoder), coded in pairs}
            kept += len(ms)
            if len(ms):
                rank = np.ones(len(ms), np.int64)
                yield MoveColumns(ms, fab_time, row, rank, columns, self.source.location(), part)
            for encoder in encoders.values():
                encoder.clear_if_large()
        self.source.diagnostics.require_some(self.source.name, kept)
        self._note_empty_times()

    def _note_empty_times(self) -> None:
        note, location = self.source.diagnostics.note, self.source.location().at("time")
        self.source.count_left_out(_UNFINISHED, self._unfinished)
        if self._unfinished:
            note(location, f"left out {self._unfinished:,} row(s) {_UNFINISHED}.")
        if self._timed_otherwise:
            note(
                location, f"is empty in {self._timed_otherwise:,} row(s), so their move-out counts."
            )

    def _ended(self, block: Block) -> Block:
        """The rows that have a track-out time, or a move-out time in its place."""
        if not (self._layout.has_start or self._layout.other_end is not None):
            return block
        ended = [trim(time) not in NOTHING for time in self._times_in(block)]
        unfinished = compress(range(len(ended)), map(not_, ended))
        self._unfinished += sum(self.source.is_data(block.rows[at]) for at in unfinished)
        block = block.only(ended)
        own = map(trim, block.rows.column(self._index["time"]))
        self._timed_otherwise += sum(map(NOTHING.__contains__, own))
        return block

    def _times_in(self, block: Block) -> list[str]:
        times = block.rows.column(self._index["time"])
        if (at := self._layout.other_end) is None:
            return times
        pairs = zip(times, block.rows.column(at), strict=True)
        return [other if trim(time) in NOTHING else time for time, other in pairs]

    def _read(self, block: Block, encoders: dict[str, _CellEncoder]) -> list[NDArray[Any]]:
        cells = {name: block.rows.column(at) for name, at in self._index.items()}
        cells["time"] = self._times_in(block)
        if digits := self._layout.clock_digits:
            cells["time"] = [with_colons(cell, digits) for cell in cells["time"]]
        errors: _ErrorsByRow = defaultdict(dict)
        ms, fab_time, bad_times = self._times.read(cells["time"], cells.get("date"))
        for at, error in bad_times.items():
            if self._layout.has_start and _is_placeholder(error):
                errors[at] = {}
                self._unfinished += 1
            else:
                errors[at]["time"] = error if trim(cells["time"][at]) else EMPTY
        codes = {name: encoder.encode(cells[name]) for name, encoder in encoders.items()}
        for name, encoder in encoders.items():
            for at in np.flatnonzero(codes[name] == _BAD).tolist() if encoder.errors else ():
                errors[at][name] = encoder.errors[cells[name][at]]
                codes[name][at] = 0
        if "kind" in cells:  # a move-out may have no place, and a cancel need have nothing
            errors = {at: e for at, e in errors.items() if usual_name(cells["kind"][at]) != UNDO}
        else:
            places = [name for name in _PLACES if name in codes]
            if not (has_either := codes[places[0]] | codes[places[-1]]).all():
                for at in np.flatnonzero(has_either == 0).tolist():
                    errors[at].setdefault(
                        places[0], "is empty, and a move needs a work_center or a tool."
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


def _is_placeholder(error: ValueError) -> bool:
    return isinstance(error, OutOfRangeError) and error.day.year in _PLACEHOLDER_YEARS
