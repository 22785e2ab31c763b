"""Finding a table's header among the first rows of a file, and its columns in the header."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property

from fabstaff.fab.names import fold, trim
from fabstaff.files.tables.synonyms import UNSURE, synonyms

TOP_ROWS = 50  # a header may be any of as many first rows


@dataclass(frozen=True)
class WideLayout:
    """The wide form of a table, with a column for each day or each work center."""

    instead_of: tuple[str, ...]
    """The required columns that this form does without."""
    heads: Callable[[str], bool]
    """A test of whether a header names a day or work center."""
    what: str
    """The form's columns in words, for messages."""


@dataclass(frozen=True)
class Columns:
    """The columns that a kind of table has."""

    table: str
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    one_of: tuple[str, ...] = ()
    """Columns of which the table needs at least one."""
    across: WideLayout | None = None
    guessed: tuple[str, ...] = ("name", "joins", "leaves", "expires", "phone")
    """Optional columns to accept under a synonym. Others need a mapping from the user."""

    @property
    def names(self) -> tuple[str, ...]:
        return *self.required, *self.one_of, *self.optional

    @cached_property
    def synonyms(self) -> dict[str, list[str]]:
        return {name: synonyms(self.table, name) for name in self.names}


class Header:
    """A row taken as a table's header, matched against the table's columns."""

    def __init__(
        self, number: int, cells: list[str], columns: Columns, mapping: Mapping[str, str]
    ) -> None:
        self.number, self.columns, self.mapping = number, columns, mapping
        self.titles = list(map(trim, cells))
        self._folded = list(map(fold, self.titles))
        self.index: dict[str, int] = {}
        """The position of each of the table's columns."""
        self.across: list[int] = []
        """The positions of the columns for days or work centers, in the wide form."""
        self._take_by_name()
        self._take_by_synonym()
        if columns.across and set(columns.across.instead_of) & set(self.missing):
            self._take_across(columns.across)

    def _take_by_name(self) -> None:
        for name, title in self.mapping.items():
            if title and title in self.titles:
                self.index[name] = self.titles.index(title)
            elif title and fold(title) in self._folded:
                self.index[name] = self._folded.index(fold(title))
        for name in self.columns.names:
            self._take(name, [fold(name), fold(f"{name} id")])

    def _take_by_synonym(self) -> None:
        columns = self.columns
        # A sheet with "Name" beside "Badge" has both, but with "Name" alone that is the operator.
        if "name" in self.index and "operator" in self.missing:
            del self.index["name"]
        for name in columns.names:
            if name in self.missing or name in columns.guessed:
                self._take(name, [fold(name), *filter(self._is_sure, columns.synonyms[name])])

    def _is_sure(self, synonym: str) -> bool:
        """Whether a synonym can mean nothing else. "TEL" may be a work center, and no phone."""
        across = self.columns.across
        return synonym not in UNSURE and not (across and across.heads(synonym))

    def _take(self, name: str, spellings: list[str]) -> None:
        if name not in self.index and name not in self.mapping:
            free = {self._folded[at]: at for at in reversed(self.unused)}
            if spelling := next(filter(free.__contains__, spellings), None):
                self.index[name] = free[spelling]

    def _take_across(self, across: WideLayout) -> None:
        self.across = [at for at in self.unused if across.heads(self.titles[at])]
        if self.across:
            for name in across.instead_of:
                self.index.pop(name, None)
        if len(self.across) > 1 and len(self.missing) == 1:
            corner = self.across[0] - 1
            if corner >= 0 and not self.titles[corner]:  # people leave it empty
                self.index[self.missing[0]] = corner

    @property
    def unused(self) -> list[int]:
        """The positions of the titles that match no column."""
        used = {*self.index.values(), *self.across}
        return [at for at, title in enumerate(self.titles) if title and at not in used]

    @property
    def missing(self) -> list[str]:
        """The required columns that the header lacks, and all of `one_of` if it has none."""
        columns = self.columns
        spared = columns.across.instead_of if columns.across and self.across else ()
        either = () if self.index.keys() & columns.one_of else columns.one_of
        return [name for name in columns.required + either if name not in (*self.index, *spared)]

    @property
    def fit(self) -> tuple[bool, int, int, int]:
        """A score that is greater for a row that is more likely the header."""
        named = sum(bool(self.titles[at]) for at in self.index.values())
        hopeless = not (named or self.across)
        return not self.missing, named, len(self.across), len(self.unused) * hopeless

    def twice(self) -> Iterator[str]:
        """The titles in use that appear more than once. Of two phones, the first will do."""
        unused = {self._folded[at] for at in self.unused}
        used = (at for name, at in self.index.items() if name != "phone")
        return (self.titles[at] for at in used if self._folded[at] in unused)

    def synonym_for(self, name: str) -> str | None:
        """An unused title that other programs give to a column."""
        titles = {self._folded[at]: self.titles[at] for at in self.unused}
        return next((titles[each] for each in self.columns.synonyms[name] if each in titles), None)

    def misspelling_of(self, name: str, likeness: float = 0.8) -> str | None:
        """An unused title that is nearly `name`, and is no known name of another column."""
        known = {each for names in self.columns.synonyms.values() for each in names}
        titles = {self._folded[at]: self.titles[at] for at in self.unused}
        close = get_close_matches(fold(name), sorted(titles.keys() - known), 1, likeness)
        return titles[close[0]] if close else None
