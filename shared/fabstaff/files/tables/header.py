"""Finding a table's columns in a header."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cached_property, lru_cache

from fabstaff.fab.names import fold, trim
from fabstaff.files.tables.synonyms import UNSURE, synonyms
from fabstaff.files.tables.titles import is_decorated, labels_in, readings

TOP_ROWS = 50  # a header may be any of as many first rows
_DECORATED_COLUMNS = 300  # further to the right, a title must be exact

_fold = lru_cache(maxsize=65_536)(fold)  # every one of those rows is tried as a header


@dataclass(frozen=True)
class WideLayout:
    """The wide form of a table, with a column for each day or each work center."""

    instead_of: tuple[str, ...]
    """The required columns that this form does without."""
    heads: Callable[[str], bool]
    """A test of whether a header names a day or work center."""
    what: str
    """The form's columns in words, for messages."""
    is_detail: Callable[[str], bool] = lambda title: False
    """A test of whether a header is one of those that stand under each day or work center."""
    has_marks: bool = False
    """Whether this is a matrix of marks, whose headers are work centers and may be mapped."""
    turns: bool = False
    """Whether a file may have these headers down its side, and a column in place of each row."""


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

    @cached_property
    def sure_synonyms(self) -> dict[str, list[str]]:
        """The synonyms that can mean nothing else. "TEL" may be a work center, and no phone."""
        return {
            name: [each for each in known if each not in UNSURE and not self.heads(each)]
            for name, known in self.synonyms.items()
        }

    @cached_property
    def by_spelling(self) -> dict[str, set[str]]:
        """The columns that each folded title may stand for."""
        columns: dict[str, set[str]] = {}
        for name in self.names:
            for spelling in *_own_spellings(name), *self.synonyms[name]:
                columns.setdefault(spelling, set()).add(name)
        return columns

    def named_by(self, title: str) -> set[str]:
        """The columns that a title may stand for."""
        texts = title, *readings(title)
        return {name for text in texts for name in self.by_spelling.get(_fold(text), ())}

    def heads(self, title: str) -> bool:
        """Whether a title names a day or work center of the wide form."""
        return bool(title and self.across and self.across.heads(title))


def _own_spellings(name: str) -> list[str]:
    return [_fold(name), _fold(f"{name} id")]


def _is_a_name(spelling: str) -> bool:
    return spelling.endswith(("name", "姓名", "名字", "氏名", "이름", "성명"))


class Header:
    """A row taken as a table's header, matched against the table's columns."""

    def __init__(
        self,
        number: int,
        cells: list[str],
        columns: Columns,
        mapping: Mapping[str, str],
        *,
        height: int = 1,
        is_turned: bool = False,
    ) -> None:
        """Match a row. In a header of some `height`, a cell has a line from each of its rows."""
        self.number, self.columns, self.mapping = number, columns, mapping
        self.height, self.is_turned = height, is_turned
        self.titles = list(map(trim, cells))
        self._folded = list(map(_fold, self.titles))
        self.index: dict[str, int] = {}
        """The position of each of the table's columns."""
        self.across: list[int] = []
        """The positions of the columns for days or work centers, in the wide form."""
        self._take_mapped()
        self._take_by_name()
        self._take_by_synonym()
        self._take_decorated()
        self._prefer_id_to_name()
        if columns.across and set(columns.across.instead_of) & set(self.missing):
            self._take_across(columns.across)

    @cached_property
    def _positions(self) -> dict[str, list[int]]:
        """Where each folded title is."""
        positions: dict[str, list[int]] = {}
        for at, folded in enumerate(self._folded):
            positions.setdefault(folded, []).append(at)
        return positions

    def _lines(self, at: int) -> list[str]:
        return self.titles[at].split("\n") if self.height > 1 else [self.titles[at]]

    def _readings(self, at: int, is_bold: bool) -> set[str]:
        texts = (text for line in self._lines(at) for text in (line, *readings(line, is_bold)))
        return set(map(_fold, texts))

    def positions_of(self, title: str) -> list[int]:
        """The columns with a title, or else with that title in one of the header's rows."""
        folded = _fold(title)
        lined = (at for at in range(len(self.titles)) if folded in map(_fold, self._lines(at)))
        return self._positions.get(folded) or list(lined if self.height > 1 else ())

    def _take_mapped(self) -> None:
        for name, title in self.mapping.items():
            if title and name in self.columns.names and (found := self.positions_of(title)):
                self.index[name] = next((at for at in found if self.titles[at] == title), found[0])

    def _take_by_name(self) -> None:
        for name in self.columns.names:
            self._take(name, _own_spellings(name), self._positions)

    def _take_by_synonym(self) -> None:
        columns = self.columns
        for name in columns.names:
            if name in self.missing or name in columns.guessed:
                self._take(name, columns.sure_synonyms[name], self._positions)

    @cached_property
    def _decorated(self) -> dict[bool, dict[str, list[int]]]:
        """Where known titles are among decoration, by a careful and by a bold reading."""
        columns, found = self.columns, {False: dict[str, list[int]](), True: {}}
        for at, title in enumerate(self.titles[:_DECORATED_COLUMNS]):
            for is_bold in found if is_decorated(title) else ():
                for reading in self._readings(at, is_bold) & columns.by_spelling.keys():
                    if not columns.heads(title):
                        found[is_bold].setdefault(reading, []).append(at)
        # Of "Time (in)" and "Time (out)", neither is surely the time.
        return {k: {t: at for t, at in each.items() if len(at) == 1} for k, each in found.items()}

    def _take_decorated(self) -> None:
        columns = self.columns
        for name in columns.names if any(self._decorated.values()) else ():
            is_needed = name in self.missing
            others = columns.sure_synonyms[name] if is_needed or name in columns.guessed else []
            if name == "operator" and "name" in self.index:  # only an id is better than that
                others = [each for each in others if not _is_a_name(each)]
            for is_bold in False, is_needed:
                self._take(name, _own_spellings(name) + others, self._decorated[is_bold])

    def _prefer_id_to_name(self) -> None:
        """Take a person's name for the operator only if there is no id: names are not unique."""
        if "operator" in self.mapping or "operator" not in self.columns.required:
            return
        index, spellings = self.index, self.columns.sure_synonyms["operator"]
        if "operator" not in index and "name" in index:
            if self._readings(index["name"], is_bold=False).intersection(spellings):
                index["operator"] = index.pop("name")
        elif "operator" in index and any(map(_is_a_name, self._readings(index["operator"], True))):
            at, ids = index.pop("operator"), [each for each in spellings if not _is_a_name(each)]
            for positions in self._positions, self._decorated[True]:
                self._take("operator", _own_spellings("operator") + ids, positions)
            if index.setdefault("operator", at) != at and "name" in self.columns.names:
                self._take("name", ["name"], {"name": [at]})

    def _take(self, name: str, spellings: list[str], positions: dict[str, list[int]]) -> None:
        if name not in self.index and name not in self.mapping:
            found = (at for each in spellings if each in positions for at in positions[each])
            if (at := next((a for a in found if a not in self.index.values()), None)) is not None:
                self.index[name] = at

    @cached_property
    def labels(self) -> list[str]:
        """The titles, but with a work center's own name where the user has mapped one to it."""
        labels = list(self.titles)
        for name, title in self.mapping.items():
            for at in [] if name in self.columns.names else self.positions_of(title or name):
                lines = (name if _fold(each) == _fold(title) else each for each in self._lines(at))
                is_whole = self._folded[at] == _fold(title)
                labels[at] = "" if not title else name if is_whole else "\n".join(lines)
        return labels

    def _take_across(self, across: WideLayout) -> None:
        self.across = [at for at in self.unused if self.columns.heads(self.labels[at])]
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
    def named(self) -> int:
        """How many of the table's columns have a title, other than a label such as "Name:"."""
        titled = {at for at in self.index.values() if self.titles[at]}
        return len(titled and titled - labels_in(self.titles))

    @property
    def fit(self) -> tuple[bool, int, int, int]:
        """A score that is greater for a row that is more likely the header."""
        hopeless = not (self.index or self.across)
        return not self.missing, self.named, len(self.across), len(self.unused) * hopeless

    def twice(self) -> Iterator[str]:
        """The titles in use that appear more than once. Of two phones, the first will do."""
        unused = {self._folded[at] for at in self.unused}
        used = (at for name, at in self.index.items() if name != "phone")
        return (self.titles[at] for at in used if self._folded[at] in unused)

    def synonym_for(self, name: str) -> str | None:
        """An unused title that other programs give to a column."""
        titles = {self._folded[at]: self.titles[at] for at in self.unused}
        decorated = {text: self.titles[a] for a in self.unused for text in self._readings(a, False)}
        titles = decorated | titles
        return next((titles[each] for each in self.columns.synonyms[name] if each in titles), None)

    def misspelling_of(self, name: str, likeness: float = 0.8) -> str | None:
        """An unused title that is nearly `name`, and is no known name of another column."""
        known = {each for names in self.columns.synonyms.values() for each in names}
        titles = {self._folded[at]: self.titles[at] for at in self.unused}
        close = get_close_matches(fold(name), sorted(titles.keys() - known), 1, likeness)
        return titles[close[0]] if close else None
