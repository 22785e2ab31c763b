"""Scenarios from the hindcasts' errors: daily swings, and lasting shifts in level.

Both are taken from all centers on the same past days, so centers that peak together still do.
"""

from statistics import NormalDist

import numpy as np

from fabstaff.forecasting.arrays import Floats, Ints, mean_of_latest, ratio
from fabstaff.forecasting.forecast import Bottleneck
from fabstaff.forecasting.hindcasts import LEAD_DAYS, Projections, independent_days
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.seasonality import LEVEL_DAYS

_MOST_SCENARIOS = 8 * WEEK
_SHIFT_STEP, _CHANGE_STEP = (5**0.5 - 1) / 2, 2**0.5  # for two unrelated orders of the scenarios
_FITTED = 2  # figures for each center that the hindcasts take from their own future
_NEXT_TO_NOTHING = 0.25  # of a center's mean
_LARGEST_SHIFT = 0.5  # standard deviation; a few moves can be off by many times their number


def scenario_factors(projections: Projections, actual: Floats) -> Floats:
    """Moves over the forecast's, by scenario, center and day. They average to 1.

    Each scenario replays the past errors from another day on, each at the lead that it stands for.
    """
    outcomes, leads = _outcomes(projections, actual)
    if np.allclose(outcomes, 1):
        return np.empty((0, *projections.ahead.shape))
    count, days = len(outcomes), np.arange(len(leads))
    bias = outcomes.mean(0)
    swings = ratio(outcomes, bias)
    replayed = swings[(np.arange(count)[:, None] + days) % count, :, leads].swapaxes(1, 2)

    # A replay has no lasting shift, as it goes through the same days in every scenario. Such a
    # shift must cover the bias, and what few days cannot show.
    untested = np.sqrt((projections.leads + 1) / (leads + 1))
    variance = ((bias - 1) ** 2 + _unseen_variance(swings - 1))[:, leads] * untested
    size = np.minimum(np.sqrt(variance), _LARGEST_SHIFT)
    factors = replayed * np.exp(size * _shifts(swings[..., -1] - 1)[..., None])
    return ratio(factors, factors.mean(0))


def with_unsure_change(factors: Floats, change: Floats) -> Floats:
    """The factors, with more of a change in some scenarios and less of it in others.

    `change` is by center and day. Its size is uncertain by half, in the same way at all centers.
    """
    if not (count := len(factors)):
        return factors
    ranks = _even_shuffle(count, _CHANGE_STEP)
    shares = np.array([NormalDist(0, 0.5).inv_cdf((rank + 0.5) / count) for rank in ranks])
    factors = factors * np.exp(shares[:, None, None] * change)
    return ratio(factors, factors.mean(0))


def unsure_change(moves: Floats, past_moves: Floats, bottlenecks: list[Bottleneck]) -> Floats:
    """The change from recent weeks that may come sooner or later, by center and day.

    It is relative, and in proportion to the highest load. A fab without queues follows its starts,
    but in a full one much depends on dispatching that the log does not show.
    """
    level = mean_of_latest(LEVEL_DAYS, past_moves)[:, None]
    days = np.arange(moves.shape[1])
    around = abs(days[:, None] - days) <= WEEK // 2
    weekly = moves @ around / around.sum(0)
    load = max((bottleneck.load for bottleneck in bottlenecks), default=0)
    return load * ratio(weekly - level, np.maximum(weekly, level), 0)


def _outcomes(projections: Projections, actual: Floats) -> tuple[Floats, Ints]:
    """Actual over expected moves by past day, center and lead, and each coming day's lead.

    All leads are scored on the same days. To keep two thirds of the days, a short log gives up
    the longer leads, and its longest stands in for them.
    """
    hindcasts = len(projections.past)
    leads = np.arange(np.clip(hindcasts // 3, 1, LEAD_DAYS))
    origin = np.arange(leads[-1], hindcasts)[:, None] - leads
    expected, happened = (
        moves[origin, :, leads].swapaxes(1, 2)
        for moves in (projections.past, projections.on_past_days(actual))
    )
    errors = happened - expected
    working = np.flatnonzero((np.isfinite(errors) & (expected > 0)).any((1, 2)))[-_MOST_SCENARIOS:]
    expected, errors = np.nan_to_num(expected[working]), np.nan_to_num(errors[working])
    # Against a day on which next to nothing was expected, any error would look huge.
    usual = np.maximum(expected, _NEXT_TO_NOTHING * expected.sum(0) / max(len(working), 1))
    return 1 + ratio(errors, usual, 0), np.minimum(projections.leads, leads[-1])


def _unseen_variance(errors: Floats) -> Floats:
    """How much more a new error varies than the hindcasts' did, by center and lead.

    Their errors are few, for which Student's t distribution allows. They are also too small, as the
    routes and the bias were fitted to the same days, for which Akaike's prediction error allows.
    """
    days = np.maximum(independent_days(errors), 2 * _FITTED + 1)
    inflation = (days + 1) / (days - 3) * (days + _FITTED) / (days - _FITTED)
    return np.asarray((errors**2).mean(0) * (inflation - 1))


def _shifts(errors: Floats) -> Floats:
    """The errors of past weeks in standard deviations, by scenario and center.

    They are dealt out evenly, so that a scenario's shift is unrelated to the days it replays.
    """
    days = np.clip(len(errors) // 2, 1, WEEK)
    weekly = np.mean([np.roll(errors, -day, 0) for day in range(days)], 0)
    return ratio(weekly, weekly.std(0).round(9), 0)[_even_shuffle(len(errors), _SHIFT_STEP)]


def _even_shuffle(count: int, step: float) -> Ints:
    """The numbers below `count`, in a fixed order that an irrational step mixes evenly."""
    return np.argsort(np.arange(count) * step % 1)
