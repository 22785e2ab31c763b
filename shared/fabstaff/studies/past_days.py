"""The past days of a log that a backtest or a replay can go through, and their moves."""

from datetime import date

import numpy as np

from fabstaff.errors import InputError
from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.log.history import LogReader
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.prediction import ActualMoves

LEAST_HISTORY = 2 * WEEK
"""The days of moves that must come before the first forecast."""
MOST_DAYS = 366
"""How many of a log's latest days can be gone through."""


def actual_moves(
    fab: FabSettings, log: MoveLog, today: date, study: str, least_days: int
) -> ActualMoves:
    """The moves up to the last day that the feed saw whole. `study` is named if they are few."""
    longest = fab.forecast.model_copy(update={"history_days": LEAST_HISTORY + MOST_DAYS})
    history = LogReader(log, fab.model_copy(update={"forecast": longest}), today).history()
    seen = np.flatnonzero(history.observed) if history else np.empty(0, np.intp)
    if history is None or len(seen) < least_days:
        raise InputError(f"{study} needs {least_days} days of moves, and there are {len(seen)}")
    return ActualMoves(history.first_day, fab.center_ids, history.known_moves[:, : seen[-1] + 1])


def days_to_forecast_from(actual: ActualMoves) -> list[date]:
    """The days that have enough history before them, up to the last with known moves."""
    seen = np.flatnonzero(np.isfinite(actual.moves).any(0))
    return days_from(actual.first_day, actual.moves.shape[1])[seen[LEAST_HISTORY] :]
