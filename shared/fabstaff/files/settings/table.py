"""The settings that every table has."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from fabstaff.fab.values import ValueObject
from fabstaff.files.cells.calendars import Calendar
from fabstaff.files.cells.dates import Order
from fabstaff.files.diagnostics import quote
from fabstaff.files.sources.encodings import codec_of

_MOST_TEXTS = 1_000


def _check_encoding(name: str) -> str:
    try:
        codec_of(name)
    except (LookupError, ValueError):
        raise ValueError(f'{quote(name)} is not an encoding such as "big5" or "cp1252"') from None
    return name


def _in_capitals(given: Any) -> Any:
    return given.upper() if isinstance(given, str) else given


def _as_texts(given: Any) -> Any:
    values = given if isinstance(given, list) else [given]
    return [str(value) if isinstance(value, int | float) else value for value in values]


Texts = Annotated[list[str], BeforeValidator(_as_texts), Field(max_length=_MOST_TEXTS)]
"""A list of cells or names. One may be written without brackets, and a number without quotes."""

_FileName = Annotated[str, Field(pattern=r"^[^\x00-\x1f]+$")]


class FormatSettings(ValueObject):
    """How dates, numbers and text are written: set for all tables, or for one."""

    model_config = ConfigDict(extra="forbid")

    date_order: Annotated[Order, BeforeValidator(_in_capitals)] | None = None
    calendar: Calendar | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None


class TableSettings(FormatSettings):
    """The settings under `[files.TABLE]`: where a table is, and how it is written."""

    file: Annotated[list[_FileName], BeforeValidator(_as_texts), Field(max_length=_MOST_TEXTS)] = []
    """The table's files, by name or pattern."""
    sheet: Texts = []
    """The sheets of a workbook to read, by title or pattern."""
    columns: dict[str, str] = {}
    """The header in the file of each of the table's columns, or "" to do without one."""
    where: dict[str, Texts] = {}
    """The values that a row must have under some headers, or else it is left out."""
    where_not: dict[str, Texts] = {}
    """The values under some headers for which a row is left out."""
