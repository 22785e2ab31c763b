"""Scoring forecasts against the moves that followed, for the backtest and the estimator."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta

import numpy as np

from fabstaff.forecasting.accuracy import (
    FIGURES,
    PREDICTORS,
    SIMPLE_FORECASTS,
    Accuracy,
    ErrorComparison,
    Figure,
    SimpleForecast,
)
from fabstaff.forecasting.arrays import Floats
from fabstaff.forecasting.prediction import SCORED_DAYS, ActualMoves, Prediction

_FEWEST_DAYS_IN_A_TOTAL = 21

# What it takes to say that the forecast does worse than a simple one.
_FEWEST_FORECASTS = 14
_RELATIVE_MARGIN = 0.1  # of the simple forecast's error
_ABSOLUTE_MARGIN = 0.01  # of the moves
_STANDARD_ERRORS = 3

_ADVICE = (
    "Check the forecast's other warnings, and that the mix is what the fab really starts. "
    "Where you know the demand better, supply it in demand.csv."
)


def score(predictions: Iterable[Prediction], actual_moves: ActualMoves) -> Accuracy:
    """Score each prediction on those of its centers and days whose moves are known."""
    day, week, totals = _Tally(days=1), _Tally(days=7), _Tally(days=SCORED_DAYS)
    tallies = dict(zip(FIGURES, (day, week, totals), strict=True))
    starts: list[date] = []
    inside = banded = 0
    for prediction in predictions:
        days = len(prediction.moves[0])
        actual = actual_moves.at(prediction.work_centers, prediction.start, days)
        misses = _moves_by_predictor(prediction) - actual
        actual[np.isnan(misses).any(0)] = np.nan  # all three are scored on the same center-days
        if np.isnan(actual).all():
            continue
        starts.append(prediction.start)
        for tally in day, week:
            tally.add(misses[..., : tally.days], actual[:, : tally.days])
        if days == totals.days and prediction.start + timedelta(days) <= actual_moves.end:
            whole = np.isfinite(actual).sum(1) >= _FEWEST_DAYS_IN_A_TOTAL
            totals.add(np.nansum(misses[:, whole], -1), np.nansum(actual[whole], -1))
        low, high = np.array(prediction.low, float), np.array(prediction.high, float)
        inside += ((low <= actual) & (actual <= high)).sum()
        banded += np.isfinite(low + actual).sum()
    return Accuracy(
        forecasts=len(starts),
        first_start=min(starts, default=None),
        last_start=max(starts, default=None),
        first_day=day.comparison(),
        first_week=week.comparison(),
        totals_28_days=totals.comparison(),
        inside_band=round(inside / banded, 6) if banded else None,
        warnings=list(_warnings(tallies)),
    )


def _moves_by_predictor(prediction: Prediction) -> Floats:
    """The moves that each of `PREDICTORS` expected, by center and day."""
    simple = np.array([prediction.yesterday, prediction.trailing_mean], float)
    return np.array(np.broadcast_arrays(prediction.moves, *simple[..., None]))


@dataclass
class _Tally:
    """One figure's absolute errors and actual moves, with an error for each start day."""

    days: int
    """How many days from a forecast's start the figure covers."""
    errors: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    moves: float = 0

    def add(self, misses: Floats, actual: Floats) -> None:
        """Add how far the three forecasts from one day were off, wherever `actual` is known."""
        if (known := np.isfinite(actual)).any():
            for predictor, miss in zip(PREDICTORS, misses, strict=True):
                self.errors[predictor].append(abs(miss[known]).sum())
            self.moves += actual[known].sum()

    def comparison(self) -> ErrorComparison | None:
        if not self.moves:
            return None
        shares = {name: round(sum(each) / self.moves, 6) for name, each in self.errors.items()}
        return ErrorComparison(**shares, forecasts=len(self.errors["forecast"]))

    def is_surely_worse_than(self, simple: SimpleForecast) -> bool:
        """Whether the forecast's error is larger by enough to matter, and by more than chance.

        This is a paired t-test. Forecasts from consecutive days share most of their days, so only
        one in every `days` counts as independent.
        """
        excess = np.subtract(self.errors["forecast"], self.errors[simple])
        if len(excess) < max(_FEWEST_FORECASTS, self.days):
            return False
        margin = max(_RELATIVE_MARGIN * sum(self.errors[simple]), _ABSOLUTE_MARGIN * self.moves)
        standard_error = excess.std(ddof=1) / np.sqrt(len(excess) / self.days)
        return bool(excess.sum() > margin and excess.mean() > _STANDARD_ERRORS * standard_error)


def _warnings(tallies: dict[Figure, _Tally]) -> Iterator[str]:
    """One warning, if any, which names the best simple forecast of each figure that is lost."""
    losses = []
    for figure, tally in tallies.items():
        better = [simple for simple in SIMPLE_FORECASTS if tally.is_surely_worse_than(simple)]
        if better and (errors := tally.comparison()):
            best = min(better, key=errors.of)
            losses.append(
                f"{errors.forecast:.1%} on {FIGURES[figure]}, against "
                f"{errors.of(best):.1%} for {SIMPLE_FORECASTS[best]}"
            )
    if losses:
        figures = "; ".join(losses)
        yield f"The forecast does worse than a simple one. Its error is {figures}. {_ADVICE}"
