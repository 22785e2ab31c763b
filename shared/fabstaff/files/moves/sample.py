"""The first rows of a log, against which a guess about a column is checked."""

from collections.abc import Callable, Iterable
from functools import cached_property

from fabstaff.fab.names import fold
from fabstaff.files.cells.names import text_of
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.synonyms.moves import OTHER_TITLES
from fabstaff.files.tables.titles import readings

_ROWS = 5_000


class Sample:
    """The first rows of one file or sheet. They are read only if a question is asked of them.

    `location` is the place to name in a message about the header, which other files may share.
    """

    def __init__(self, source: RowSource, location: CellLocation) -> None:
        self.source, self.header, self.location = source, source.header, location
        self.titles = list(map(self._known_as, self.header.titles))
        """The header's titles, folded, and without any translation or remark."""
        self._columns: dict[int, list[str]] = {}

    def _known_as(self, title: str) -> str:
        texts = [
            fold(text) for line in (title, *title.split("\n")) for text in (line, *readings(line))
        ]
        known = self.header.columns.by_spelling
        return next((text for text in texts if text in known or text in OTHER_TITLES), texts[0])

    @cached_property
    def rows(self) -> list[list[str]]:
        return self.source.sample(_ROWS)

    def keep(self, at: int, passes: Callable[[str], bool]) -> None:
        """Drop the rows whose cell in a column does not pass."""
        self.rows, self._columns = [row for row in self.rows if passes(row[at])], {}

    def forget(self) -> None:
        """Free the rows until they are next needed, as a log may have a thousand files."""
        vars(self).pop("rows", None)
        self._columns = {}

    def column(self, at: int) -> list[str]:
        """A column's cells, trimmed, and empty where they stand for no value."""
        if at not in self._columns:
            self._columns[at] = [text_of(row[at]) for row in self.rows]
        return self._columns[at]

    def values(self, at: int) -> set[str]:
        return set(self.column(at)) - {""}

    def count(self, at: int, *others: int | None) -> int:
        """How many rows with a value in one column differ, in that or in some others."""
        columns = (self.column(each) for each in (at, *others) if each is not None)
        return len({row for row in zip(*columns, strict=True) if row[0]})

    def unused(self, titles: Iterable[str]) -> list[int]:
        """The positions of the unused columns that have one of some titles, in their order."""
        free = {self.titles[at]: at for at in reversed(self.header.unused)}
        return [free.pop(title) for title in titles if title in free] if free else []


def choice_advice(source: RowSource, setting: str, at: int, values: Iterable[str]) -> str:
    """A clause that tells the user how to choose rows by a column, with `where` or `where_not`."""
    return source.advice(f"{setting}.{toml_of(source.header.titles[at])}", toml_of(list(values)))
