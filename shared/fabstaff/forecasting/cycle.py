"""Ups and downs of the whole fab that recur after some weeks, as planned maintenance causes."""

import numpy as np

from fabstaff.forecasting.arrays import Floats, Ints, ratio
from fabstaff.forecasting.hindcasts import Projections
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.seasonality import LEVEL_DAYS, WeeklyPattern

_SHORTEST = 2 * WEEK
_STANDARD_ERRORS = 3  # dozens of lengths are tried, so two would often be met by chance


def with_cycle(
    projections: Projections, actual: Floats, pattern: WeeklyPattern
) -> tuple[Projections, int | None]:
    """The projections with the fab's cycle in them, and its length, if the log shows two rounds."""
    swings = _swings(actual, pattern)
    smooth = np.convolve(swings, [0.25, 0.5, 0.25])[1:-1]  # a cycle is no whole number of days
    if not (length := _length(swings, smooth)):
        return projections, None

    def earlier_swings(days: Ints) -> Floats:
        """The mean swing on the same day of all earlier rounds."""
        since = days[..., None] - np.arange(len(smooth))
        same_day = (since > 0) & (since % length == 0)
        return ratio(same_day @ smooth, same_day.sum(-1), 0)

    # The cycle counts as far as it explains the hindcasts' errors. So one that the mix causes,
    # and that the routes already foresee, does not count twice.
    missed = (projections.on_past_days(actual) - projections.past)[..., WEEK - 1]
    expected = np.where(np.isnan(missed), 0, projections.past[..., WEEK - 1]).sum(1)
    foreseen = expected * earlier_swings(projections.past_days[:, WEEK - 1])
    weight = float(np.clip(ratio(np.nansum(missed, 1) @ foreseen, foreseen @ foreseen, 0), 0, 1))
    if not weight:
        return projections, None
    return projections.adjusted(
        lambda moves, days: moves * (1 + weight * earlier_swings(days))[:, None]
    ), length


def _swings(actual: Floats, pattern: WeeklyPattern) -> Floats:
    """Each day's moves over those usual for its weekday in the four weeks around, less one."""
    days = np.arange(actual.shape[1])
    moves, factors = np.nan_to_num(actual), pattern.factors(days) * ~np.isnan(actual)
    around = abs(days[:, None] - days) <= LEVEL_DAYS // 2
    usual = factors * ratio(moves @ around, factors @ around, 0)
    return ratio(moves.sum(0), usual.sum(0)) - 1


def _length(swings: Floats, smooth: Floats) -> int | None:
    """The lag at which the swings repeat most clearly, if they do beyond chance."""

    def standard_errors(lag: int) -> float:
        later, earlier = swings[lag:] - swings[lag:].mean(), smooth[:-lag] - smooth[:-lag].mean()
        spread = round(float(np.sqrt((later @ later) * (earlier @ earlier))), 9)
        return float(ratio(later @ earlier, spread, 0) * np.sqrt(len(later)))

    best = max(range(_SHORTEST, len(swings) // 2 + 1), key=standard_errors, default=None)
    return best if best and standard_errors(best) >= _STANDARD_ERRORS else None
