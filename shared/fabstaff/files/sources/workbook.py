"""The sheets of an Excel workbook as grids of text."""

import re
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import datetime, time
from itertools import islice
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import openpyxl

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.cells.names import UNCALCULATED
from fabstaff.files.cells.numbers import Numeric
from fabstaff.files.sources.grid import Formatting, MergedRange
from fabstaff.files.sources.text import Progress

_MOST_ROWS = 2**20  # Excel's own limit
_EXACT_DIGITS = 15
_ROWS_AT_ONCE = 200


@dataclass(frozen=True)
class Worksheet:
    """One sheet of a workbook as a grid."""

    path: Path
    title: str
    hidden: bool
    is_only_sheet: bool
    delimiter: None = None

    @property
    def name(self) -> str:
        return self.path.name if self.is_only_sheet else f"{self.path.name} [{self.title}]"

    def top(self, count: int) -> list[list[str]]:
        return list(islice(self.rows_after(0), count))

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        # Asked for results, openpyxl gives a formula that was never calculated as an empty cell.
        # So it is asked for formulas, and for results only as far as there are any.
        results, behind = self._cells(results=True), 0
        for row in islice(self._cells(results=False, progress=progress), count, None):
            if any(cell.data_type == "f" for cell in row):
                worked_out = next(islice(results, count + behind, None))
                count = behind = 0
                yield list(map(_result, row, worked_out))
            else:
                behind += 1
                yield list(map(_text, row))

    def formatting(self) -> Formatting:
        with self.path.open("rb") as file, _reporting_damage(self.path):
            sheet = openpyxl.load_workbook(file, keep_links=False)[self.title]
        columns = (each for each in sheet.column_dimensions.values() if each.hidden)
        return Formatting(
            struck={(c.row, c.column - 1) for row in sheet for c in row if c.font.strike},
            hidden_rows={number for number, row in sheet.row_dimensions.items() if row.hidden},
            hidden_columns={at for each in columns for at in range(each.min - 1, each.max)},
            is_filtered=bool(sheet.auto_filter.filterColumn),
            merged=[
                MergedRange(range(m.min_row, m.max_row + 1), range(m.min_col - 1, m.max_col))
                for m in sheet.merged_cells.ranges
            ],
        )

    def _cells(self, results: bool, progress: Progress | None = None) -> Iterator[tuple[Any, ...]]:
        with _opened(self.path, results) as book:
            sheet, done = book[self.title], 0
            claimed = sheet.max_row or _MOST_ROWS
            sheet.reset_dimensions()  # some programs write them wrongly
            rows = islice(sheet.iter_rows(), _MOST_ROWS)
            while True:
                with _reporting_damage(self.path):
                    some = list(islice(rows, _ROWS_AT_ONCE))
                if not some:
                    return
                yield from some
                done += len(some)
                if progress:
                    progress(min(1, done / claimed))


def worksheets(path: Path, most_bytes: int) -> list[Worksheet]:
    """The sheets of a workbook. Raises InputError if it is damaged or too large."""
    with _reporting_damage(path), ZipFile(path) as archive:
        parts = archive.infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise InputError(f"{path.name} is no Excel workbook. Unpack it, or save it as .xlsx.")
    most = min(4 * most_bytes, limits.WORKBOOK_BYTES)  # XML is wordy
    try:
        # zipfile stops at the size that a part declares, so the sizes can be trusted.
        limits.check_size(sum(part.file_size for part in parts), path.stat().st_size, most)
    except ValueError as error:
        raise InputError(f"{path.name} {error}") from None
    with _opened(path, results=False) as book:
        sheets = book.worksheets
        return [
            Worksheet(path, s.title, s.sheet_state != "visible", len(sheets) == 1) for s in sheets
        ]


@contextmanager
def _opened(path: Path, results: bool) -> Iterator[Any]:
    with path.open("rb") as file:  # given a name, openpyxl would judge the file by its ending
        with _reporting_damage(path):
            book = openpyxl.load_workbook(file, read_only=True, data_only=results, keep_links=False)
        with closing(book):
            yield book


@contextmanager
def _reporting_damage(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # of features that hold no data
            yield
    except Exception:  # openpyxl passes on whatever zipfile and the XML parser raise
        raise InputError(f"{path.name} is a damaged workbook. Save it again as .xlsx.") from None


def _result(formula: Any, result: Any) -> str:
    never_calculated = formula.data_type == "f" and result.value is None and result.data_type == "n"
    return UNCALCULATED if never_calculated else _text(result)


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case str() | bool():
            return str(value)
        case int() | float() if abs(value) >= 10**_EXACT_DIGITS:
            return Numeric(f"{value:.14E}")
        case int() | float() if value == int(value):
            zeros = re.fullmatch("0+", cell.number_format or "")  # 101 shown as 00101
            return Numeric(str(int(value)).zfill(len(zeros[0]) if zeros else 0))
        case float():
            return Numeric(value)
        case datetime() if value.time() == time() and "h" not in cell.number_format.lower():
            return str(value.date())
        case _:
            return str(value)
