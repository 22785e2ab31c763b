"""The settings under `[files.mix]` and `[files.demand]`."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from fabstaff.fab.values import Day
from fabstaff.files.cells.units import Per, Unit
from fabstaff.files.settings.people import Choice
from fabstaff.files.settings.table import TableSettings, Texts


def _singular(given: Any) -> Any:
    return given.lower().removesuffix("s") if isinstance(given, str) else given


def _plural(given: Any) -> Any:
    return f"{_singular(given).replace(' ', '')}s" if isinstance(given, str) else given


class ScheduleSettings(TableSettings):
    """The settings of a table that has a figure for each name and period."""

    per: Annotated[Per | None, BeforeValidator(_singular)] = None
    """The time that a figure is for."""
    periods: Annotated[
        Literal["days", "weeks", "months", "quarters"] | None, BeforeValidator(_plural)
    ] = None
    """What the dates, or labels such as 2606, stand for."""
    year: int | None = Field(default=None, gt=1990, lt=2999)
    """The year of the first period, where labels have none."""
    first_week: Day | None = None
    """The day on which some year's week 1 begins, if weeks are not ISO weeks."""
    add_up: Texts | None = None
    """The headers of the columns that tell apart rows to be added up."""
    repeated: Literal["add", "once"] | None = None
    """Whether rows that no column tells apart are added up, or count once."""
    hidden_rows: Choice | None = None
    """What to do with a sheet's hidden rows."""
    struck_rows: Choice = "skip"
    """What to do with a sheet's rows and figures that are struck through."""


class MixSettings(ScheduleSettings):
    """The settings under `[files.mix]`."""

    unit: Annotated[Unit | None, BeforeValidator(_plural)] = None
    """What the figures count."""
    lot_size: float | None = Field(default=None, ge=1, le=10_000)
    """The wafers in a lot."""
    empty: Literal["zero", "same"] | None = None
    """What an empty cell means in a table of rates."""


class DemandSettings(ScheduleSettings):
    """The settings under `[files.demand]`."""
