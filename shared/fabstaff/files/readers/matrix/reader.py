"""Reading a skills matrix: a roster with a column for each work center."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from functools import lru_cache
from typing import NamedTuple

from fabstaff.errors import list_some
from fabstaff.fab.names import fold, trim
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.dates import LAST_DAY, OutOfRangeError, is_date
from fabstaff.files.cells.marks import BLANK, CROSSES, NEVER_EXPIRES, YES, plain
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.matrix.columns import DATE_WORDS, ColumnReader, SkillColumn, content_of
from fabstaff.files.readers.matrix.dates import kind_of_dates, latest_worked
from fabstaff.files.readers.matrix.marks import Marks
from fabstaff.files.settings.marks import DateKind, MarkSettings
from fabstaff.files.tables.header import TOP_ROWS, WideLayout
from fabstaff.files.tables.rows import RowSource

_MOST_IN_ADVICE = 50
_QUALIFYING = YES | CROSSES
_MARK_AND_DATE = re.compile(r"(.{1,20}?)[\s(,;:/]+(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4})\)?", re.DOTALL)


@dataclass
class Skills:
    """The qualifications in one operator's row, with the dates last worked and of expiry."""

    qualified: list[str] = field(default_factory=list)
    last_worked: dict[str, date] = field(default_factory=dict)
    expires: dict[str, date] = field(default_factory=dict)

    def add(self, center: str, last_worked: date | None, expires: date | None) -> None:
        """Add a qualification. Of several for one center, the one that lasts longest counts."""
        is_first = center not in self.qualified[-1:]
        self.qualified += [center] * is_first
        for days, day in (self.last_worked, last_worked), (self.expires, expires):
            if day and (is_first or center in days):
                days[center] = max(day, days.get(center, day))
            else:
                days.pop(center, None)


class _Entry(NamedTuple):
    """The two parts of a cell such as "OK 2026-09-30". Either may be empty."""

    mark: str
    day: str


def matrix_layout(fab: FabSettings, instead_of: str) -> WideLayout:
    """The form of a table that has a column for each work center, in place of one column."""
    reader = ColumnReader(fab)
    return WideLayout(
        (instead_of,),
        lambda title: bool(reader.read(title)),
        "a column for each work center",
        is_detail=lambda title: bool(content_of(title)),
        has_marks=True,
        turns=True,
    )


class SkillsMatrix:
    """A parser for the work center columns of a skills matrix."""

    def __init__(
        self,
        source: RowSource,
        rows: Sequence[CellLocation],
        fab: FabSettings,
        settings: MarkSettings,
    ) -> None:
        """Prepare to read `rows`, which are the people's rows, without totals and footers."""
        self._source, self._latest = source, latest_worked(fab)
        self._columns = _skill_columns(source, fab)
        self._parts: dict[tuple[str, str], list[int]] = {}
        """The columns of each center, or of each of its tools, in the order of the centers."""
        for at, column in self._columns.items():
            self._parts.setdefault((column.center, column.part), []).append(at)
        self._check_repeats()
        self._check_coverage(rows, fab)
        self._struck = self._struck_marks(rows)
        self._dates = source.dates(self._columns)
        entries = [(at, self._entry(row, at)) for row in rows for at in self._columns]
        self._marks = Marks(
            (entry.mark for _, entry in entries if entry.mark or not entry.day),
            settings,
            source,
            legend=_surroundings(source, rows),
            beside_dates=any(e.day and not self._columns[at].content for at, e in entries),
        )
        self._kind = settings.dates or self._kind_of_dates(entries, fab)

    def skills(self, row: CellLocation) -> Skills | None:
        """The qualifications in a row; or None, with the unreadable cells reported."""
        skills, readable = Skills(), True
        for (center, _), columns in self._parts.items():
            verdicts, days = list[bool](), dict[DateKind, date]()
            for at in columns:
                try:
                    mark, day = self._entry(row, at)
                    verdicts += [self._marks.qualifies(mark)] if mark else []
                    days.update(self._dated(day, at) if day else ())
                except ValueError as error:
                    self._source.diagnostics.row_error(row.at(row.header[at]), error)
                    readable = False
            if (verdicts or days) and all(verdicts):
                skills.add(center, days.get("last_worked"), days.get("expires"))
        return skills if readable else None

    def _entry(self, row: CellLocation, at: int) -> _Entry:
        if (row.row, at) in self._struck:
            return _Entry("-", "")
        entry = _split(row.cells[at])
        is_absent = self._columns[at].content not in (None, "marks") and plain(entry.mark) in BLANK
        return _Entry("", entry.day) if is_absent else entry

    def _dated(self, text: str, at: int) -> Iterator[tuple[DateKind, date]]:
        kind = next((each for each in DATE_WORDS if each == self._columns[at].content), self._kind)
        if (day := self._day(text)) == LAST_DAY:
            kind = "expires"
        if kind != "expires" and day > self._latest:
            advice = self._source.advice("dates", '"expires"')
            raise ValueError(
                f"{quote(text)} is yet to come. Correct it, or for expiry dates {advice}."
            )
        yield kind, day

    def _day(self, text: str) -> date:
        try:
            return LAST_DAY if plain(text) in NEVER_EXPIRES else self._dates.day(text)
        except OutOfRangeError as error:
            if error.day < LAST_DAY:
                raise
            return LAST_DAY

    def _kind_of_dates(self, entries: list[tuple[int, _Entry]], fab: FabSettings) -> DateKind:
        days, beside_marks = [], False
        for at, (mark, day) in entries:
            if day and (column := self._columns[at]).content not in DATE_WORDS:
                with suppress(ValueError):  # `skills` reports it
                    days.append(self._day(day))
                beside_marks |= bool(mark) or len(self._parts[column.center, column.part]) > 1
        return kind_of_dates(days, self._source, fab, beside_marks) if days else "last_worked"

    def _struck_marks(self, rows: Sequence[CellLocation]) -> set[tuple[int | None, int]]:
        """The cells that are struck through, which are named together with hidden columns."""
        source, shown = self._source, self._source.formatting
        if hidden := [
            quote(source.header.titles[a]) for a in self._columns if a in shown.hidden_columns
        ]:
            note = f"{list_some(hidden)} is hidden, and is read all the same."
            source.diagnostics.note(source.location(), note)
        struck = {
            (row.row, at): f"{quote(row.cells[source.header.index['operator']])} at {column.center}"
            for row in (rows if shown.struck else ())
            for at, column in self._columns.items()
            if (row.row, at) in shown.struck and trim(row.cells[at])
        }
        if struck:
            some = list_some(list(struck.values()))
            note = f"{len(struck):,} mark(s) are struck through, and do not qualify: {some}."
            source.diagnostics.note(source.location(), note)
        return set(struck)

    def _check_repeats(self) -> None:
        """Report centers with several columns, which must each be for another tool."""
        source, header, diagnostics = self._source, self._source.header, self._source.diagnostics
        location = source.location(header.number)
        titles = Counter((c.center, fold(header.titles[at])) for at, c in self._columns.items())
        for center in dict.fromkeys(center for (center, _), count in titles.items() if count > 1):
            diagnostics.file_error(location, f"{quote(center)} has two columns. Keep one.")
        parts = Counter(center for center, _ in self._parts)
        if split := {
            quote(center): None
            for (center, part), (at, *_) in self._parts.items()
            if part and (parts[center] > 1 or fold(center) not in fold(header.labels[at]))
        }:
            note = f"any one tool or operation qualifies for its center: {list_some([*split])}."
            diagnostics.note(source.location(), note)

    def _check_coverage(self, rows: Sequence[CellLocation], fab: FabSettings) -> None:
        """Report centers with no column, and columns of marks that are for no center."""
        source, header, diagnostics = self._source, self._source.header, self._source.diagnostics
        location, lacking, misspelt = source.location(header.number), [], set()
        found = {center for center, _ in self._parts} | header.mapping.keys()

        def advice(mapping: dict[str, str]) -> str:
            return source.advice("columns", toml_of({**header.mapping, **mapping}))

        for center in (center for center in fab.center_ids if center not in found):
            if close := header.misspelling_of(center, likeness=0.75):
                misspelt.add(close)
                hint = f'Did you mean "{center}"? If so, {advice({center: close})}.'
                diagnostics.file_error(location.at(close), f"is not a work center. {hint}")
            else:
                lacking.append(center)
        strangers = [
            header.titles[at]
            for at in sorted({*header.unused, *header.across} - self._columns.keys())
            if header.labels[at]
            and header.titles[at] not in misspelt
            and not content_of(header.titles[at].rpartition("\n")[2])
            and any(plain(row.cells[at]) in _QUALIFYING for row in rows)
        ]
        if lacking:
            diagnostics.warn(
                location,
                f"no column for {list_some(list(map(quote, lacking)))}, so nobody is qualified "
                f"there. If that is right, {advice(dict.fromkeys(lacking, ''))}, "
                "or else put each center's header between the quotes.",
            )
        if strangers:
            diagnostics.warn(
                location,
                f"left out {len(strangers):,} column(s) that name no work center or tool: "
                f"{list_some(list(map(quote, strangers)))}. If that is right, "
                f"{advice(dict.fromkeys(strangers[:_MOST_IN_ADVICE], ''))}.",
            )


def _skill_columns(source: RowSource, fab: FabSettings) -> dict[int, SkillColumn]:
    """The columns that tell of qualifications, in the order of the fab's centers."""
    header, reader = source.header, ColumnReader(fab)
    labels = list(header.labels)
    for at in _beyond_merged_titles(source):
        labels[at] = labels[at].rpartition("\n")[2]
    read = {at: reader.read(labels[at]) for at in header.across}
    found = {at: column for at, column in read.items() if column and column.content != "other"}
    # Beside a column "Etch", one such as "Etch (old)" or "ETC01" is no second opinion.
    plain_titles = {at for at in found if reader.centers.find(labels[at])}
    settled = {found[at].center for at in plain_titles}
    kept = {
        at: column
        for at, column in found.items()
        if at in plain_titles
        or column.center not in settled
        or column.content in (*DATE_WORDS, "date")
    }
    order = {center: number for number, center in enumerate([*fab.center_ids, *fab.unstaffed])}
    return dict(sorted(kept.items(), key=lambda each: order[each[1].center]))


def _beyond_merged_titles(source: RowSource) -> set[int]:
    """The columns under empty cells that no title spans, on a sheet that merges its titles."""
    header = source.header
    upper = range(header.number - header.height + 1, header.number)
    wide = (each for each in source.formatting.merged if len(each.columns) > 1)
    spanned = {at for rows, columns in wide if rows.start in upper for at in columns}
    if spanned.isdisjoint(header.across):
        return set()
    titled = {at for n in upper for at, cell in enumerate(source.above[n - 1]) if trim(cell)}
    return set(header.across) - spanned - titled


def _surroundings(source: RowSource, rows: Sequence[CellLocation]) -> list[list[str]]:
    """The text above and below the people, where a legend may be."""
    header, people = source.header, {tuple(row.cells) for row in rows}
    if header.is_turned:
        return [[header.titles[at]] for at in header.unused]
    last = max((row.row or 0 for row in rows), default=0)
    below = source.sample(last + TOP_ROWS)[-TOP_ROWS:]
    return source.above + [cells for cells in below if tuple(cells) not in people]


@lru_cache(maxsize=10_000)
def _split(cell: str) -> _Entry:
    if is_date(cell) or plain(cell) in NEVER_EXPIRES:
        return _Entry("", cell)
    if (both := _MARK_AND_DATE.fullmatch(trim(cell))) and is_date(both[2]):
        return _Entry(both[1], both[2])
    return _Entry(trim(cell), "")
