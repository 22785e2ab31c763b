"""The rows under a table's header, with the means to read their dates and numbers."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fabstaff.errors import InputError
from fabstaff.fab.limits import ROWS_IN_AN_EVENT
from fabstaff.fab.names import fold, trim
from fabstaff.files import limits
from fabstaff.files.cells.dates import Dates
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.numbers import Numbers
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.read_context import ReadContext
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.discovery import find_header
from fabstaff.files.tables.header import Columns

_BLOCK_ROWS = 500  # few enough to stay in the CPU's cache, and to spare the garbage collector
_TOTAL = re.compile(r"((grand|sub)?totals?|sum|summe|gesamt|[合總总小][計计]):?")
_DECORATION = re.compile(r"[-=+ ]*|```\w*|\(?\d+ rows?( \w+)?\.?\)?|(\([^\d()]*\)|\[\D*\]|-| )+")


class Block(NamedTuple):
    """Some hundreds of rows, with their row numbers."""

    numbers: Sequence[int]
    rows: list[list[str]]
    """The rows' cells, padded or cut to the header's width."""


class RowSource:
    """The rows under the header of a table's file."""

    def __init__(
        self,
        path: Path,
        columns: Columns,
        context: ReadContext,
        most_bytes: int = limits.TABLE_BYTES,
    ) -> None:
        self._grid, self.header = find_header(path, columns, context, most_bytes)
        self._context, self._table = context, columns.table
        self.name, self.diagnostics = self._grid.name, context.diagnostics
        self.titles = {name: self.header.titles[at] for name, at in self.header.index.items()}

    def location(self, number: int | None = None, cells: Sequence[str] = ()) -> CellLocation:
        return CellLocation(self.name, number, None, cells, self.header.titles, self.titles)

    def rows(self) -> Iterator[CellLocation]:
        """Each row of data, for a table that is small enough to be held whole."""
        count = 0
        for block in self.blocks():
            for number, cells in zip(*block, strict=True):
                if self.is_data(cells):
                    count += 1
                    yield self.location(number, cells)
            self.check_count(count)

    def check_count(self, rows: int) -> None:
        """Raise InputError if a table has more rows than one event can carry."""
        if rows > ROWS_IN_AN_EVENT:
            raise InputError(f"{self.name} is too large: the limit is {ROWS_IN_AN_EVENT:,} rows")

    def blocks(self, progress: Progress | None = None) -> Iterator[Block]:
        """All rows but empty lines, some hundreds at a time."""
        rows = self._grid.rows_after(self.header.number, progress)
        first, width = self.header.number + 1, {len(self.header.titles)}
        while True:
            some: list[list[str]] = []
            try:
                some.extend(islice(rows, _BLOCK_ROWS))
            except csv.Error:
                yield self._fitted(first, some)
                raise InputError(
                    f"{self.location(first + len(some))}: stray quote mark, so the rest cannot be "
                    'read. Remove it, or write it as "" inside a quoted cell.'
                ) from None
            if not some:
                return
            even = set(map(len, some)) == width
            yield (
                Block(range(first, first + len(some)), some) if even else self._fitted(first, some)
            )
            first += len(some)

    def _fitted(self, first: int, rows: list[list[str]]) -> Block:
        titles, delimiter = self.header.titles, self._grid.delimiter
        width, named = len(titles), max(at for at, title in enumerate(titles) if title) + 1
        numbers, fitted = [], []
        for number, cells in enumerate(rows, first):
            if delimiter and len(cells) > width and trim("".join(cells[named:])):
                advice = f"Put quotes round a cell that holds {delimiter!r}."
                cause = f"more cells than the header has columns. {advice}"
                self.diagnostics.row_error(self.location(number, cells), cause)
            elif cells:
                numbers.append(number)
                fitted.append(cells[:width] + [""] * (width - len(cells)))
        return Block(numbers, fitted)

    def is_data(self, cells: list[str]) -> bool:
        """Whether a row is data: not empty, a rule, units, a total, a count or the header again."""
        texts = list(map(trim, cells))
        filled = [text for text in texts if text not in NOTHING]
        if not filled or texts == self.header.titles or _DECORATION.fullmatch(" ".join(filled)):
            return False
        if filled[0] in self._context.hints.names or not _TOTAL.fullmatch(fold(filled[0])):
            return True
        self.diagnostics.warn(
            self.location(), f"the row {quote(filled[0])} is a total, and is left out."
        )
        return False

    def dates(self, columns: Iterable[int], titles: Iterable[str] = ()) -> Dates:
        """A reader for the dates in some columns and headers."""
        at, headers = list(columns), list(titles)
        advice = self._context.advice(self._table, "date_order", '"DMY"', '"MDY"', '"YMD"')
        order = self._context.settings.of(self._table).date_order
        return Dates(lambda: self.cells(at, headers), order, f"To say which, {advice}.")

    def numbers(self, columns: Iterable[int]) -> Numbers:
        """A reader for the numbers in some columns."""
        at, delimiter = list(columns), self._grid.delimiter
        advice = self._context.advice(self._table, "decimal", '"."', '","')
        decimal = self._context.settings.of(self._table).decimal
        return Numbers(lambda: self.cells(at), decimal, delimiter, f"To say which, {advice}.")

    def cells(self, columns: list[int], first: Iterable[str] = ()) -> Iterator[str]:
        """The cells of some columns, from a second pass over the file, to settle an ambiguity."""
        yield from first
        with suppress(csv.Error):  # `blocks` reports it
            for cells in self._grid.rows_after(self.header.number) if columns else ():
                yield from (cells[at] for at in columns if at < len(cells))
