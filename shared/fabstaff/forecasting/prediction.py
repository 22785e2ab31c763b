"""The part of a forecast that is scored later, and the actual moves that it is scored against."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Self

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, ValueObject
from fabstaff.forecasting.arrays import Floats, mean_of_latest
from fabstaff.forecasting.forecast import Forecast

SCORED_DAYS = 28
"""How many of a forecast's days are scored."""
TRAILING_DAYS = 28
"""How many days the trailing mean averages."""

_BAND_PERCENTILES = 10, 90


class Prediction(ValueObject):
    """What a forecast and the two simple forecasts said of the same days, in moves.

    Each list has an item for each work center. The estimator stores these, so the attributes are
    stored field names.
    """

    start: Day
    work_centers: list[str]
    moves: list[list[float]]
    low: list[list[float | None]]
    """The lower edge of the scenarios' band on each day, or None where they do not differ."""
    high: list[list[float | None]]
    yesterday: list[float | None]
    """The moves of the latest known day before `start`."""
    trailing_mean: list[float | None]

    @classmethod
    def of(cls, forecast: Forecast, fab: FabSettings) -> Self | None:
        """The prediction in a forecast made under `fab`. None if its demand is not from moves."""
        if forecast.method in ("none", "supplied"):
            return None
        past = ActualMoves.before(forecast).moves
        moves = np.array([center.moves[:SCORED_DAYS] for center in forecast.work_centers])
        low, high = _band(forecast, fab, moves.shape[1])
        return cls(
            start=forecast.start,
            work_centers=fab.center_ids,
            moves=_rounded(moves),
            low=_rounded(low),
            high=_rounded(high),
            yesterday=_rounded(mean_of_latest(1, past)),
            trailing_mean=_rounded(mean_of_latest(TRAILING_DAYS, past)),
        )


@dataclass(frozen=True)
class ActualMoves:
    """The moves of consecutive closed days."""

    first_day: date
    work_centers: list[str]
    moves: Floats
    """Moves by work center and day, and NaN where they are not known."""

    @classmethod
    def before(cls, forecast: Forecast) -> Self:
        """The days before a forecast's start, as that forecast knew them."""
        moves = np.array([center.past_moves for center in forecast.work_centers], float)
        names = [center.work_center for center in forecast.work_centers]
        return cls(forecast.start - timedelta(moves.shape[1]), names, moves)

    @property
    def end(self) -> date:
        """The first day that has not closed."""
        return self.first_day + timedelta(self.moves.shape[1])

    def at(self, work_centers: list[str], start: date, days: int) -> Floats:
        """Moves by work center and day from `start`, with NaN for any other center or day."""
        row_of = {center: row for row, center in enumerate(self.work_centers)}
        rows = [row_of.get(center, -1) for center in work_centers]
        columns = np.arange(days) + (start - self.first_day).days
        columns[(columns < 0) | (columns >= self.moves.shape[1])] = -1
        # Index -1 is this added row or column.
        return np.pad(self.moves, (0, 1), constant_values=np.nan)[rows][:, columns]


def _band(forecast: Forecast, fab: FabSettings, days: int) -> Floats:
    """The band's two edges by center and day, and NaN where all scenarios are the same.

    They are the same where demand was supplied, or the fab is shut. The edges are turned from
    hours into moves, so that a later change of the settings does not shift them.
    """
    edges = np.full((2, len(fab.work_centers), days), np.nan)
    dates = days_from(forecast.start, days)
    for row, center in enumerate(fab.work_centers):
        if forecast.scenarios and center.minutes_per_move:
            hours = np.array([scenario[center.id][:days] for scenario in forecast.scenarios])
            other = [fab.hours_without_moves(center, day) for day in dates]
            band = np.percentile(hours - other, _BAND_PERCENTILES, axis=0)
            edges[:, row] = np.where(np.ptp(hours, 0), band * 60 / center.minutes_per_move, np.nan)
    return edges


def _rounded(moves: Floats) -> Any:
    """Nested lists that are short as JSON, with None for NaN."""
    values = moves.round(2).astype(object)
    values[np.isnan(moves)] = None
    return values.tolist()
