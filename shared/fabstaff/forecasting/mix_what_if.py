"""Adjusting a forecast to another mix, from its load profiles and without the move log."""

import numpy as np

from fabstaff.errors import InputError, did_you_mean
from fabstaff.fab import limits
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.build import demand_of
from fabstaff.forecasting.forecast import Forecast, LoadProfile
from fabstaff.forecasting.seasonality import Floats

_ROUNDING = 0.02  # hours; a forecast's moves and hours are rounded separately


def with_mix(fab: FabSettings, forecast: Forecast, rows: list[MixRow]) -> Forecast:
    """The forecast with other rows in its mix. WIP goes on as before; only the starts differ."""
    centers = forecast.work_centers
    moves, hours = np.array([c.moves for c in centers]), np.array([c.hours for c in centers])
    added = np.zeros_like(moves)
    for product in dict.fromkeys(row.product for row in rows):
        load_profile = _load_profile(forecast, product)
        starts = _rates(forecast, load_profile, rows) - load_profile.lots_per_day
        for daily, center in zip(added, centers, strict=True):
            daily += np.convolve(starts, load_profile.moves.get(center.work_center, [0]))[
                : len(daily)
            ]
    weekly = [np.resize(center.weekly_pattern or [1], forecast.days) for center in centers]
    new_moves = np.maximum(0, moves + added * weekly)

    demand = demand_of(fab, forecast.start)
    supplied = abs(demand(moves) - hours) > _ROUNDING
    extra = np.where(supplied, 0, demand(new_moves) - demand(moves))
    if (hours + extra).max() > limits.HOURS_A_DAY:
        raise InputError(f"mix: a center would need over {limits.HOURS_A_DAY:,} hours in a day")
    # A scenario keeps its ratio to the mean: its hours for moves grow in the same proportion.
    fixed = demand(np.zeros_like(moves))
    scenarios = np.array(
        [[scenario[c.work_center] for c in centers] for scenario in forecast.scenarios]
    )
    scenarios = scenarios.reshape(-1, *hours.shape)
    residuals = np.divide(
        scenarios - fixed, hours - fixed, np.ones_like(scenarios), where=hours > fixed
    )
    names = [center.work_center for center in centers]
    changed = zip(centers, new_moves.tolist(), _hours(hours + extra), strict=True)
    return forecast.model_copy(
        update={
            "work_centers": [c.model_copy(update={"moves": m, "hours": h}) for c, m, h in changed],
            "scenarios": [
                dict(zip(names, c, strict=True)) for c in _hours(scenarios + extra * residuals)
            ],
        }
    )


def _hours(hours: Floats) -> list[list[float]]:
    return list(np.maximum(0, hours).round(3).tolist())


def _load_profile(forecast: Forecast, product: str) -> LoadProfile:
    known = {load_profile.product: load_profile for load_profile in forecast.products}
    if not known:
        raise InputError(f'the forecast is by "{forecast.method}", which does not follow the mix')
    if product not in known:
        raise InputError(f'the forecast has no product "{product}".{did_you_mean(product, known)}')
    return known[product]


def _rates(forecast: Forecast, load_profile: LoadProfile, rows: list[MixRow]) -> Floats:
    own = {row.since: row for row in forecast.mix + rows if row.product == load_profile.product}
    rates = np.array(load_profile.lots_per_day)
    for since, row in sorted(own.items()):
        rates[max(0, (since - forecast.start).days) :] = row.lots_per_day
    return rates
