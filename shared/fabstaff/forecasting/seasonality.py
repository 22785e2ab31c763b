"""Decomposing daily counts into a level, a weekday index, and the residuals around both."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from fabstaff.forecasting.log.outages import WEEK, center_outages

Floats = NDArray[np.float64]

LEVEL_DAYS = 4 * WEEK
_FIT_DAYS = 8 * WEEK


@dataclass(frozen=True)
class SeasonalDecomposition:
    """Each center's daily moves as level, weekday index and residuals.

    Days count from the first day of history.
    """

    level: Floats
    """Moves on an average day of the latest four weeks."""
    weekday_index: Floats
    """Each weekday's moves over an average day's, by center and `day % 7`."""
    shrinkage: Floats
    """The weight of `weekday_index` at each center: the share that chance does not explain."""
    residuals: Floats
    """Actual over expected moves, by center and recent day. Each center's mean is 1."""

    @classmethod
    def of(cls, moves: Floats, observed: NDArray[np.bool_]) -> "SeasonalDecomposition":
        """Decompose moves by center and day, using only the `observed` days."""
        days = np.flatnonzero(observed)[-_FIT_DAYS:]
        moves = _fill_outages(moves[:, days], center_outages(moves, observed)[:, days], days)
        weekday_index, shrinkage = _fit_weekday_index(moves, days)
        factors = (1 + shrinkage * (weekday_index - 1))[:, days % WEEK]
        recent = slice(-LEVEL_DAYS, None)
        level = _ratio(moves[:, recent].sum(1), factors[:, recent].sum(1), otherwise=0)
        return cls(level[:, None], weekday_index, shrinkage, _residuals(moves, factors, days))

    def repeat(self, days: NDArray[np.intp]) -> Floats:
        """Moves on the given days if recent weeks go on."""
        return self.apply_seasonality(np.repeat(self.level, len(days), axis=1), days)

    def apply_seasonality(self, moves: Floats, days: NDArray[np.intp]) -> Floats:
        """At least a week of expected moves, with the weekday index applied.

        The index multiplies a weekly mean, so a weekly pattern that the moves already have from the
        mix is replaced and not squared.
        """
        means = sliding_window_view(moves, WEEK, axis=1).mean(2)
        means = np.pad(means, [(0, 0), (WEEK // 2, WEEK // 2)], mode="edge")
        seasonal: Floats = (
            1 - self.shrinkage
        ) * moves + self.shrinkage * means * self.weekday_index[:, days % WEEK]
        return seasonal

    def scenarios(self, moves: Floats) -> Floats:
        """Moves by scenario, center and day, whose mean is `moves`.

        Each scenario replays the past residuals from another starting day, so centers that peak
        together still do, and so do the days of a busy spell.
        """
        past = self.residuals.shape[1]
        if np.allclose(self.residuals, 1):
            return np.empty((0, *moves.shape))
        days = np.arange(moves.shape[1])
        return np.array([moves * self.residuals[:, (first + days) % past] for first in range(past)])


def _fill_outages(moves: Floats, gaps: NDArray[np.bool_], days: NDArray[np.intp]) -> Floats:
    """The moves with each gap set to the center's mean for that weekday, or any working day."""
    known, same_weekday = (~gaps & moves.any(0)).astype(float), days[:, None] % WEEK == days % WEEK
    any_day = _ratio(moves.sum(1, keepdims=True), known.sum(1, keepdims=True), otherwise=0)
    peers = known @ same_weekday
    return np.where(gaps, np.where(peers > 0, _ratio(moves @ same_weekday, peers), any_day), moves)


def _fit_weekday_index(moves: Floats, days: NDArray[np.intp]) -> tuple[Floats, Floats]:
    """Fit moves = week's level × weekday index, and return the index with its shrinkage."""
    weekday = (days[:, None] % WEEK == np.arange(WEEK)).astype(float)
    weeks_ago = (days[-1] - days) // WEEK
    week = (weeks_ago[:, None] == np.unique(weeks_ago)).astype(float)
    seen = weekday.any(0)
    spare = len(days) - week.shape[1] - seen.sum() + 1  # degrees of freedom
    weekday_index = np.ones((len(moves), WEEK))
    shut = (weekday.sum(0) > 1) & ~(moves @ weekday).any(0) & moves.any()
    if spare < WEEK // 2 or seen.sum() < 2:  # too little to tell more than open from shut
        return weekday_index * ~shut / (~shut).mean(), np.full((len(moves), 1), float(shut.any()))
    for _ in range(10):  # missing days tie the two fits together
        level = _ratio(moves @ week, weekday_index @ weekday.T @ week, otherwise=0) @ week.T
        weekday_index = _ratio(moves @ weekday, level @ weekday)
        weekday_index[:, seen] = _ratio(
            weekday_index[:, seen], weekday_index[:, seen].mean(1, keepdims=True)
        )
    fitted = level * (weekday_index @ weekday.T)
    signal = ((fitted - level) ** 2).sum(1) / (seen.sum() - 1)
    noise = ((moves - fitted) ** 2).sum(1) / spare
    shrinkage = np.ones(len(moves)) if shut.any() else np.clip(1 - _ratio(noise, signal), 0, 1)
    return weekday_index, shrinkage[:, None]


def _residuals(moves: Floats, factors: Floats, days: NDArray[np.intp]) -> Floats:
    """Each day's moves over the mean of the four weeks around it, which removes slow drift."""
    around = (abs(days[:, None] - days) <= LEVEL_DAYS // 2).astype(float)
    expected = factors * _ratio(moves @ around, factors @ around, otherwise=0)
    working = expected.any(0)
    if not working.any():
        return np.ones((len(moves), 1))
    residuals = _ratio(moves, expected)[:, working]
    return _ratio(residuals, residuals.mean(1, keepdims=True))


def _ratio(top: Floats, bottom: Floats, otherwise: float = 1) -> Floats:
    ratio = np.full(top.shape, otherwise, float)
    np.divide(top, bottom, out=ratio, where=bottom > 0)
    return ratio
