"""Looking into the cells of a table of people, and changing which column is which."""

from collections.abc import Callable, Iterable
from functools import cached_property

from fabstaff.fab.names import fold
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.names import text_of
from fabstaff.files.readers.people.part import Part
from fabstaff.files.readers.people.skills import Skills
from fabstaff.files.tables.titles import readings

PLACES = "work_center", "tool"
_SAMPLE = 5_000


class ColumnEditor:
    """A part's columns, which were guessed from their titles, with a sample of their cells."""

    def __init__(self, part: Part) -> None:
        self.part, self.header = part, part.source.header
        self.skills = Skills(part)

    @cached_property
    def _sample(self) -> list[list[str]]:
        return self.part.source.sample(_SAMPLE)

    def cells_at(self, at: int) -> list[str]:
        return [text_of(row[at]) for row in self._sample]

    def with_ids(self, column: str) -> Iterable[tuple[str, str]]:
        index = self.part.index
        return zip(self.cells_at(index["operator"]), self.cells_at(index[column]), strict=True)

    def cells(self, column: str) -> list[str]:
        at = self.part.index.get(column)
        return [] if at is None else list(filter(None, self.cells_at(at)))

    def share(self, column: str, test: Callable[[str], object]) -> float:
        cells = self.cells(column)
        return sum(bool(test(cell)) for cell in cells) / len(cells) if cells else 0

    def has_dates(self, column: str) -> bool:
        return self.share(column, is_date) >= 1 / 2

    def put(self, column: str, at: int) -> None:
        self.part.index[column], self.part.source.titles[column] = at, self.header.titles[at]

    def move(self, column: str, to: str | None) -> None:
        """Take a column for another that the part lacks, or for none."""
        if (at := self.part.index.pop(column, None)) is not None:
            del self.part.source.titles[column]
            if to and self.is_free(to):
                self.put(to, at)

    def is_free(self, column: str) -> bool:
        part = self.part
        return column not in part.index and not part.is_mapped(column)

    def unused(self, wanted: list[str]) -> int | None:
        unused = {at: self.header.titles[at] for at in reversed(self.header.unused)}
        folded = {fold(text): at for at, t in unused.items() for text in (t, *readings(t))}
        return next((folded[title] for title in wanted if title in folded), None)

    def adopt(self, column: str, wanted: list[str]) -> None:
        if self.is_free(column) and (at := self.unused(wanted)) is not None:
            self.put(column, at)
