"""Reading a skills matrix: a roster with a column for each work center."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta

from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import CROSSES, YES, plain
from fabstaff.files.cells.names import NameMatcher
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.readers.marks import Marks
from fabstaff.files.settings.marks import MarkSettings
from fabstaff.files.tables.header import WideLayout
from fabstaff.files.tables.rows import RowSource


@dataclass
class Skills:
    """The qualifications in one operator's row, with the dates last worked and of expiry."""

    qualified: list[str] = field(default_factory=list)
    last_worked: dict[str, date] = field(default_factory=dict)
    expires: dict[str, date] = field(default_factory=dict)


def matrix_layout(fab: FabSettings, instead_of: str) -> WideLayout:
    """The form of a table that has a column for each work center, in place of one column."""
    centers = NameMatcher([*fab.center_ids, *fab.unstaffed])
    what = "a column for each work center"
    return WideLayout((instead_of,), lambda title: bool(centers.find(title)), what)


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
        self._source = source
        header, matcher = source.header, NameMatcher(centers := [*fab.center_ids, *fab.unstaffed])
        found = {at: matcher.find(header.titles[at]) or "" for at in header.across}
        order = {center: number for number, center in enumerate(centers)}
        self._centers = dict(sorted(found.items(), key=lambda column: order[column[1]]))
        self._dates = source.dates(header.across)
        self._latest = max(date.today(), fab.start or date.min) + timedelta(days=1)
        cells = (row.cells[at] for row in rows for at in header.across)
        self._marks = Marks((cell for cell in cells if not is_date(cell)), settings, source)
        self._check_columns(fab)

    def skills(self, row: CellLocation) -> Skills | None:
        """The qualifications in a row; or None, with the unreadable cells reported."""
        skills, readable = Skills(), True
        for at, center in self._centers.items():
            try:
                if entry := self._read(row.cells[at]):
                    skills.qualified.append(center)
                if isinstance(entry, date):
                    skills.last_worked[center] = entry
            except ValueError as error:
                self._source.diagnostics.row_error(row.at(row.header[at]), error)
                readable = False
        return skills if readable else None

    def _read(self, cell: str) -> bool | date:
        if not is_date(cell):
            return self._marks.qualifies(cell)
        if (day := self._dates.day(cell)) > self._latest:
            raise ValueError(f"{quote(cell)} is yet to come. Write the date last worked, or x.")
        return day

    def _check_columns(self, fab: FabSettings) -> None:
        """Report centers with no column or two: their people would be trained all over again."""
        header, diagnostics = self._source.header, self._source.diagnostics
        location, found = self._source.location(header.number), list(self._centers.values())
        for center in dict.fromkeys([*fab.center_ids, *found]):
            if found.count(center) > 1:
                diagnostics.file_error(location, f"{quote(center)} has two columns. Keep one.")
            elif center not in found and (close := header.misspelling_of(center, likeness=0.75)):
                diagnostics.file_error(
                    location.at(close), f'is not a work center. Did you mean "{center}"?'
                )
            elif center not in found:
                diagnostics.warn(
                    location, f"no column for {quote(center)}, so nobody is qualified there."
                )
        for at in header.unused:
            if any(plain(cell) in YES | CROSSES for cell in self._source.cells([at])):
                diagnostics.warn(
                    location.at(header.titles[at]), "is not a work center, and is left out."
                )
