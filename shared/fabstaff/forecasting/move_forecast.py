"""The moves to expect, by the best method that the data allows."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from typing import TypeVar

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.production_plan import Schedule
from fabstaff.fab.settings import Fab
from fabstaff.forecasting.forecast import Method
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.outages import DAY, WEEK
from fabstaff.forecasting.routes.learn import Routes, learn_routes
from fabstaff.forecasting.routes.load_profiles import Shape, along_routes
from fabstaff.forecasting.routes.lot_traces import traced_moves
from fabstaff.forecasting.routes.projection import project, start_rates
from fabstaff.forecasting.seasonality import Floats, Rhythm
from fabstaff.forecasting.simulated import Modelled

_Value = TypeVar("_Value")
_MOST_BORROWED = 0.1  # share of the starts


@dataclass(frozen=True)
class Outlook:
    method: Method
    moves: Floats
    """By work center and day."""
    scenarios: Floats | None = None
    """By scenario, work center and day."""
    estimated_products: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    footprints: dict[str, Shape] = field(default_factory=dict)
    weekly: Floats | None = None
    """By work center, the factor of each of the first seven days."""


def look_ahead(
    fab: Fab, history: History | None, schedule: Schedule, today: date, modelled: Modelled | None
) -> Outlook:
    horizon, has_history = fab.horizon_days, history is not None and history.observed.any()
    if modelled and (fab.forecast.use_model == "always" or not has_history):
        running: set[str] = set()
        if history:  # a log that names no product may be of any
            running = history.products or modelled.products
        replicates, footprints, doubts = modelled.moves(running)
        return Outlook("model", replicates.mean(0), replicates, [], doubts, footprints)
    if history is None or not has_history:
        warning = "No full day of moves is known, so demand not supplied is fixed hours only."
        return Outlook("none", np.zeros((len(fab.work_centers), horizon)), warnings=[warning])

    rhythm = Rhythm.of(history.daily_moves(), history.observed)
    first = (today - history.first_day).days
    days = range(first, first + max(horizon, WEEK))
    outlook = _follow_lots(history, rhythm, schedule, days, modelled)
    outlook = outlook or _repeat_history(rhythm, days)
    moves = outlook.moves[:, :horizon]
    weekly = rhythm.shape(np.ones((len(moves), WEEK)), np.array(days[:WEEK]))
    return replace(outlook, moves=moves, scenarios=rhythm.scenarios(moves), weekly=weekly)


def _repeat_history(rhythm: Rhythm, days: range) -> Outlook:
    warning = (
        "The forecast repeats recent weeks and does not follow the mix. That needs a mix, moves "
        "with lot, product and step, and lots seen both starting and finishing."
    )
    return Outlook("history", rhythm.repeat(np.array(days)), warnings=[warning])


def _follow_lots(
    history: History, rhythm: Rhythm, schedule: Schedule, days: range, modelled: Modelled | None
) -> Outlook | None:
    """Forecast from routes, or None if the latest moves do not allow it."""
    traced = traced_moves(history)
    untraced = history.daily_moves(~traced)
    seen = history.observed & (2 * untraced.sum(0) <= history.daily_moves().sum(0))
    if not seen[history.observed][-1] or not (routes := learn_routes(history, traced, seen)):
        return None

    seen_until = max((int(np.flatnonzero(seen)[-1]) + 1) * DAY, int(history.time.max()))
    # After a long silence, lots that started more than a history ago have left the fab.
    start_days = range(max(seen_until // DAY, days.start - len(seen)), days.stop)
    rates = start_rates(routes, schedule.mix, history.first_day, start_days)
    # In a job shop routes are borrowed, or outlast the log. With no mix to follow, history does
    # better than such routes.
    borrowed = sum(rate.sum() for product, rate in rates.items() if product not in routes.entries)
    doubtful = routes.short_sighted or borrowed > _MOST_BORROWED * sum(map(np.sum, rates.values()))
    if doubtful and not schedule.mix:
        return None
    on_the_way = {product for product, lots in routes.pioneers.items() if len(lots)}
    unknown = on_the_way | (rates.keys() - routes.entries.keys())
    simulated = unknown & modelled.products if modelled else set()
    unscheduled = rates.keys() - {row.product for row in schedule.mix} - simulated
    warnings = list(_doubts(routes, unknown - simulated, simulated, unscheduled))

    routes = replace(routes, pioneers=_without(simulated, routes.pioneers))
    moves = project(routes, _without(simulated, rates), start_days, seen_until, history.centers)
    moves = moves[:, -len(days) :] + Rhythm.of(untraced, seen).level
    coming = {product: rate[-len(days) :] for product, rate in rates.items()}
    footprints = along_routes(routes, coming, history.centers, len(days))
    if modelled and simulated:
        replicates, own, model_doubts = modelled.moves(set(routes.entries), only=sorted(simulated))
        footprints |= own
        moves += np.pad(replicates.mean(0), [(0, 0), (0, len(days) - replicates.shape[2])], "edge")
        warnings += model_doubts
    moves = rhythm.shape(moves, np.array(days))
    return Outlook("routes", moves, None, sorted(unknown), warnings, footprints)


def _doubts(
    routes: Routes, borrowing: set[str], simulated: set[str], unscheduled: set[str]
) -> Iterator[str]:
    for products, doubt in [
        (borrowing, "No whole route is known for {}: estimated from the other products."),
        (simulated, "No whole route is known for {}: simulated from the model."),
        (unscheduled, "The mix has no row for {}: starts go on at the recent rate."),
    ]:
        if products:
            yield doubt.format(list_some(sorted(products)))
    if routes.short_sighted:
        yield "The log is short against the longest waits, so demand may be too low."


def _without(products: set[str], by_product: dict[str, _Value]) -> dict[str, _Value]:
    return {product: value for product, value in by_product.items() if product not in products}
