"""Forecasting from days in a fab's own past, and scoring that against what then happened."""

from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from fabstaff.errors import InputError
from fabstaff.fab.production_plan import MixRow, ProductionPlan
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, ValueObject
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.forecast import Method
from fabstaff.forecasting.log.history import LogReader
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.seasonality import LEVEL_DAYS, Floats

_LEAST_HISTORY = 2 * WEEK
_MOST_FORECASTS = 12


class Errors(ValueObject):
    """A forecast's summed absolute error over the summed actual moves."""

    center_totals: float
    """The error of each center's total over the days scored."""
    center_days: float
    """The error of each center on each day."""

    @classmethod
    def of(cls, pairs: list[tuple[Floats, Floats]]) -> "Errors":
        """The errors in pairs of forecast and actual moves, each by center and day."""
        moves = sum(actual.sum() for _, actual in pairs)
        totals = sum(abs((expected - actual).sum(1)).sum() for expected, actual in pairs)
        days = sum(abs(expected - actual).sum() for expected, actual in pairs)
        return cls(center_totals=round(totals / moves, 4), center_days=round(days / moves, 4))


class Replay(ValueObject):
    """The errors of a forecast made from one past day, and of the trailing mean."""

    start: Day
    method: Method
    forecast: Errors
    trailing_mean: Errors


class Backtest(ValueObject):
    """The errors of forecasts made from past days, beside those of the trailing mean."""

    days: int
    replays: list[Replay]
    forecast: Errors
    """The errors of all replays together."""
    trailing_mean: Errors


def backtest(
    fab: FabSettings,
    log: MoveLog,
    mix: list[MixRow],
    today: date,
    days: int | None = None,
    progress: Callable[[float], None] | None = None,
) -> Backtest:
    """Forecast from past days, and score each forecast against the moves that followed.

    A forecast sees the moves before its start and the whole mix. Missing days are skipped.
    """
    whole_year = fab.forecast.model_copy(update={"history_days": 366})
    history = LogReader(log, fab.model_copy(update={"forecast": whole_year}), today).history()
    seen = np.flatnonzero(history.observed) if history else np.empty(0, np.intp)
    if history is None or len(seen) < _LEAST_HISTORY + (days or WEEK):
        needed = _LEAST_HISTORY + (days or WEEK)
        raise InputError(f"a backtest needs {needed} days of moves, and there are {len(seen)}")
    first, end = int(seen[_LEAST_HISTORY]), int(seen[-1]) + 1
    days = days or min(fab.horizon_days, max(WEEK, (end - first) // 2))
    starts = range(end - days, first - 1, -WEEK)[:_MOST_FORECASTS][::-1]

    actual, replays, ours, means = history.daily_moves(), [], [], []
    shortened = fab.model_copy(update={"horizon_days": days})
    for number, start in enumerate(starts, start=1):
        scored = seen[(seen >= start) & (seen < start + days)]
        if actual[:, scored].any():
            day = history.first_day + timedelta(days=start)
            forecast = make_forecast(shortened, log, ProductionPlan(mix=mix), day)
            moves = np.array([center.moves for center in forecast.work_centers])
            mean = actual[:, seen[seen < start][-LEVEL_DAYS:]].mean(1, keepdims=True)
            ours.append((moves[:, scored - start], actual[:, scored]))
            means.append((mean, actual[:, scored]))
            errors = {"forecast": Errors.of(ours[-1:]), "trailing_mean": Errors.of(means[-1:])}
            replays.append(Replay(start=day, method=forecast.method, **errors))
        if progress:
            progress(number / len(starts))
    if not replays:
        raise InputError("no move in the days to be scored is at one of the fab's work centers")
    return Backtest(
        days=days, replays=replays, forecast=Errors.of(ours), trailing_mean=Errors.of(means)
    )
