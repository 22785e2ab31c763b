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
from fabstaff.fab.names import trim
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.dates import LAST_DAY, OutOfRangeError, is_date
from fabstaff.files.cells.marks import BLANK, NEVER_EXPIRES, plain
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.readers.matrix import coverage
from fabstaff.files.readers.matrix.columns import DATE_WORDS, ColumnReader, content_of
from fabstaff.files.readers.matrix.dates import kind_of_dates, latest_worked
from fabstaff.files.readers.matrix.marks import Marks
from fabstaff.files.settings.marks import DateKind, MarkSettings
from fabstaff.files.tables.header import TOP_ROWS, WideLayout
from fabstaff.files.tables.rows import RowSource

_STRUCK = "✗"
_MARK_AND_DATE = re.compile(r"(.{1,20}?)[\s(,;:/]+(\d{1,4}[-/.]\w{1,3}[-/.]\d{1,4})\)?", re.DOTALL)


@dataclass
class Qualifications:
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
        self._columns = coverage.skill_columns(source, fab)
        self._parts: dict[tuple[str, str], list[int]] = {}
        """The columns of each center, or of each of its tools, in the order of the centers."""
        for at, column in self._columns.items():
            self._parts.setdefault((column.center, column.part), []).append(at)
        coverage.check_repeats(source, self._columns)
        coverage.check_coverage(source, self._columns, rows, fab)
        self._struck, self._dates = self._struck_marks(rows), source.dates(self._columns)
        entries, marks, cells = (
            Counter[tuple[int, _Entry]](),
            Counter[str](),
            list(map(self._cells, rows)),
        )
        for at in self._columns:
            for cell, count in Counter(row[at] for row in cells).items():
                entries[at, entry := self._entry(cell, at)] += count
                marks[entry.mark] += count * bool(entry.mark or not entry.day)
        self._around = _surroundings(source, rows)
        beside_dates = any(entry.day and not self._columns[at].content for at, entry in entries)
        self._marks = Marks(
            +marks, settings, source, legend=self._around, beside_dates=beside_dates
        )
        self._kind = settings.dates or self._kind_of_dates(entries, fab)
        if (stray := coverage.stray_column(source, self._columns, fab)) is not None:
            self._check_stray(stray, rows)

    def read(self, row: CellLocation) -> Qualifications | None:
        """The qualifications in a row; or None, with the unreadable cells reported."""
        skills, readable, cells = Qualifications(), True, self._cells(row)
        for (center, _), columns in self._parts.items():
            if len(columns) == 1 and not cells[columns[0]]:  # as most cells are
                continue
            verdicts, days = list[bool](), dict[DateKind, date]()
            for at in columns:
                try:
                    mark, day = self._entry(cells[at], at)
                    verdicts += [self._marks.qualifies(mark)] if mark else []
                    days.update(self._dated(day, at) if day else ())
                except ValueError as error:
                    self._source.diagnostics.row_error(row.at(row.header[at]), error)
                    readable = False
            if (verdicts or days) and all(verdicts):
                skills.add(center, days.get("last_worked"), days.get("expires"))
        return skills if readable else None

    def _cells(self, row: CellLocation) -> Sequence[str]:
        """A row's cells, with a mark for no in place of each that is struck through."""
        if not self._struck:
            return row.cells
        return [_STRUCK if (row.row, at) in self._struck else c for at, c in enumerate(row.cells)]

    def _entry(self, cell: str, at: int) -> _Entry:
        entry = _split(cell)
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

    def _kind_of_dates(self, entries: Counter[tuple[int, _Entry]], fab: FabSettings) -> DateKind:
        days, beside_marks = [], False
        for (at, (mark, day)), count in entries.items():
            if day and (column := self._columns[at]).content not in DATE_WORDS:
                with suppress(ValueError):  # `read` reports it
                    days += [self._day(day)] * count
                beside_marks |= bool(mark) or len(self._parts[column.center, column.part]) > 1
        if not days:
            return "last_worked"
        return kind_of_dates(days, self._source, fab, beside_marks, self._around)

    def _struck_marks(self, rows: Sequence[CellLocation]) -> set[tuple[int | None, int]]:
        """The cells that are struck through, which are named together with hidden columns."""
        source, shown = self._source, self._source.formatting
        if hidden := [
            quote(source.header.titles[a]) for a in self._columns if a in shown.hidden_columns
        ]:
            note = f"{list_some(hidden)} is hidden, and is read all the same."
            source.note(note)
        struck = {
            (row.row, at): f"{quote(row.cells[source.header.index['operator']])} at {column.center}"
            for row in (rows if shown.struck else ())
            for at, column in self._columns.items()
            if (row.row, at) in shown.struck and trim(row.cells[at])
        }
        if struck:
            some = list_some(list(struck.values()))
            note = f"{len(struck):,} mark(s) are struck through, and do not qualify: {some}."
            source.note(note)
        return set(struck)

    def _check_stray(self, at: int, rows: Sequence[CellLocation]) -> None:
        """Warn of a column that may not belong to its center, if it changes who is qualified."""

        def qualifies(row: CellLocation, at: int) -> bool:
            mark, day = self._entry(row.cells[at], at)
            with suppress(ValueError):  # `read` reports it
                return self._marks.qualifies(mark) if mark else bool(day)
            return False

        center = self._columns[at].center
        its = [a for a, column in self._columns.items() if column.center == center]
        if count := sum([a for a in its if qualifies(row, a)] == [at] for row in rows):
            coverage.warn_of_stray(self._source, at, center, count)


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
