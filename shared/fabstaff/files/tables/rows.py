"""The rows under a table's header, with the means to read their dates and numbers."""

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from functools import cached_property, partial
from itertools import compress, islice
from pathlib import Path
from typing import NamedTuple

from fabstaff.errors import InputError, list_some
from fabstaff.fab.limits import ROWS_IN_AN_EVENT
from fabstaff.fab.names import trim
from fabstaff.files import limits
from fabstaff.files.cells.calendars import Years
from fabstaff.files.cells.dates import Dates
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.numbers import Numbers
from fabstaff.files.cells.totals import is_total
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.read_context import Files, ReadContext, paths_of
from fabstaff.files.sources.even_rows import EvenRows
from fabstaff.files.sources.grid import Delimited, Formatting, Grid
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.discovery import grids_of
from fabstaff.files.tables.header import Columns, Header
from fabstaff.files.tables.header_search import check_header, find_headers
from fabstaff.files.tables.row_filter import filters_in_settings

_BLOCK_ROWS = 500  # few enough to stay in the CPU's cache, and to spare the garbage collector
_DECORATION = re.compile(r"[-=+ ]*|```\w*|\(?\d+ rows?( \w+)?\.?\)?|(\([^\d()]*\)|\[\D*\]|-| )+")


class Block(NamedTuple):
    """Some hundreds of rows, with their row numbers."""

    numbers: Sequence[int]
    rows: EvenRows
    """The rows' cells, padded or cut to the header's width."""

    def only(self, kept: list[bool]) -> "Block":
        """The block with only some of its rows."""
        if all(kept):
            return self
        return Block(list(compress(self.numbers, kept)), self.rows.only(kept))


class RowSource:
    """The rows under a table's header, in one file or on one sheet."""

    def __init__(self, path: Path, grid: Grid, header: Header, context: ReadContext) -> None:
        self.path, self._grid, self.header = path, grid, header
        self._context, self._table = context, header.columns.table
        self.name, self.sheet, self.diagnostics = grid.name, grid.title, context.diagnostics
        self.filters = filters_in_settings(self.location(), header, context)
        """The filters that rows must pass: those in the settings, and any that a reader adds."""
        self.is_part = False
        """Whether the table has other files or sheets."""

    @cached_property
    def titles(self) -> dict[str, str]:
        """What this file calls each of the table's columns."""
        return {name: self.header.titles[at] for name, at in self.header.index.items()}

    @cached_property
    def above(self) -> list[list[str]]:
        """The rows above the header, which may have a title or a legend."""
        return self._grid.top(self.header.number - 1)

    @cached_property
    def formatting(self) -> Formatting:
        return self._grid.formatting()

    def is_filtered_by(self, at: int) -> bool:
        """Whether rows are chosen by a column, which then needs no interpreting."""
        return any(each.at == at for each in self.filters)

    def advice(self, setting: str, *values: str) -> str:
        """A clause that tells the user how to give one of this table's settings a value."""
        return self._context.advice(self._table, setting, *values)

    def note(self, note: str, column: str = "") -> None:
        """Say what was done with this file or sheet, or with one of its columns."""
        self.diagnostics.note(self.location().at(column), note)

    def warn(self, warning: str, column: str = "") -> None:
        """Warn of this file or sheet, or of one of its columns."""
        self.diagnostics.warn(self.location().at(column), warning)

    def count_left_out(self, reason: str, count: int) -> None:
        """Record rows that do not count, for a summary in which `reason` follows the number."""
        self.diagnostics.count_left_out(self._table, self.name, reason, count)

    def location(self, number: int | None = None, cells: Sequence[str] = ()) -> CellLocation:
        titles, is_turned = self.header.titles, self.header.is_turned
        return CellLocation(self.name, number, None, cells, titles, self.titles, is_turned)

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

    def sample(self, count: int) -> list[list[str]]:
        """Those of the first `count` rows that pass the filters, with no error reported."""
        width, rows = len(self.header.titles), list[list[str]]()
        with suppress(csv.Error):
            rows.extend(islice(self._grid.rows_after(self.header.number), count))
        rows = [cells[:width] + [""] * (width - len(cells)) for cells in rows if any(cells)]
        return [cells for cells in rows if all(each[cells[each.at]] for each in self.filters)]

    def blocks(self, progress: Progress | None = None) -> Iterator[Block]:
        """All rows that pass the filters and are not empty lines, some hundreds at a time."""
        for each in self.filters:
            each.left_out.clear()
        any_passed = False
        for block in self._all_blocks(progress):
            for each in self.filters:
                block = block.only(each.apply(block.rows.column(each.at)))
            any_passed |= bool(block.rows)
            yield block
        self._report_filters(any_passed)

    def _report_filters(self, any_passed: bool) -> None:
        """Note what was filtered out. No row at all is an error, as it would wipe out live data."""
        counts = Counter[str]()
        for each in (each for each in self.filters if each.left_out):
            counts[each.reason] += each.left_out.total()
            if any_passed or self.is_part:
                self.note(each.report(), each.title)
            else:
                self.diagnostics.file_error(self.location().at(each.title), each.refusal())
        for reason, count in counts.items():
            self.count_left_out(reason, count)

    def _all_blocks(self, progress: Progress | None) -> Iterator[Block]:
        grid, first, width = self._grid, self.header.number + 1, len(self.header.titles)
        stretches = (
            grid.stretches_after(self.header.number, width, progress)
            if isinstance(grid, Delimited)
            else [grid.rows_after(self.header.number, progress)]
        )
        try:
            for stretch in stretches:
                for rows in [stretch] if isinstance(stretch, EvenRows) else _in_blocks(stretch):
                    yield self._fitted(first, rows)
                    first += len(rows)
        except csv.Error:
            raise InputError(
                f"{self.location(first)}: stray quote mark, so the rest cannot be read. Remove it, "
                'or write it as "" inside a quoted cell.'
            ) from None

    def _fitted(self, first: int, rows: EvenRows | list[list[str]]) -> Block:
        titles, delimiter = self.header.titles, self._grid.delimiter
        if isinstance(rows, list) and set(map(len, rows)) == {len(titles)}:
            rows = EvenRows.of(rows, len(titles))
        if isinstance(rows, EvenRows):
            return Block(range(first, first + len(rows)), rows)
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
        return Block(numbers, EvenRows.of(fitted, width))

    def is_data(self, cells: list[str]) -> bool:
        """Whether a row is data: not empty, a rule, units, a total, a count or the header again."""
        texts = list(map(trim, cells))
        filled = [text for text in texts if text not in NOTHING]
        if not filled or texts == self.header.titles or _DECORATION.fullmatch(" ".join(filled)):
            return False
        if filled[0] in self._context.hints.names or not is_total(filled[0]):
            return True
        self.note(f"the row {quote(filled[0])} is a total, and is left out.")
        return False

    def dates(self, columns: Iterable[int], titles: Iterable[str] = ()) -> Dates:
        """A reader for the dates in some columns and headers."""
        at, headers = list(columns), list(titles)
        advice = self.advice("date_order", '"DMY"', '"MDY"', '"YMD"')
        settings = self._context.settings.of(self._table)
        years = Years(settings.calendar, self.advice("calendar", '"thai"', '"western"'), self.note)
        cells = partial(self.cells, at, headers)
        return Dates(cells, settings.date_order, f"To say which, {advice}.", years)

    def numbers(self, columns: Iterable[int]) -> Numbers:
        """A reader for the numbers in some columns."""
        at, delimiter = list(columns), self._grid.delimiter
        advice = self.advice("decimal", '"."', '","')
        decimal = self._context.settings.of(self._table).decimal
        return Numbers(lambda: self.cells(at), decimal, delimiter, f"To say which, {advice}.")

    def cells(self, columns: list[int], first: Iterable[str] = ()) -> Iterator[str]:
        """The cells of some columns, from a second pass over the file, to settle an ambiguity."""
        yield from first
        with suppress(csv.Error):  # `blocks` reports it
            rows = self._grid.rows_after(self.header.number) if columns else ()
            yield from (cells[at] for cells in rows for at in columns if at < len(cells))


def _in_blocks(rows: Iterator[list[str]]) -> Iterator[list[list[str]]]:
    """The rows some hundreds at a time. Those before a csv.Error come before it is raised."""
    while True:
        some: list[list[str]] = []
        try:
            some.extend(islice(rows, _BLOCK_ROWS))
        except csv.Error:
            yield some
            raise
        if not some:
            return
        yield some


def open_table(
    files: Files,
    columns: Columns,
    context: ReadContext,
    most_bytes: int = limits.TABLE_BYTES,
    are_parts: Callable[[list[RowSource]], bool] = lambda sheets: False,
) -> list[RowSource]:
    """The parts of a table: one for each file, or for each sheet of a workbook.

    Several sheets with the table's columns may also be versions of it. They are all read if the
    settings name them or `are_parts` says so, and otherwise the user must choose.
    """
    sources, table = [], columns.table
    in_files = {
        path: find_headers(path.name, grids_of(path, table, context, most_bytes), columns, context)
        for path in paths_of(files)
    }
    headers = [header for found in in_files.values() for _, header in found]
    for path, found in in_files.items():
        for grid, header in found:
            check_header(grid, header, context, headers)
        sheets = [RowSource(path, grid, header, context) for grid, header in found]
        if len(sheets) > 1 and not (context.settings.of(table).sheet or are_parts(sheets)):
            names = list_some([sheet.name for sheet in sheets])
            advice = context.advice(table, "sheet", '"NAME"')
            raise InputError(
                f'{names} could each be the {table}. To choose, {advice}, or "*" to read them all.'
            )
        sources += sheets
    for source in sources:
        source.is_part = len(sources) > 1
    return sources
