"""Reading a table of any kind into validated rows, with errors that name the row and column."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import describe
from fabstaff.fab.names import trim
from fabstaff.files.cells.dates import Dates, is_date
from fabstaff.files.cells.names import NOTHING, read_name
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.tables.header import Columns, WideLayout
from fabstaff.files.tables.rows import RowSource, open_table

Row = TypeVar("Row")
Parser = Callable[[str], Any]
"""A function from a cell to its value, or "" for none. It raises ValueError with the cause."""

EMPTY = "is empty. Fill it in, or delete the row."


@dataclass(frozen=True)
class Table(Generic[Row]):
    """A kind of table. The model of its rows says which columns hold dates and numbers."""

    name: str
    rows: TypeAdapter[list[Row]]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    days_across: tuple[str, str] | None = None
    """The columns of the day and the figure, if a file may have a column for each day instead."""

    def read(
        self,
        files: Files,
        context: ReadContext | None = None,
        parsers_of: Callable[[RowSource], dict[str, Parser]] = lambda _: {},
        **parsers: Parser,
    ) -> Iterator[tuple[Row, CellLocation]]:
        """Each good row with its location. `parsers` overrides how some columns are read.

        `parsers_of` does the same with parsers that must see the file.
        Errors go to `context.diagnostics`. Without a `context`, they are raised after the last row.
        """
        if context is None:
            context = ReadContext.beside(files)
            with context.diagnostics.gathering():
                yield from self.read(files, context, parsers_of, **parsers)
            return
        across = self.days_across and WideLayout(self.days_across, is_date, "a column for each day")
        columns = Columns(self.name, self.required, self.optional, (), across)
        for source in open_table(files, columns, context):
            yield from self.rows_of(source, context, parsers_of(source) | parsers)

    def rows_of(
        self, source: RowSource, context: ReadContext, parsers: dict[str, Parser]
    ) -> Iterator[tuple[Row, CellLocation]]:
        """Each good row of one file or sheet, with `parsers` in place of the usual ones."""
        parsers, kept = self._parsers(source) | parsers, 0
        for count, (cells, location) in enumerate(self._records(source, parsers), start=1):
            source.check_count(count)
            if (row := self.row_of(cells, parsers, location, context)) is not None:
                kept += 1
                yield row, location
        context.diagnostics.require_some(source.name, kept)

    def row_of(
        self,
        cells: Mapping[str, str],
        parsers: Mapping[str, Parser],
        location: CellLocation,
        context: ReadContext,
    ) -> Row | None:
        """The validated row; or None, with everything that is wrong with its cells reported."""
        values, causes = {}, dict[str, str | ValueError]()
        for column, cell in cells.items():
            try:
                if trim(cell) and (value := parsers[column](cell)) != "":
                    values[column] = value
            except ValueError as error:
                causes[column] = error
        try:
            (row,) = self.rows.validate_python([values])
        except ValidationError as error:
            for details in error.errors():
                column = str(details["loc"][1]) if len(details["loc"]) > 1 else ""
                if column or not causes:
                    cause = EMPTY if details["type"] == "missing" else describe(details, ())
                    causes.setdefault(column, cause)
        for column, its_cause in causes.items():
            context.diagnostics.row_error(location.at(column), its_cause)
        return None if causes else row

    def _records(
        self, source: RowSource, parsers: Mapping[str, Parser]
    ) -> Iterator[tuple[dict[str, str], CellLocation]]:
        """Each row's cells by column. With days across, each figure makes a row."""
        header = source.header
        days = self._days(source, parsers)
        for location in source.rows():
            cells = {name: location.cells[at] for name, at in header.index.items()}
            if not (header.across and self.days_across):
                yield cells, location
                continue
            day, figure = self.days_across
            for at in days:
                if trim(location.cells[at]):
                    titles = source.titles | dict.fromkeys(self.days_across, header.titles[at])
                    record = cells | {day: header.titles[at], figure: location.cells[at]}
                    yield record, replace(location, titles=titles)

    def _days(self, source: RowSource, parsers: Mapping[str, Parser]) -> list[int]:
        """The positions of the day columns. A title that only looks like a day is an error."""
        header, days = source.header, []
        if header.across and self.days_across:
            dated = (at for at in header.unused if re.search(r"\d", header.titles[at]))
            for at in sorted([*header.across, *dated]):
                try:
                    parsers[self.days_across[0]](header.titles[at])
                    days.append(at)
                except ValueError as error:
                    source.diagnostics.file_error(source.location(header.number), error)
        return days

    def _parsers(self, source: RowSource) -> dict[str, Parser]:
        header = source.header

        def holding(*kinds: str) -> list[int]:
            return [at for name, at in header.index.items() if self._kinds[name] in kinds]

        dates = source.dates(holding("day"), (header.titles[at] for at in header.across))
        numbers = source.numbers([*holding("number", "share"), *header.across])
        by_kind: dict[str, Parser] = {
            "day": day_parser(dates),
            "number": numbers.read,
            "share": numbers.read_share,
            "name": read_name,
        }
        return {name: by_kind[kind] for name, kind in self._kinds.items()}

    @cached_property
    def _kinds(self) -> dict[str, str]:
        schema = self.rows.json_schema()
        model = schema["$defs"][schema["items"]["$ref"].rpartition("/")[2]]
        return {name: _kind_of(field) for name, field in model["properties"].items()}


def day_parser(dates: Dates) -> Parser:
    """A parser for a cell that holds a date or nothing."""
    return lambda cell: "" if trim(cell) in NOTHING else dates.day(cell)


def forgiving(read: Parser, source: RowSource, column: str) -> Parser:
    """A parser that takes an unreadable cell for an empty one, and warns of the first."""
    warned = False

    def forgive(cell: str) -> object:
        nonlocal warned
        try:
            return read(cell)
        except ValueError as error:
            if not warned:
                warning = (
                    f"{error} Until then, such cells count as empty. To ignore the column, set "
                    f'columns.{column} = "" under [files.{source.header.columns.table}].'
                )
                source.diagnostics.warn(source.location().at(column), warning)
            warned = True
            return ""

    return forgive


def _kind_of(field: dict[str, Any]) -> str:
    field = field.get("anyOf", [field])[0]
    if field.get("type") in ("number", "integer"):
        return "share" if field.get("maximum") == 1 else "number"
    return "day" if field.get("format") == "date" else "name"
