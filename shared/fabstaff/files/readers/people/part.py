"""One sheet or file of a table of people, with what is needed to read it and report on it."""

from collections.abc import Iterable, Sized
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from functools import cached_property

from fabstaff.errors import list_some
from fabstaff.fab.calendar import today
from fabstaff.fab.names import fold
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.names import read_name, text_of
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.read_context import ReadContext
from fabstaff.files.readers.people.crews import Crews
from fabstaff.files.settings.people import PeopleSettings
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.synonyms.people import NAMES

Row = CellLocation
MOST_IN_ADVICE = 50
_NAMES = {"name", *NAMES}


@dataclass(eq=False)
class Part:
    """One sheet or file of a roster or of qualifications."""

    source: RowSource
    fab: FabSettings
    context: ReadContext
    skill: str | None = None
    """The column that names skills, unless the part is a matrix or has none."""
    lists_certificates: bool = False
    """Whether a row is one person's certificate, so that a person may have several."""
    rows: list[Row] = field(default_factory=list)
    """The rows that stand for people."""
    crews: dict[int | None, str] = field(default_factory=dict)
    """The crew that a heading or the sheet's title gives to each row, by the row's number."""
    voided: set[int | None] = field(default_factory=set)
    """The numbers of the rows whose skill is struck through."""
    leavers: set[str] = field(default_factory=set)
    """The ids of those who were left out as no longer working here."""

    @property
    def index(self) -> dict[str, int]:
        return self.source.header.index

    @property
    def is_roster(self) -> bool:
        return self.source.header.columns.table == "roster"

    @property
    def is_matrix(self) -> bool:
        return bool(self.source.header.across)

    @property
    def has_names_for_ids(self) -> bool:
        return self.title("operator") in _NAMES

    @property
    def settings(self) -> PeopleSettings:
        settings = self.context.settings
        return settings.roster if self.is_roster else settings.qualifications

    @cached_property
    def today(self) -> date:
        return today(self.fab, datetime.now(UTC))

    @cached_property
    def fab_crews(self) -> Crews:
        return Crews(self.fab.shifts.crews)

    @cached_property
    def kept(self) -> set[str]:
        """The ids that the settings say are staff."""
        return set(self.settings.keep)

    @property
    def file(self) -> CellLocation:
        """Where a message about all of a workbook's sheets points."""
        return CellLocation(self.source.path.name)

    def count(self, rows: Sized) -> str:
        """A number of rows in words. They are the file's columns if people run across it."""
        return f"{len(rows):,} {'column' if self.source.header.is_turned else 'row'}(s)"

    def title(self, column: str) -> str:
        """A column's title, folded; "" if the part has no such column."""
        return fold(self.source.titles.get(column, ""))

    def is_mapped(self, column: str) -> bool:
        return column in self.source.header.mapping

    def is_named(self, column: str) -> bool:
        """Whether a column is mapped or has fabstaff's own name, and so is no guess."""
        return column in self.index and (
            self.is_mapped(column) or self.title(column) == fold(column)
        )

    def text(self, row: Row, column: str) -> str:
        """A cell's text; "" if it has no value or the part has no such column."""
        return text_of(row.cells[self.index[column]]) if column in self.index else ""

    def id(self, row: Row) -> str:
        """A row's operator, as written if that is no valid id."""
        try:
            return read_name(row.cells[self.index["operator"]])
        except ValueError:
            return self.text(row, "operator")

    def ids(self, rows: Iterable[Row]) -> list[str]:
        return list(dict.fromkeys(map(self.id, rows)))

    def note(self, note: str, column: str = "") -> None:
        self.source.note(note, column)

    def warn(self, warning: str, column: str = "") -> None:
        self.source.warn(warning, column)

    def advice(self, setting: str, value: str) -> str:
        return self.source.advice(setting, toml_of(value))

    def advice_to_add(self, setting: str, values: Iterable[str]) -> str:
        """Advice to add some values to one of the settings that are lists."""
        return self.source.advice(setting, _toml_list([*getattr(self.settings, setting), *values]))

    def advice_to_leave_out(self, column: str, values: Iterable[str]) -> str:
        """Advice to leave out the rows that have some values in a column."""
        title = self.source.titles[column] or column
        listed = _toml_list([*self.settings.where_not.get(title, []), *values])
        return self.source.advice(f"where_not.{toml_of(title)}", listed)

    def keep_or_leave_out(self, ids: list[str]) -> str:
        """A sentence on how to settle whether some ids are staff."""
        return (
            f"To leave them out, {self.advice_to_leave_out('operator', ids)}. "
            f"To count them, {self.advice_to_add('keep', ids)}."
        )


def some(texts: Iterable[str]) -> str:
    """The first few of some ids or cells, for a message."""
    return list_some([quote(text) for text in dict.fromkeys(texts)], most=5)


def _toml_list(texts: list[str]) -> str:
    return toml_of(list(dict.fromkeys(texts))[:MOST_IN_ADVICE])
