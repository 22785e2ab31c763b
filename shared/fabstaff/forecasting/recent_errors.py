"""Correcting a forecast by its own past errors, so that it starts from the present.

If yesterday had a tenth fewer moves than expected, so will today, most likely, and next month
probably not. How much of such an error lasts for how many days is learnt from the hindcasts.
"""

from dataclasses import replace

import numpy as np

from fabstaff.forecasting.arrays import Floats, latest_before, ratio
from fabstaff.forecasting.hindcasts import LEAD_DAYS, Projections, independent_days
from fabstaff.forecasting.log.outages import WEEK

_FEW_MOVES = 10  # an error on as few counts half, being mostly chance
_ROUNDS = 30  # of coordinate descent

# Each lead learns from itself and from the leads that are within half as much again.
_LEADS = np.arange(1, LEAD_DAYS + 1)
_NEAR = (abs(np.log(_LEADS[:, None] / _LEADS)) < np.log(1.5)) / _LEADS
_NEAR /= _NEAR.sum(1, keepdims=True)


def without_bias(projections: Projections, actual: Floats) -> Projections:
    """The projections less their mean error at each lead, as far as that is more than chance."""
    errors, expected = (by_center.sum(1) for by_center in _errors(projections, actual))
    moves = _NEAR @ expected.sum(0)
    bias = ratio(_NEAR @ errors.sum(0), moves, 0)
    mean_square = ratio(_NEAR @ ratio(errors**2, expected, 0).sum(0), moves, 0)
    chance = ratio(mean_square, _NEAR @ independent_days(errors[:, None]), np.inf)
    factors = 1 + bias * ratio(bias**2, bias**2 + chance, 0)
    return _scaled(projections, np.tile(factors, (len(projections.origins), 1, 1)))


def start_from_present(projections: Projections, actual: Floats) -> Projections:
    """The projections, each corrected by the errors that were known at its origin."""
    errors, expected = _errors(projections, actual)
    recent = _recent_errors(errors[..., 0], expected[..., 0])
    return _scaled(projections, 1 + recent @ _trust(recent[:-1], errors, expected).T)


def _errors(projections: Projections, actual: Floats) -> tuple[Floats, Floats]:
    """The hindcasts' errors and their moves, with 0 for both where either is not known."""
    errors = projections.on_past_days(actual) - projections.past
    return np.nan_to_num(errors), np.where(np.isnan(errors), 0, projections.past)


def _scaled(projections: Projections, factors: Floats) -> Projections:
    """The projections times factors by origin, center and lead. The last lead's factor goes on."""
    leads = np.minimum(projections.leads, LEAD_DAYS - 1)
    return replace(
        projections,
        past=projections.past * factors[:-1],
        ahead=projections.ahead * factors[-1][:, leads],
    )


def _recent_errors(errors: Floats, expected: Floats) -> Floats:
    """By origin and center, three relative errors of earlier first-day hindcasts.

    They are the whole fab's on the last working day, and the center's on that day and in the week.
    """
    origins, working = np.arange(len(errors) + 1), expected.sum(1) > 0

    def relative(days: int, errors: Floats, expected: Floats) -> Floats:
        window = latest_before(origins, working, days)
        return np.clip(window @ errors / (window @ expected + _FEW_MOVES), -1, 1)

    fab = relative(1, errors.sum(1, keepdims=True), expected.sum(1, keepdims=True))
    own = relative(1, errors, expected), relative(WEEK, errors, expected)
    return np.stack(np.broadcast_arrays(fab, *own), axis=-1)


def _trust(recent: Floats, errors: Floats, expected: Floats) -> Floats:
    """The weight of each recent error at each lead. Weights are positive, and add up to 1 at most.

    They are a least-squares fit to the hindcasts' errors, shrunk towards 0 where there are few.
    """
    products = np.tensordot(_NEAR, np.einsum("ocl,oci,ocj->lij", expected, recent, recent), 1)
    with_errors = _NEAR @ np.einsum("ocl,oci->li", errors, recent)
    noise = _NEAR @ (errors**2 / (expected + _FEW_MOVES)).sum((0, 1))
    shrinkage = ratio(noise, _NEAR @ independent_days(errors), 0)

    weights = np.zeros(with_errors.shape)
    for _ in range(_ROUNDS):
        for kind in range(weights.shape[1]):
            weights[:, kind] = 0
            rest = with_errors[:, kind] - (products[:, kind] * weights).sum(1)
            weights[:, kind] = ratio(np.maximum(rest, 0), products[:, kind, kind] + shrinkage, 0)
    return ratio(weights, np.maximum(weights.sum(1, keepdims=True), 1))
