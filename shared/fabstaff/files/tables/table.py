"""Reading a table of any kind into validated rows, with errors that name the row and column."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import describe
from fabstaff.fab.names import trim
from fabstaff.files.cells.dates import Dates
from fabstaff.files.cells.names import NOTHING, read_name
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.tables.header import Columns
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

    def read(
        self, files: Files, context: ReadContext, **parsers: Parser
    ) -> Iterator[tuple[Row, CellLocation]]:
        """Each good row with its location. `parsers` overrides how some columns are read."""
        for source in open_table(files, Columns(self.name, self.required, self.optional), context):
            all_parsers, kept = self._parsers(source) | parsers, 0
            for location in source.rows():
                cells = {name: location.cells[at] for name, at in source.header.index.items()}
                if (row := self.row_of(cells, all_parsers, location, context)) is not None:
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

    def _parsers(self, source: RowSource) -> dict[str, Parser]:
        header = source.header

        def holding(*kinds: str) -> list[int]:
            return [at for name, at in header.index.items() if self._kinds[name] in kinds]

        dates = source.dates(holding("day"))
        numbers = source.numbers(holding("number", "share"))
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
                advice = source.advice(f"columns.{column}", '""')
                outcome = f"Until then, such cells count as empty. To ignore the column, {advice}."
                source.warn(f"{error} {outcome}", column)
            warned = True
            return ""

    return forgive


def _kind_of(field: dict[str, Any]) -> str:
    field = field.get("anyOf", [field])[0]
    if field.get("type") in ("number", "integer"):
        return "share" if field.get("maximum") == 1 else "number"
    return "day" if field.get("format") == "date" else "name"
