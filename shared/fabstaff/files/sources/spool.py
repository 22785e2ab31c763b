"""Sheets that are parsed once and set aside, for formats that cannot be entered in the middle."""

from collections.abc import Iterator
from itertools import chain, count, islice

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.sources.grid import Formatting, MergedRange
from fabstaff.files.sources.sheet import Sheet
from fabstaff.files.sources.spill import Spill
from fabstaff.files.sources.text import Progress
from fabstaff.files.sources.user_file import UserFile

_CELLS_AT_ONCE = 5_000

_Rows = list[list[str]]


class Spool:
    """The rows of all the sheets of one of the user's files."""

    def __init__(self, file: UserFile) -> None:
        self.file, self.sheets, self._empty_cells = file, list[Sheet](), 0
        self.spill, self.numbers = Spill[_Rows](), count()

    def keep(self, sheet: "SpooledSheet") -> None:
        """Add a finished sheet to `sheets`."""
        sheet.flush()
        self.sheets.append(sheet)
        self.file.check_sheets(len(self.sheets))

    def count_empty(self, cells: int) -> None:
        self._empty_cells += cells
        self.file.check_empty_cells(self._empty_cells)


class SpooledSheet(Sheet):
    """A sheet that is written cell by cell, and then read any number of times."""

    def __init__(self, spool: Spool, title: str, hidden: bool = False) -> None:
        super().__init__(spool.file.name, title, hidden)
        self.found = Formatting()
        self.height = self.width = 0
        self.row: list[str] = []
        """The cells so far of the row that is being written, whose number is `height`."""
        self._spool, self._number = spool, next(spool.numbers)
        self._unsaved: _Rows = []
        self._unsaved_cells = 0

    def start_row(self, is_hidden: bool = False) -> None:
        self._unsaved_cells += len(self.row) + 1
        if self._unsaved_cells > _CELLS_AT_ONCE:
            self.flush()
        self.row = []
        self._unsaved.append(self.row)
        self.height += 1
        if is_hidden:
            self.found.hidden_rows.add(self.height)

    def skip_to(self, column: int) -> None:
        """Add empty cells, so that the next cell is in this column."""
        if column > limits.COLUMNS:
            raise InputError(f"{self.name} is too wide: the limit is {limits.COLUMNS:,} columns")
        if (gap := column - len(self.row)) > 0:
            self._spool.count_empty(gap)
            self.row += [""] * gap

    def add(self, text: str, is_struck: bool = False, rows: int = 1, columns: int = 1) -> None:
        """Add a cell, which may span several rows and columns."""
        at = len(self.row)
        self.row.append(text)
        if is_struck and text:
            self.found.struck.add((self.height, at))
        if rows > 1 or columns > 1:
            self.skip_to(at + columns)
            down = range(self.height, self.height + rows)
            self.found.merged.append(MergedRange(down, range(at, at + columns)))
        self.width = max(self.width, len(self.row))

    def flush(self) -> None:
        self._spool.spill.add(self._number, self._unsaved)
        self._unsaved, self._unsaved_cells = [], 0

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        return islice(chain.from_iterable(self._chunks(progress)), count, None)

    def _chunks(self, progress: Progress | None) -> Iterator[_Rows]:
        done = 0
        for rows in self._spool.spill[self._number]:
            if progress and rows:
                progress((done := done + len(rows)) / self.height)
            yield rows
        yield self._unsaved

    def formatting(self) -> Formatting:
        return self.found.within(self.height)
