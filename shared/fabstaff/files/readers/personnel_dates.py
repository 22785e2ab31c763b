"""Reading the columns `joins`, `leaves` and `expires`, as HR systems fill them."""

import re
from datetime import date
from functools import partial

from fabstaff.fab.names import fold, trim
from fabstaff.fab.values import FIRST_DAY
from fabstaff.files.cells.dates import LAST_DAY, Dates, OutOfRangeError
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.table import Parser, forgiving

_ZEROS = re.compile(r"[0 ./:-]+")
_NEVER = {"never", "none", "permanent", "2958465"}  # a spreadsheet's number for 9999-12-31
_LAST_PLACEHOLDER = date(1970, 1, 1)  # as are 1900-01-01 and 1753-01-01
_LAST_JOINING = date(2059, 12, 31)  # 15/03/85 reads as 2085, and means 1985
_COUNT = re.compile(r"-?\d{1,3}([.,]\d+)?")


def date_parsers(source: RowSource, *others: str) -> dict[str, Parser]:
    """A parser for each of these columns that a table has, and for its `others` that hold dates."""
    index = source.header.index
    columns = [name for name in ("joins", "leaves", "expires") if name in index]
    dates = source.dates(index[name] for name in (*columns, *others) if name in index)
    parsers: dict[str, Parser] = {name: partial(_read, dates, name) for name in columns}
    return {
        name: forgiving(read, source, name) if _is_guess(source, name) else read
        for name, read in parsers.items()
    }


def _read(dates: Dates, column: str, cell: str) -> date | str:
    """A cell's day, or "" for none. A certificate that never runs out does so on `LAST_DAY`."""
    if trim(cell) in NOTHING or _ZEROS.fullmatch(trim(cell)):
        return ""
    try:
        day = LAST_DAY if fold(cell) in _NEVER else dates.day(cell)
    except OutOfRangeError as error:
        if error.day <= _LAST_PLACEHOLDER:
            return ""
        day = min(max(error.day, FIRST_DAY), LAST_DAY)
    if column == "joins":
        return day if FIRST_DAY < day <= _LAST_JOINING else ""
    return "" if (column, day) == ("leaves", LAST_DAY) else day


def has_own_title(source: RowSource, column: str) -> bool:
    """Whether a column goes by fabstaff's name for it, and not by another system's."""
    return fold(source.titles[column]) == column


def _is_guess(source: RowSource, column: str) -> bool:
    """Whether a column may mean something else, as "Leaves" does over days of holiday."""
    if column in source.header.mapping:
        return False
    cells = (trim(cell) for cell in source.cells([source.header.index[column]]))
    return not has_own_title(source, column) or all(
        cell in NOTHING or _COUNT.fullmatch(cell) for cell in cells
    )
