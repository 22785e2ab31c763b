"""The forecast: the `forecast.published` event and the output of `fabstaff forecast`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.values import Day, Hours, Name, ValueObject, omitted_at

Method = Literal["routes", "history", "model", "supplied", "none"]


class CenterForecast(ValueObject):
    """The expected moves and operator hours of one work center."""

    work_center: Name
    moves: list[float]
    """Expected moves on each day."""
    hours: list[Hours]
    """Expected operator hours on each day."""
    past_moves: list[float | None] = []
    """Moves on up to 56 days before `start`, and null where they are not known."""
    past_hours: list[float | None] = []
    """Operator hours on the days of `past_moves`."""
    weekly_pattern: list[float] = []
    """Each weekday's moves over an average day's, for the seven days from `start`."""
    machines: int | None = Field(default=None, ge=1)
    """The center's number of machines in the fab's model."""
    tool_load: float | None = None
    """The share of its uptime that the mix asks of the model's busiest tool group here."""


class Load(ValueObject):
    """Some lots' starts and WIP, and the moves that one such lot causes."""

    lots_per_day: list[float]
    """The starts that the forecast assumes on each day."""
    moves: dict[Name, list[float]]
    """One lot's moves at each center, on the day it starts and on each day after."""
    wip: list[float] = []
    """The lots in progress, by the day of `moves` that they come to next."""


class LoadProfile(Load):
    """A product's load, for trying another mix."""

    product: Name


class LoggedStarts(ValueObject):
    """The lots that the log shows to have started lately."""

    lots_per_day: float
    days: int
    """How many days that is the mean of: the latest 28 on which starts could be seen, or fewer."""


class Bottleneck(ValueObject):
    """Work centers whose waits grow with their queue, and so limit what the fab puts through."""

    work_centers: list[Name]
    """One center, or several that share their tools."""
    moves_per_day: float
    """Their mean moves in the latest 28 days."""
    load: float = Field(gt=0, le=1)
    """The share of their capacity that those moves used."""
    wait_hours: float
    """The mean time that those moves took, with their queueing."""
    route_wait_hours: float
    """The time that the load profiles allow for the same moves."""


class LastWorked(ValueObject):
    """The latest day on which an operator made a move at a work center."""

    operator: Name
    work_center: Name
    day: Day


class HistoryReport(ValueObject):
    """A summary of the moves that the forecast learnt from."""

    moves: int = 0
    """Distinct moves within `forecast.history_days`."""
    first_day: Day | None = None
    last_day: Day | None = None
    missing_days: list[Day] = []
    """Days left out because the feed was silent for all or much of them."""
    shut_days: list[Day] = []
    """Days that count as zero, because their weekday never has a move."""
    silent_work_centers: dict[str, int] = {}
    """The number of days on which each center alone was silent: missing, not zero."""
    future_moves: int = 0
    """Moves dated after today. They become history when their day has closed."""
    unknown_work_centers: dict[str, int] = {}
    """Moves at each center or tool that the settings do not know."""


class Forecast(ValueObject):
    """Each work center's expected moves and operator hours on each day of the horizon."""

    start: Day
    days: int = Field(ge=1, le=366)
    method: Method = "supplied"
    """The method by which the forecast was made.

    `routes` follows lots and the mix, `history` repeats recent weeks, `model` is simulated,
    `supplied` is demand given for every center and day, and `none` has no moves to go by.
    """
    work_centers: list[CenterForecast]
    scenarios: list[dict[Name, list[Hours]]] = Field(default=[], max_length=200)
    """Equally likely series of each center's daily hours. Empty when nothing varies."""
    closed_days: list[Day] = omitted_at([])
    """The days that the settings close, and those with 0 hours supplied for every center while
    other days have work."""
    estimated_products: list[Name] = []
    """Products without a learnt route. They are simulated, or borrow the routes of others."""
    products: list[LoadProfile] = []
    """Load profiles of up to 100 products with most starts, if the method follows the mix."""
    other_products: Load | None = None
    """The average load of all lots that `products` leaves out."""
    logged_starts: LoggedStarts | None = None
    bottlenecks: list[Bottleneck] = []
    """The capacity that the log shows, with the highest load first."""
    cycle_days: int | None = None
    """The days after which the fab's output repeats its ups and downs, if it clearly does."""
    mix: list[MixRow] = []
    """The rows of the mix that hold on `start` or begin later."""
    settings: str | None = None
    """A digest of the settings that bear on demand. The planner waits for it to match its own."""
    history: HistoryReport = HistoryReport()
    last_worked: list[LastWorked] = []
    """The latest move of each operator at each center, which keeps qualifications alive."""
    warnings: list[str] = []

    @model_validator(mode="after")
    def _check_shape(self) -> Self:
        expected = {center.work_center: center.hours for center in self.work_centers}
        for hours in [expected, *self.scenarios]:
            for center in expected:
                if len(hours.get(center, ())) != self.days:
                    raise ValueError(f"{center} needs hours for each of the {self.days} days")
        return self
