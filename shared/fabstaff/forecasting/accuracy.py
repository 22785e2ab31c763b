"""How well forecasts did against the moves that followed, beside two simple forecasts.

`scoring` works these figures out. They are apart from it so that showing them needs no numpy.
"""

from typing import Literal

from fabstaff.fab.values import Day, ValueObject

Figure = Literal["first_day", "first_week", "totals_28_days"]
SimpleForecast = Literal["yesterday", "trailing_mean"]
Predictor = Literal["forecast"] | SimpleForecast

FIGURES: dict[Figure, str] = {
    "first_day": "the first day",
    "first_week": "the first week",
    "totals_28_days": "28-day totals",
}
SIMPLE_FORECASTS: dict[SimpleForecast, str] = {
    "yesterday": '"yesterday again"',
    "trailing_mean": "the 28-day mean",
}
PREDICTORS: list[Predictor] = ["forecast", *SIMPLE_FORECASTS]


class ErrorComparison(ValueObject):
    """Summed absolute error over summed actual moves, of three forecasts of the same days."""

    forecast: float
    yesterday: float
    """The error of repeating each center's latest known day."""
    trailing_mean: float
    """The error of repeating the mean of each center's latest 28 known days."""
    forecasts: int
    """The number of forecasts scored."""

    def of(self, predictor: Predictor) -> float:
        return float(getattr(self, predictor))


class Accuracy(ValueObject):
    """The score of forecasts from several days. A figure with nothing to score is null."""

    forecasts: int = 0
    """The number of forecasts that count in any figure."""
    first_start: Day | None = None
    last_start: Day | None = None
    first_day: ErrorComparison | None = None
    """The errors at each center on a forecast's first day."""
    first_week: ErrorComparison | None = None
    """The errors at each center on each of a forecast's first seven days."""
    totals_28_days: ErrorComparison | None = None
    """The errors of each center's total over a forecast's first 28 days."""
    inside_band: float | None = None
    """The share of center-days between the scenarios' 10th and 90th percentile, over 28 days."""
    warnings: list[str] = []
    """Says so if the forecast does worse than a simple one, by more than chance."""

    def errors(self) -> dict[Figure, ErrorComparison]:
        """The errors that have been scored."""
        return {figure: errors for figure in FIGURES if (errors := getattr(self, figure))}
