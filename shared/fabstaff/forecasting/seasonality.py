"""The weekly pattern of daily moves, and the level around which it runs."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fabstaff.forecasting.arrays import Flags, Floats, Ints, latest_before, ratio
from fabstaff.forecasting.log.outages import WEEK, center_outages

LEVEL_DAYS = 4 * WEEK
_FIT_DAYS = 8 * WEEK


@dataclass(frozen=True)
class WeeklyPattern:
    """How each center's moves differ by weekday. Days count from the first day of history."""

    weekday_index: Floats
    """Each weekday's moves over an average day's, by center and `day % 7`."""
    shrinkage: Floats
    """The weight of `weekday_index` at each center: the share that chance does not explain."""

    @classmethod
    def of(cls, moves: Floats, observed: Flags) -> "WeeklyPattern":
        """The pattern in moves by center and day, using only the `observed` days."""
        days = np.flatnonzero(observed)[-_FIT_DAYS:]
        moves = _fill_outages(moves[:, days], center_outages(moves, observed)[:, days], days)
        return cls(*_fit_weekday_index(moves, days))

    def factors(self, days: Ints) -> Floats:
        """Each center's moves on some days, over an average day's."""
        return (1 + self.shrinkage * (self.weekday_index - 1))[:, days % WEEK]

    def levels(self, actual: Floats, origins: range) -> Floats:
        """Moves on an average day of the four weeks before each origin, by origin and center.

        `actual` is by center and day, with NaN where the moves are not known.
        """
        factors = self.factors(np.arange(actual.shape[1]))
        levels = np.zeros((len(origins), len(actual)))
        for center, daily in enumerate(actual):
            lately = latest_before(np.array(origins), ~np.isnan(daily), LEVEL_DAYS)
            levels[:, center] = ratio(lately @ np.nan_to_num(daily), lately @ factors[center], 0)
        return levels

    def apply(self, moves: Floats, days: Ints) -> Floats:
        """Runs of at least a week of moves, by run, center and day, with the pattern applied.

        The index multiplies a weekly mean, so a weekly pattern that the moves already have from the
        mix is replaced and not squared.
        """
        means = sliding_window_view(moves, WEEK, axis=2).mean(3)
        means = np.pad(means, [(0, 0), (0, 0), (WEEK // 2, WEEK // 2)], mode="edge")
        index = self.weekday_index[:, days % WEEK].swapaxes(0, 1)
        return np.asarray((1 - self.shrinkage) * moves + self.shrinkage * means * index)


def _fill_outages(moves: Floats, gaps: Flags, days: Ints) -> Floats:
    """The moves with each gap set to the center's mean for that weekday, or any working day."""
    known, same_weekday = (~gaps & moves.any(0)).astype(float), days[:, None] % WEEK == days % WEEK
    any_day = ratio(moves.sum(1, keepdims=True), known.sum(1, keepdims=True), otherwise=0)
    peers = known @ same_weekday
    return np.where(gaps, np.where(peers > 0, ratio(moves @ same_weekday, peers), any_day), moves)


def _fit_weekday_index(moves: Floats, days: Ints) -> tuple[Floats, Floats]:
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
        level = ratio(moves @ week, weekday_index @ weekday.T @ week, otherwise=0) @ week.T
        weekday_index = ratio(moves @ weekday, level @ weekday)
        weekday_index[:, seen] = ratio(
            weekday_index[:, seen], weekday_index[:, seen].mean(1, keepdims=True)
        )
    fitted = level * (weekday_index @ weekday.T)
    signal = ((fitted - level) ** 2).sum(1) / (seen.sum() - 1)
    noise = ((moves - fitted) ** 2).sum(1) / spare
    shrinkage = np.ones(len(moves)) if shut.any() else np.clip(1 - ratio(noise, signal), 0, 1)
    return weekday_index, shrinkage[:, None]
