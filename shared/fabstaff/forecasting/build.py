"""Building a forecast: turning expected moves into hours, and adding warnings."""

import os
from collections import Counter
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from datetime import date, timedelta
from math import isnan

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.calendar import days_from
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.arrays import Floats
from fabstaff.forecasting.forecast import CenterForecast, Forecast, HistoryReport
from fabstaff.forecasting.log.history import History, LogReader
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.forecasting.move_forecast import forecast_moves
from fabstaff.forecasting.routes.load_profiles import to_load_profiles
from fabstaff.forecasting.routes.steps import ANY_PRODUCT
from fabstaff.forecasting.simulated import SimulationForecaster
from fabstaff.simulation.replicates import Simulate, simulate

_SURELY_SHUT = 4  # weeks
_PAST_DAYS = 56
_MOST_THREADS = 4  # each holds its own copy of the history


def make_forecast(
    fab: FabSettings,
    log: MoveLog,
    production_plan: ProductionPlan,
    today: date,
    model: ProcessModel | None = None,
    run: Simulate = simulate,
) -> Forecast:
    """Forecast the horizon from `today`. Equal input, in any order, gives an equal forecast."""
    return _forecast(fab, LogReader(log, fab, today), production_plan, model, run)


def forecasts_from(
    fab: FabSettings,
    log: MoveLog,
    production_plan: ProductionPlan,
    days: Sequence[date],
    model: ProcessModel | None = None,
) -> Generator[Forecast, None, None]:
    """What `make_forecast` gives on each of some days, with the log read only once."""
    with ThreadPoolExecutor(min(os.cpu_count() or 1, _MOST_THREADS)) as pool:
        yield from pool.map(
            lambda reader: _forecast(fab, reader, production_plan, model, simulate),
            LogReader.on_each(log, fab, days),
        )


def _forecast(
    fab: FabSettings,
    reader: LogReader,
    production_plan: ProductionPlan,
    model: ProcessModel | None,
    run: Simulate,
) -> Forecast:
    today = reader.today
    history = reader.history()
    supplied = supplied_hours(fab, production_plan, today, fab.horizon_days)
    fully_supplied = bool(production_plan.demand) and not np.isnan(supplied).any()
    forecaster = (
        SimulationForecaster(fab, model, production_plan.mix, today, run) if model else None
    )
    may_simulate = fab.forecast.use_model != "never" and not fully_supplied
    move_forecast = forecast_moves(
        fab, history, production_plan.mix, today, forecaster if may_simulate else None
    )
    demand_hours = demand_of(fab, today)

    def hours(moves: Floats) -> list[list[float]]:
        return list(np.where(np.isnan(supplied), demand_hours(moves).round(3), supplied).tolist())

    moves, report = move_forecast.moves.round(3), reader.report(history)
    machines = model.machines_by_center() if model else Counter[str]()
    tool_loads = forecaster.tool_loads() if forecaster else {}
    scenarios = [] if move_forecast.scenarios is None else list(move_forecast.scenarios)
    past_moves, past_hours = _past_days(fab, history, today)
    load_profiles = {} if fully_supplied else move_forecast.load_profiles
    others = load_profiles.get(ANY_PRODUCT)
    expected = hours(moves)
    return Forecast(
        start=today,
        days=fab.horizon_days,
        method="supplied" if fully_supplied else move_forecast.method,
        work_centers=[
            CenterForecast(
                work_center=center,
                moves=moves[n].tolist(),
                hours=daily_hours,
                past_moves=past_moves[n],
                past_hours=past_hours[n],
                weekly_pattern=[]
                if move_forecast.weekly is None
                else move_forecast.weekly[n].round(3).tolist(),
                machines=machines.get(center),
                tool_load=tool_loads.get(center),
            )
            for n, (center, daily_hours) in enumerate(zip(fab.center_ids, expected, strict=True))
        ],
        scenarios=[
            dict(zip(fab.center_ids, hours(scenario), strict=True)) for scenario in scenarios
        ],
        closed_days=closed_days(fab, today, supplied, np.array(expected)),
        estimated_products=move_forecast.estimated_products,
        products=list(to_load_profiles(load_profiles, fab.center_ids, fab.horizon_days)),
        other_products=others and others.published(fab.center_ids, fab.horizon_days),
        logged_starts=move_forecast.logged_starts,
        bottlenecks=move_forecast.bottlenecks,
        cycle_days=move_forecast.cycle_days,
        mix=production_plan.mix_from(today),
        settings=fab.demand_digest(),
        history=report,
        last_worked=reader.last_worked(),
        warnings=[
            *([] if fully_supplied else move_forecast.warnings),
            *_history_warnings(fab, report, today),
            *_closed_day_warnings(fab, production_plan, today),
            *_settings_warnings(fab, production_plan, model, moves),
        ],
    )


def demand_of(
    fab: FabSettings, first: date, count: int | None = None
) -> Callable[[Floats], Floats]:
    """The paper's x(t): a function from moves to operator hours, both by center and day."""
    days = days_from(first, count or fab.horizon_days)
    minutes = np.array([[center.minutes_per_move] for center in fab.work_centers])
    other = np.array([[fab.hours_without_moves(c, day) for day in days] for c in fab.work_centers])
    return lambda moves: moves * minutes / 60 + other


def _past_days(
    fab: FabSettings, history: History | None, today: date
) -> tuple[list[list[float | None]], list[list[float | None]]]:
    """Moves and hours by center and past day, with None where the feed was silent."""
    if history is None:
        return [[] for _ in fab.work_centers], [[] for _ in fab.work_centers]
    moves = np.full((history.centers, (today - history.first_day).days), np.nan)
    moves[:, : len(history.observed)] = history.known_moves
    moves = moves[:, -_PAST_DAYS:]
    days = moves.shape[1]
    hours = demand_of(fab, today - timedelta(days), days)(moves).round(1)
    return _with_none(moves), _with_none(hours)


def _with_none(values: Floats) -> list[list[float | None]]:
    return [[None if isnan(value) else value for value in row] for row in values.tolist()]


def supplied_hours(
    fab: FabSettings, production_plan: ProductionPlan, first: date, count: int
) -> Floats:
    """Hours by work center and day, and NaN where none were supplied. A closed day has 0."""
    hours = np.full((len(fab.work_centers), count), np.nan)
    index = {center: number for number, center in enumerate(fab.center_ids)}
    for row in production_plan.demand:
        day = (row.day - first).days
        if row.work_center in index and 0 <= day < count:
            hours[index[row.work_center], day] = row.hours
    hours[:, [fab.shifts.is_closed(day) for day in days_from(first, count)]] = 0
    return hours


def closed_days(fab: FabSettings, first: date, supplied: Floats, hours: Floats) -> list[date]:
    """The days on which nobody is needed, given the hours supplied and those of all the demand.

    Demand that is 0 throughout closes no day: such a fab is staffed by `min_operators` alone.
    """
    days, emptied = days_from(first, hours.shape[1]), (supplied == 0).all(0) & (hours > 0).any()
    return [
        day for day, empty in zip(days, emptied, strict=True) if empty or fab.shifts.is_closed(day)
    ]


def _history_warnings(fab: FabSettings, report: HistoryReport, today: date) -> Iterator[str]:
    for name, moves in list(report.unknown_work_centers.items())[:10]:
        yield f"Left out {moves:,} move(s) at {fab.not_a_center(name)}"
    missing = [day for day in report.missing_days if not fab.shifts.is_closed(day)]
    if report.last_day and report.last_day < max(missing, default=date.min):
        yield f"The latest move is from {report.last_day}, and the forecast starts on {today}."
    if missing:
        days = list_some([str(day) for day in missing])
        yield f"The feed was silent for all or much of {days}: left out, not counted as zero."
    times_shut = Counter(f"{day:%A}s" for day in report.shut_days if not fab.shifts.is_closed(day))
    if unsure := [weekday for weekday, times in times_shut.items() if 1 < times < _SURELY_SHUT]:
        yield f"The fab is taken to be shut on {' and '.join(unsure)}, from only a few weeks."
    for center, silent in report.silent_work_centers.items():
        yield f"{center} alone had no moves on {silent} day(s): taken for a gap in its feed."
    if report.future_moves:
        yield f"Left out {report.future_moves:,} move(s) dated after {today}."


def _closed_day_warnings(
    fab: FabSettings, production_plan: ProductionPlan, today: date
) -> Iterator[str]:
    with_work = {row.day for row in production_plan.demand if row.hours}
    days = (day for day in days_from(today, fab.horizon_days) if day in with_work)
    if closed := [str(day) for day in days if fab.shifts.is_closed(day)]:
        yield f"Left out the demand supplied for {list_some(closed)}, when the fab is closed."


def _settings_warnings(
    fab: FabSettings, production_plan: ProductionPlan, model: ProcessModel | None, moves: Floats
) -> Iterator[str]:
    for center, daily in zip(fab.work_centers, moves, strict=True):
        if daily.any() and not center.minutes_per_move:
            yield f"{center.id} has moves but no minutes_per_move, so they need nobody."
    for name in sorted({row.work_center for row in production_plan.demand} - set(fab.center_ids)):
        yield f"Left out the demand supplied for {fab.not_a_center(name)}"
    if fab.forecast.use_model == "always" and not model:
        yield "use_model is always, but the fab has no model."
    model_centers = model.machines_by_center().keys() if model else set()
    for name in sorted(model_centers - {*fab.known_centers}):
        yield f"Left out the model's tools in {fab.not_a_center(name)}"
