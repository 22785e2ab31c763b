"""Leaving out rows by what they hold in one column."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import compress
from operator import not_

from fabstaff.errors import InputError, did_you_mean, list_some
from fabstaff.fab.names import trim
from fabstaff.files.cells.names import NameMatcher, matching
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.read_context import ReadContext
from fabstaff.files.tables.header import Header

_MOST_VALUES = 20_000  # to remember, or a column of ids would fill the memory


class RowFilter(dict[str, bool]):
    """Whether each cell of a column lets its row pass. A text is judged only once."""

    def __init__(self, at: int, title: str, passes: Callable[[str], bool], reason: str) -> None:
        """Filter by the column `at`. In a summary, `reason` follows the number of rows left out."""
        self.at, self.title, self.reason, self._passes = at, title, reason, passes
        self.left_out = Counter[str]()

    def __missing__(self, cell: str) -> bool:
        if len(self) > _MOST_VALUES:
            self.clear()
        return self.setdefault(cell, self._passes(cell))

    def apply(self, cells: list[str]) -> list[bool]:
        """Whether each cell of the column passes. The others are counted."""
        passed = list(map(self.__getitem__, cells))
        failed = compress(cells, map(not_, passed))
        self.left_out.update(failed if len(self.left_out) < _MOST_VALUES else ("" for _ in failed))
        return passed

    def report(self) -> str:
        """A sentence on the rows that were left out."""
        return f"left out {self.left_out.total():,} row(s) {self.reason}: {self._values()}."

    def refusal(self) -> str:
        """The error if no row passed."""
        return f"no row is left {self.reason}. The column has {self._values()}."

    def _values(self) -> str:
        """The commonest cells that did not pass, with their counts."""
        values = [f"{quote(trim(cell))} ({count:,})" for cell, count in self.left_out.most_common()]
        return list_some(values, 8)


def filters_in_settings(
    location: CellLocation, header: Header, context: ReadContext
) -> list[RowFilter]:
    """The filters that a table's settings `where` and `where_not` ask for."""
    settings, filters = context.settings.of(header.columns.table), []
    for setting, given in ("where", settings.where), ("where_not", settings.where_not):
        for title, values in given.items():
            if (at := _position(title, header)) is None:
                hint = did_you_mean(title, header.titles)
                raise InputError(
                    f"{location}: no column {quote(title)}, which {setting} has.{hint}"
                )
            passes = _test(values, wanted=setting == "where")
            filters.append(RowFilter(at, header.titles[at], passes, f"by the setting {setting}"))
    return filters


def _position(title: str, header: Header) -> int | None:
    """The position of a column, by its title in the file or else by the table's name for it."""
    found = NameMatcher(header.titles).find(title)
    return header.titles.index(found) if found else header.index.get(title)


def _test(values: Iterable[str], wanted: bool) -> Callable[[str], bool]:
    tests = list(map(matching, values))
    return lambda cell: wanted == any(matches(cell) for matches in tests)
