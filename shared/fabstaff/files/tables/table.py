"""Reading a table of any kind into validated rows, with errors that name the row and column."""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import describe
from fabstaff.files.cells.dates import Dates, is_date
from fabstaff.files.cells.names import NOTHING, read_name, trim
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.read_context import ReadContext
from fabstaff.files.tables.discovery import find_file
from fabstaff.files.tables.header import Columns, WideLayout
from fabstaff.files.tables.rows import RowSource

Row = TypeVar("Row")
Parser = Callable[[str], Any]
"""Gives a cell's value, or "" if it has none. Raises ValueError with the cause."""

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

    def find(self, folder: Path, reading: ReadContext | None = None) -> Path | None:
        return find_file(folder, self.name, reading or ReadContext())

    def read(
        self, path: Path, reading: ReadContext | None = None, **parsers: Parser
    ) -> Iterator[tuple[Row, CellLocation]]:
        """Each good row with its place. A column that is named in `parsers` is read by that.

        Errors go to `reading.problems`. Without a `reading`, they are raised after the last row.
        """
        if reading is None:
            reading = ReadContext.beside(path)
            with reading.problems.gathering():
                yield from self.read(path, reading, **parsers)
            return
        across = self.days_across and WideLayout(self.days_across, is_date, "a column for each day")
        sheet = RowSource(
            path, Columns(self.name, self.required, self.optional, (), across), reading
        )
        parsers = self._parsers(sheet) | parsers
        kept = 0
        for count, (cells, place) in enumerate(self._records(sheet, parsers), start=1):
            sheet.check_count(count)
            if (row := self.row_of(cells, parsers, place, reading)) is not None:
                kept += 1
                yield row, place
        reading.problems.require_some(sheet.name, kept)

    def row_of(
        self,
        cells: Mapping[str, str],
        parsers: Mapping[str, Parser],
        place: CellLocation,
        reading: ReadContext,
    ) -> Row | None:
        """None if anything is wrong with the cells, all of which is reported."""
        values, faults = {}, dict[str, str | ValueError]()
        for column, cell in cells.items():
            try:
                if trim(cell) and (value := parsers[column](cell)) != "":
                    values[column] = value
            except ValueError as error:
                faults[column] = error
        try:
            (row,) = self.rows.validate_python([values])
        except ValidationError as error:
            for problem in error.errors():
                column = str(problem["loc"][1]) if len(problem["loc"]) > 1 else ""
                if column or not faults:
                    cause = EMPTY if problem["type"] == "missing" else describe(problem, ())
                    faults.setdefault(column, cause)
        for column, fault in faults.items():
            reading.problems.row_error(place.at(column), fault)
        return None if faults else row

    def _records(
        self, sheet: RowSource, parsers: Mapping[str, Parser]
    ) -> Iterator[tuple[dict[str, str], CellLocation]]:
        """Each row's cells by column. With days across, each figure makes a row."""
        header = sheet.header
        days = self._days(sheet, parsers)
        for place in sheet.rows():
            cells = {name: place.cells[at] for name, at in header.index.items()}
            if not (header.across and self.days_across):
                yield cells, place
                continue
            day, figure = self.days_across
            for at in days:
                if trim(place.cells[at]):
                    titles = sheet.titles | dict.fromkeys(self.days_across, header.titles[at])
                    record = cells | {day: header.titles[at], figure: place.cells[at]}
                    yield record, replace(place, titles=titles)

    def _days(self, sheet: RowSource, parsers: Mapping[str, Parser]) -> list[int]:
        """The columns of days across. One that only looks like a day would silently be lost."""
        header, days = sheet.header, []
        if header.across and self.days_across:
            dated = (at for at in header.unused if re.search(r"\d", header.titles[at]))
            for at in sorted([*header.across, *dated]):
                try:
                    parsers[self.days_across[0]](header.titles[at])
                    days.append(at)
                except ValueError as error:
                    sheet.problems.file_error(sheet.place(header.number), error)
        return days

    def _parsers(self, sheet: RowSource) -> dict[str, Parser]:
        header = sheet.header

        def holding(*kinds: str) -> list[int]:
            return [at for name, at in header.index.items() if self._kinds[name] in kinds]

        dates = sheet.dates(holding("day"), (header.titles[at] for at in header.across))
        numbers = sheet.numbers([*holding("number", "share"), *header.across])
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
    return lambda cell: "" if trim(cell) in NOTHING else dates.day(cell)


def _kind_of(field: dict[str, Any]) -> str:
    field = field.get("anyOf", [field])[0]
    if field.get("type") in ("number", "integer"):
        return "share" if field.get("maximum") == 1 else "number"
    return "day" if field.get("format") == "date" else "name"
