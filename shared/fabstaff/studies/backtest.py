"""Forecasting from days in a fab's own past, and scoring that against what then happened."""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from fabstaff.errors import InputError
from fabstaff.fab.production_plan import MixRow, ProductionPlan
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, ValueObject
from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.forecasting.arrays import Floats, mean_of_latest
from fabstaff.forecasting.build import forecasts_from
from fabstaff.forecasting.forecast import Forecast, Method
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.prediction import (
    SCORED_DAYS,
    TRAILING_DAYS,
    ActualMoves,
    Prediction,
)
from fabstaff.forecasting.scoring import score
from fabstaff.studies.past_days import LEAST_HISTORY, actual_moves, days_to_forecast_from

_MOST_REPLAYS = 12


class Errors(ValueObject):
    """A forecast's summed absolute error over the summed actual moves."""

    center_totals: float
    """The error of each center's total over the days scored."""
    center_days: float
    """The error of each center on each day."""

    @classmethod
    def of(cls, pairs: list[tuple[Floats, Floats]]) -> "Errors":
        """The errors in pairs of forecast and actual moves by center and day, skipping NaN."""
        moves = sum(np.nansum(actual) for _, actual in pairs)
        totals = sum(abs(np.nansum(expected - actual, 1)).sum() for expected, actual in pairs)
        days = sum(np.nansum(abs(expected - actual)) for expected, actual in pairs)
        return cls(center_totals=round(totals / moves, 4), center_days=round(days / moves, 4))


class Replay(ValueObject):
    """The errors of a forecast made from one past day, and of the trailing mean."""

    start: Day
    method: Method
    forecast: Errors
    trailing_mean: Errors


class Backtest(ValueObject):
    """The errors of forecasts made from past days, beside those of simple forecasts."""

    accuracy: Accuracy
    """The score of the forecasts from every day."""
    days: int
    """The number of days on which each replay is scored."""
    replays: list[Replay]
    """Up to 12 of the forecasts, a week apart, that the log follows for all of `days`."""
    forecast: Errors | None
    """The errors of all replays together. Null if the chosen days leave no replay."""
    trailing_mean: Errors | None


def backtest(
    fab: FabSettings,
    log: MoveLog,
    mix: list[MixRow],
    today: date,
    days: int | None = None,
    progress: Callable[[float], None] | None = None,
    *,
    first: date = date.min,
    last: date = date.max,
) -> Backtest:
    """Forecast from each day from `first` to `last`, and score that against the moves since.

    A forecast sees the moves before its start and the whole mix. Missing days are skipped.
    """
    actual = actual_moves(fab, log, today, "a backtest", LEAST_HISTORY + (days or WEEK))
    starts = _start_days(actual, first, last)
    replay_days = days or min(fab.horizon_days, max(WEEK, (actual.end - starts[0]).days // 2))
    replayed = [day for day in starts if day + timedelta(replay_days) <= actual.end]
    replays = _Replays(actual, replayed[::-WEEK][:_MOST_REPLAYS], replay_days)

    fab = fab.model_copy(update={"horizon_days": days or max(replay_days, SCORED_DAYS)})
    forecasts = forecasts_from(fab, log, ProductionPlan(mix=mix), starts)
    predictions = []
    for number, forecast in enumerate(forecasts, start=1):
        predictions.append(Prediction.of(forecast, fab))
        replays.consider(forecast)
        if progress:
            progress(number / len(starts))

    accuracy = score(filter(None, predictions), actual)
    if not accuracy.errors():
        raise InputError("no move in the days to be scored is at one of the fab's work centers")
    return Backtest(
        accuracy=accuracy,
        days=replay_days,
        replays=replays.each,
        forecast=Errors.of(replays.forecasts) if replays.each else None,
        trailing_mean=Errors.of(replays.means) if replays.each else None,
    )


def _start_days(actual: ActualMoves, first: date, last: date) -> list[date]:
    """The days from `first` to `last` that have enough history, and moves still to come."""
    possible = days_to_forecast_from(actual)
    if starts := [day for day in possible if first <= day <= last]:
        return starts
    raise InputError(
        f"none of the chosen days can be backtested. Choose days from {possible[0]} to "
        f"{possible[-1]}: a forecast needs {LEAST_HISTORY} days of moves before it, and moves "
        "to be scored against."
    )


class _Replays:
    """Scores the forecasts from a few chosen days one by one, each over the same span."""

    def __init__(self, actual: ActualMoves, starts: list[date], days: int) -> None:
        self._actual, self._starts, self._days = actual, starts, days
        self.each: list[Replay] = []
        self.forecasts: list[tuple[Floats, Floats]] = []
        self.means: list[tuple[Floats, Floats]] = []

    def consider(self, forecast: Forecast) -> None:
        """Score a forecast, if it is from one of the chosen days and moves followed it."""
        actual = self._actual.at(self._actual.work_centers, forecast.start, self._days)
        if forecast.start not in self._starts or not np.nansum(actual):
            return
        past = self._actual.moves[:, : (forecast.start - self._actual.first_day).days]
        moves = np.array([center.moves[: self._days] for center in forecast.work_centers])
        self.forecasts.append((moves, actual))
        self.means.append((mean_of_latest(TRAILING_DAYS, past)[:, None], actual))
        self.each.append(
            Replay(
                start=forecast.start,
                method=forecast.method,
                forecast=Errors.of(self.forecasts[-1:]),
                trailing_mean=Errors.of(self.means[-1:]),
            )
        )
