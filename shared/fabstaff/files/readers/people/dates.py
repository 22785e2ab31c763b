"""Reading the dates of people and certificates, as HR and training systems fill them."""

import re
from datetime import date, timedelta
from functools import partial

from fabstaff.fab.names import fold, trim
from fabstaff.fab.values import FIRST_DAY
from fabstaff.files.cells.dates import LAST_DAY, Dates, OutOfRangeError
from fabstaff.files.cells.marks import NEVER_EXPIRES
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.synonyms.people import LAST_DAYS_AT_WORK, LAST_VALID_DAYS
from fabstaff.files.tables.table import Parser, day_parser, forgiving

_COLUMNS = "joins", "leaves", "certified", "expires", "last_worked"
_LAST_DAYS = {*LAST_DAYS_AT_WORK, *LAST_VALID_DAYS}
_ZEROS = re.compile(r"[0 ./:-]+")
_NEVER = {*map(fold, NEVER_EXPIRES), "never", "none", "2958465"}  # a workbook's 9999-12-31
_LAST_PLACEHOLDER = date(1970, 1, 1)  # as are 1900-01-01 and 1753-01-01
_LAST_JOINING = date(2059, 12, 31)  # 15/03/85 reads as 2085, and means 1985
_COUNT = re.compile(r"-?\d{1,3}([.,]\d+)?")


def date_parsers(source: RowSource) -> dict[str, Parser]:
    """A parser for each of the columns of dates that a table of people has."""
    index = source.header.index
    columns = [name for name in _COLUMNS if name in index]
    dates, parsers = source.dates(index[name] for name in columns), dict[str, Parser]()
    for name in columns:
        read: Parser = day_parser(dates) if name == "last_worked" else partial(_read, dates, name)
        if name in ("leaves", "expires") and fold(source.titles[name]) in _LAST_DAYS:
            read = partial(_day_after, read)
            source.diagnostics.note(
                source.location().at(name),
                "is the last day that counts, and not the first without.",
            )
        parsers[name] = forgiving(read, source, name) if _is_guess(source, name) else read
    return parsers


def _day_after(read: Parser, cell: str) -> object:
    day = read(cell)
    return day + timedelta(days=1) if isinstance(day, date) and day < LAST_DAY else day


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
    if column == "certified":
        return day if day <= _LAST_JOINING else FIRST_DAY
    if column == "joins":
        return day if FIRST_DAY < day <= _LAST_JOINING else ""
    return "" if (column, day) == ("leaves", LAST_DAY) else day


def has_own_title(source: RowSource, column: str) -> bool:
    """Whether a column goes by fabstaff's name for it, and not by another system's."""
    return fold(source.titles[column]) == fold(column)


def _is_guess(source: RowSource, column: str) -> bool:
    """Whether a column may mean something else, as "Leaves" does over days of holiday."""
    if column in source.header.mapping:
        return False
    if column in ("certified", "last_worked"):
        return column == "certified" or not has_own_title(source, column)
    cells = (trim(cell) for cell in source.cells([source.header.index[column]]))
    return not has_own_title(source, column) or all(
        cell in NOTHING or _COUNT.fullmatch(cell) for cell in cells
    )
