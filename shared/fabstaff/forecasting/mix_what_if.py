"""Adjusting a forecast to another mix, from its load profiles and without the move log."""

import numpy as np

from fabstaff.errors import InputError, did_you_mean
from fabstaff.fab import limits
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.arrays import Floats, ratio
from fabstaff.forecasting.build import demand_of
from fabstaff.forecasting.forecast import Forecast, Load, LoadProfile
from fabstaff.forecasting.routes.capacity import Capacity
from fabstaff.forecasting.routes.projection import project
from fabstaff.forecasting.scenarios import unsure_change, with_unsure_change

_ROUNDING = 0.02  # hours; a forecast's moves and hours are rounded separately


def with_mix(fab: FabSettings, forecast: Forecast, rows: list[MixRow]) -> Forecast:
    """The forecast with other rows in its mix. The same WIP and capacity meet other starts."""
    centers = forecast.work_centers
    moves, hours = np.array([c.moves for c in centers]), np.array([c.hours for c in centers])
    names = [center.work_center for center in centers]
    added = _added_moves(forecast, rows, names)
    weekly = [np.resize(center.weekly_pattern or [1], forecast.days) for center in centers]
    new_moves = np.maximum(0, moves + added * weekly)

    demand = demand_of(fab, forecast.start)
    supplied = abs(demand(moves) - hours) > _ROUNDING
    extra = np.where(supplied, 0, demand(new_moves) - demand(moves))
    if (hours + extra).max() > limits.HOURS_A_DAY:
        raise InputError(f"mix: a center would need over {limits.HOURS_A_DAY:,} hours in a day")
    # A scenario keeps its ratio to the mean, except that another change is now unsure.
    fixed = demand(np.zeros_like(moves))
    scenarios = np.array([[scenario[name] for name in names] for scenario in forecast.scenarios])
    factors = ratio(
        scenarios.reshape(-1, *hours.shape) - fixed, np.where(supplied, 0, hours - fixed)
    )
    past = np.array([center.past_moves for center in centers], float)
    before, after = (unsure_change(each, past, forecast.bottlenecks) for each in (moves, new_moves))
    factors = with_unsure_change(factors, np.where(supplied, 0, after - before))
    scenarios = hours + extra + (hours + extra - fixed) * (factors - 1)
    changed = zip(centers, new_moves.tolist(), _hours(hours + extra), strict=True)
    return forecast.model_copy(
        update={
            "work_centers": [c.model_copy(update={"moves": m, "hours": h}) for c, m, h in changed],
            "scenarios": [dict(zip(names, c, strict=True)) for c in _hours(scenarios)],
        }
    )


def _hours(hours: Floats) -> list[list[float]]:
    return list(np.maximum(0, hours).round(3).tolist())


def _added_moves(forecast: Forecast, rows: list[MixRow], centers: list[str]) -> Floats:
    """How many more moves the load profiles give with the rows than without, by center and day."""
    _check_products(forecast, rows)
    others = [forecast.other_products] if forecast.other_products else []
    loads: list[Load] = [*forecast.products, *others]
    ages = 1 + max(len(each) for load in loads for each in [load.wip, *load.moves.values()])
    profiles, wip = np.zeros((len(loads), ages, len(centers))), np.zeros((2, len(loads), ages))
    for number, load in enumerate(loads):
        wip[:, number, : len(load.wip)] = load.wip
        for column, center in enumerate(centers):
            moves = load.moves.get(center, [])
            profiles[number, : len(moves), column] = moves

    starts = np.array([[load.lots_per_day for load in loads]] * 2)
    for number, profile in enumerate(forecast.products):
        starts[1, number] = _rates(forecast, profile, rows)
    before, after = project(profiles, wip, starts, Capacity.of(forecast.bottlenecks, centers))
    return np.asarray(after - before)


def _check_products(forecast: Forecast, rows: list[MixRow]) -> None:
    known = {load_profile.product for load_profile in forecast.products}
    if not known:
        raise InputError(f'the forecast is by "{forecast.method}", which does not follow the mix')
    for product in (row.product for row in rows if row.product not in known):
        raise InputError(f'the forecast has no product "{product}".{did_you_mean(product, known)}')


def _rates(forecast: Forecast, load_profile: LoadProfile, rows: list[MixRow]) -> Floats:
    """The product's starts, with each new row in force until the next row, new or old."""
    own = {row.since: row for row in forecast.mix + rows if row.product == load_profile.product}
    rates = np.array(load_profile.lots_per_day)
    for since, row in sorted(own.items()):
        day = max(0, (since - forecast.start).days)
        rates[day:] = row.lots_per_day if row in rows else load_profile.lots_per_day[day:]
    return rates
