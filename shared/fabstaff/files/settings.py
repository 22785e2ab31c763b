"""The `[files]` table of `fab.toml`: what a file cannot say about itself."""

from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field

from fabstaff.fab.values import ValueObject
from fabstaff.files.cells.dates import Order
from fabstaff.files.diagnostics import quote
from fabstaff.files.sources.encodings import codec_of


def _check_encoding(name: str) -> str:
    try:
        codec_of(name)
    except (LookupError, ValueError):
        raise ValueError(f'{quote(name)} is not an encoding such as "big5" or "cp1252"') from None
    return name


def _in_capitals(given: Any) -> Any:
    return given.upper() if isinstance(given, str) else given


class _FormatSettings(ValueObject):
    """How dates, numbers and text are written: set for all tables, or for one."""

    model_config = ConfigDict(extra="forbid")

    date_order: Annotated[Order, BeforeValidator(_in_capitals)] | None = None
    decimal: Literal[".", ","] | None = None
    encoding: Annotated[str, AfterValidator(_check_encoding)] | None = None


class TableSettings(_FormatSettings):
    """The settings under `[files.TABLE]`: where a table is, and how it is written."""

    file: str | None = Field(default=None, pattern=r"^[^\x00-\x1f]+$")
    sheet: str | None = None
    columns: dict[str, str] = {}
    """The header in the file of each of the table's columns, or "" to do without one."""


class RosterSettings(TableSettings):
    """The settings under `[files.roster]`."""

    min_level: float = Field(default=1, gt=0)
    """The least level in a skills matrix that counts as qualified."""


class FileSettings(_FormatSettings):
    """The settings under `[files]`."""

    moves: TableSettings = TableSettings()
    roster: RosterSettings = RosterSettings()
    qualifications: TableSettings = TableSettings()
    mix: TableSettings = TableSettings()
    demand: TableSettings = TableSettings()
    tools: TableSettings = TableSettings()
    routes: TableSettings = TableSettings()

    def of(self, table: str) -> TableSettings:
        """A table's own settings, with the gaps filled from the settings for all tables."""
        own: TableSettings = getattr(self, table, TableSettings())
        shared = {
            name: getattr(own, name) or getattr(self, name) for name in _FormatSettings.model_fields
        }
        return own.model_copy(update=shared)
