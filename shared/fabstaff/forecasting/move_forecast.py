"""Forecasting moves by the best method that the data allows."""

from dataclasses import dataclass, field, replace
from datetime import date

import numpy as np

from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.arrays import Floats
from fabstaff.forecasting.cycle import with_cycle
from fabstaff.forecasting.forecast import Bottleneck, LoggedStarts, Method
from fabstaff.forecasting.hindcasts import LEAD_DAYS, Projections, origins_until
from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.outages import WEEK
from fabstaff.forecasting.recent_errors import start_from_present, without_bias
from fabstaff.forecasting.routes.load_profiles import LoadProfileArrays
from fabstaff.forecasting.routes.route_forecast import RouteForecaster
from fabstaff.forecasting.routes.traced_log import TracedLog
from fabstaff.forecasting.scenarios import scenario_factors, unsure_change, with_unsure_change
from fabstaff.forecasting.seasonality import WeeklyPattern
from fabstaff.forecasting.simulated import SimulationForecaster

# Routes are given up if their hindcasts' error is beyond this many times history's, and this much.
_TIMES_WORSE, _LEAST_MISS = 2, 0.1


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
    logged_starts: LoggedStarts | None = None
    bottlenecks: list[Bottleneck] = field(default_factory=list)
    cycle_days: int | None = None


def forecast_moves(
    fab: FabSettings,
    history: History | None,
    mix: list[MixRow],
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

    actual, days = history.known_moves, _days_to_forecast(fab, history, today)
    pattern = WeeklyPattern.of(history.daily_moves, history.observed)
    projections, move_forecast = _best_method(fab, history, mix, days, pattern, forecaster)
    projections, cycle_days = with_cycle(projections, actual, pattern)
    if move_forecast.method == "routes":  # a level's bias is only that the past rose or fell
        projections = without_bias(projections, actual)
    projections = start_from_present(projections, actual)
    moves = projections.ahead[:, :horizon]
    factors = with_unsure_change(
        scenario_factors(projections, actual)[..., :horizon],
        unsure_change(projections.ahead, actual, move_forecast.bottlenecks)[:, :horizon],
    )
    return replace(
        move_forecast,
        moves=moves,
        scenarios=moves * factors,
        weekly=pattern.factors(np.array(days[:WEEK])),
        cycle_days=cycle_days,
    )


def compare_starts(
    fab: FabSettings, history: History, mix: list[MixRow], today: date
) -> tuple[LoggedStarts | None, list[str]]:
    """The log's start rate, and the forecast's warnings of where the mix does not fit it."""
    if not history.observed.any():
        return None, []
    routes = _route_forecaster(history, mix, _days_to_forecast(fab, history, today), set())
    return (routes.starts.logged(), list(routes.start_warnings())) if routes else (None, [])


def _days_to_forecast(fab: FabSettings, history: History, today: date) -> range:
    """The horizon, and at least a week, in days from the history's first."""
    first = (today - history.first_day).days
    return range(first, first + max(fab.horizon_days, WEEK))


def _route_forecaster(
    history: History, mix: list[MixRow], days: range, in_model: set[str]
) -> RouteForecaster | None:
    log = TracedLog.of(history, {row.product for row in mix})
    return RouteForecaster(history, log, mix, days, in_model) if log else None


def _best_method(
    fab: FabSettings,
    history: History,
    mix: list[MixRow],
    days: range,
    pattern: WeeklyPattern,
    forecaster: SimulationForecaster | None,
) -> tuple[Projections, MoveForecast]:
    """Routes, unless there are none or they would have done far worse than history."""
    repeated = _repeat_history(history, pattern, days)
    routes = _route_forecaster(history, mix, days, forecaster.products if forecaster else set())
    if not routes or not (mix or routes.reliable):  # poor routes are only worth it for a mix
        reason = (
            "That needs a mix, moves with lot and step, and lots seen both starting and finishing."
        )
    else:
        routed = routes.projections()
        error, to_beat = (
            each.adjusted(pattern.apply).error(history.known_moves) for each in (routed, repeated)
        )
        if error <= _TIMES_WORSE * to_beat + _LEAST_MISS or len(routed.past) < WEEK:
            routed, move_forecast = _follow_routes(routes, routed, fab.center_ids, forecaster)
            return routed.adjusted(pattern.apply), move_forecast
        reason = (
            f"The routes in the log would have been {error:.0%} off on past days, and recent weeks "
            f"{to_beat:.0%}. Check that a lot keeps one id, and a step one name."
        )
    warning = f"The forecast repeats recent weeks and does not follow the mix. {reason}"
    move_forecast = MoveForecast("history", repeated.ahead, warnings=[warning])
    return repeated.adjusted(pattern.apply), move_forecast


def _follow_routes(
    routes: RouteForecaster,
    projections: Projections,
    centers: list[str],
    forecaster: SimulationForecaster | None,
) -> tuple[Projections, MoveForecast]:
    load_profiles = routes.load_profiles()
    warnings = [*routes.route_warnings(), *routes.start_warnings()]
    warnings += routes.overload_warnings(centers)
    if forecaster and routes.simulated:
        simulated = forecaster.moves(routes.routed, only=sorted(routes.simulated))
        missing_days = len(projections.days) - simulated.moves.shape[2]
        moves = np.pad(simulated.moves.mean(0), [(0, 0), (0, missing_days)], "edge")
        projections = replace(projections, ahead=projections.ahead + moves)
        load_profiles |= simulated.load_profiles
        warnings += simulated.warnings
    return projections, MoveForecast(
        "routes",
        projections.ahead,
        estimated_products=sorted(routes.estimated),
        warnings=warnings,
        load_profiles=load_profiles,
        logged_starts=routes.starts.logged(),
        bottlenecks=routes.capacity.bottlenecks(centers),
    )


def _repeat_history(history: History, pattern: WeeklyPattern, days: range) -> Projections:
    origins = origins_until(history.observed, least_history=1)
    levels = pattern.levels(history.known_moves, origins)[..., None]
    past, ahead = levels[:-1].repeat(LEAD_DAYS, -1), levels[-1].repeat(len(days), -1)
    return Projections(origins, past, days, ahead)
