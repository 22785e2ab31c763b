"""Forecasting moves by the best method that the data allows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypeVar

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Method
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.outages import DAY, WEEK
from fabstaff.forecasting.routes.learn import Routes, learn_routes
from fabstaff.forecasting.routes.load_profiles import LoadProfileArrays, along_routes
from fabstaff.forecasting.routes.lot_traces import traced_moves
from fabstaff.forecasting.routes.projection import project, start_rates
from fabstaff.forecasting.seasonality import Floats, SeasonalDecomposition
from fabstaff.forecasting.simulated import SimulationForecaster

_Value = TypeVar("_Value")
_MOST_BORROWED = 0.1  # share of the starts


@dataclass(frozen=True)
class MoveForecast:
    """The expected moves at each work center, and the method that gave them."""

    method: Method
    moves: Floats
    """The expected moves, by work center and day."""
    scenarios: Floats | None = None
    """Equally likely moves, by scenario, work center and day."""
    estimated_products: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    load_profiles: dict[str, LoadProfileArrays] = field(default_factory=dict)
    weekly: Floats | None = None
    """The weekday factor of each of the first seven days, by work center."""


def forecast_moves(
    fab: FabSettings,
    history: History | None,
    production_plan: ProductionPlan,
    today: date,
    forecaster: SimulationForecaster | None,
) -> MoveForecast:
    """Forecast moves from learnt routes, from recent weeks or by simulation, as data allows."""
    horizon, has_history = fab.horizon_days, history is not None and history.observed.any()
    if forecaster and (fab.forecast.use_model == "always" or not has_history):
        running: set[str] = set()
        if history:  # a log that names no product may be of any
            running = history.products or forecaster.products
        replicates, load_profiles, warnings = forecaster.moves(running)
        return MoveForecast("model", replicates.mean(0), replicates, [], warnings, load_profiles)
    if history is None or not has_history:
        warning = "No full day of moves is known, so demand not supplied is fixed hours only."
        return MoveForecast("none", np.zeros((len(fab.work_centers), horizon)), warnings=[warning])

    seasonality = SeasonalDecomposition.of(history.daily_moves(), history.observed)
    first = (today - history.first_day).days
    days = range(first, first + max(horizon, WEEK))
    move_forecast = _follow_lots(history, seasonality, production_plan, days, forecaster)
    move_forecast = move_forecast or _repeat_history(seasonality, days)
    moves = move_forecast.moves[:, :horizon]
    weekly = seasonality.apply_seasonality(np.ones((len(moves), WEEK)), np.array(days[:WEEK]))
    return replace(
        move_forecast, moves=moves, scenarios=seasonality.scenarios(moves), weekly=weekly
    )


def _repeat_history(seasonality: SeasonalDecomposition, days: range) -> MoveForecast:
    warning = (
        "The forecast repeats recent weeks and does not follow the mix. That needs a mix, moves "
        "with lot, product and step, and lots seen both starting and finishing."
    )
    return MoveForecast("history", seasonality.repeat(np.array(days)), warnings=[warning])


def _follow_lots(
    history: History,
    seasonality: SeasonalDecomposition,
    production_plan: ProductionPlan,
    days: range,
    forecaster: SimulationForecaster | None,
) -> MoveForecast | None:
    """Forecast from routes, or None if the latest moves do not allow it."""
    traced = traced_moves(history)
    untraced = history.daily_moves(~traced)
    seen = history.observed & (2 * untraced.sum(0) <= history.daily_moves().sum(0))
    if not seen[history.observed][-1] or not (routes := learn_routes(history, traced, seen)):
        return None

    seen_until = max((int(np.flatnonzero(seen)[-1]) + 1) * DAY, int(history.time.max()))
    # After a long silence, lots that started more than a history ago have left the fab.
    start_days = range(max(seen_until // DAY, days.start - len(seen)), days.stop)
    rates = start_rates(routes, production_plan.mix, history.first_day, start_days)
    # In a job shop routes are borrowed, or outlast the log. With no mix to follow, history does
    # better than such routes.
    borrowed = sum(rate.sum() for product, rate in rates.items() if product not in routes.releases)
    unreliable = routes.log_too_short or borrowed > _MOST_BORROWED * sum(
        map(np.sum, rates.values())
    )
    if unreliable and not production_plan.mix:
        return None
    with_wip = {product for product, lots in routes.wip_without_route.items() if len(lots)}
    unknown = with_wip | (rates.keys() - routes.releases.keys())
    simulated = unknown & forecaster.products if forecaster else set()
    unscheduled = rates.keys() - {row.product for row in production_plan.mix} - simulated
    warnings = list(_warnings(routes, unknown - simulated, simulated, unscheduled))

    routes = replace(routes, wip_without_route=_without(simulated, routes.wip_without_route))
    moves = project(routes, _without(simulated, rates), start_days, seen_until, history.centers)
    moves = moves[:, -len(days) :] + SeasonalDecomposition.of(untraced, seen).level
    coming = {product: rate[-len(days) :] for product, rate in rates.items()}
    load_profiles = along_routes(routes, coming, history.centers, len(days))
    if forecaster and simulated:
        replicates, own, model_warnings = forecaster.moves(
            set(routes.releases), only=sorted(simulated)
        )
        load_profiles |= own
        moves += np.pad(replicates.mean(0), [(0, 0), (0, len(days) - replicates.shape[2])], "edge")
        warnings += model_warnings
    moves = seasonality.apply_seasonality(moves, np.array(days))
    return MoveForecast("routes", moves, None, sorted(unknown), warnings, load_profiles)


def _warnings(
    routes: Routes, borrowing: set[str], simulated: set[str], unscheduled: set[str]
) -> Iterator[str]:
    for products, warning in [
        (borrowing, "No whole route is known for {}: estimated from the other products."),
        (simulated, "No whole route is known for {}: simulated from the model."),
        (unscheduled, "The mix has no row for {}: starts go on at the recent rate."),
    ]:
        if products:
            yield warning.format(list_some(sorted(products)))
    if routes.log_too_short:
        yield "The log is short against the longest waits, so demand may be too low."


def _without(products: set[str], by_product: dict[str, _Value]) -> dict[str, _Value]:
    return {product: value for product, value in by_product.items() if product not in products}
