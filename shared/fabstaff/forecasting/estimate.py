"""Putting a forecast together: choose the method, turn moves into hours, say what is doubtful."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.config import Fab
from fabstaff.fab.schedule import Schedule
from fabstaff.forecasting.coverage import DAY, WEEK
from fabstaff.forecasting.forecast import CenterForecast, Forecast, HistoryReport, Method
from fabstaff.forecasting.history import History, LogReader
from fabstaff.forecasting.movelog import MoveLog
from fabstaff.forecasting.projection import project, start_rates
from fabstaff.forecasting.rhythm import Floats, Rhythm
from fabstaff.forecasting.routes import learn_routes
from fabstaff.forecasting.trails import traced_moves

_MOST_BORROWED = 0.1  # share of the starts


@dataclass(frozen=True)
class _Outlook:
    method: Method
    moves: Floats
    """By work center and day."""
    estimated_products: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def make_forecast(fab: Fab, log: MoveLog, schedule: Schedule, today: date) -> Forecast:
    """Forecast the horizon from `today`. Equal input, in any order, gives an equal forecast."""
    reader = LogReader(log, fab, today)
    history, horizon = reader.history(), fab.horizon_days
    supplied = _supplied_hours(fab, schedule, today)
    if history is None or not history.observed.any():
        outlook = _without_history(supplied)
        scenarios = np.empty((0, *supplied.shape))
    else:
        rhythm = Rhythm.of(history.daily_moves(), history.observed)
        first = (today - history.first_day).days
        days = range(first, first + max(horizon, WEEK))
        outlook = _follow_lots(history, rhythm, schedule, days) or _repeat_history(rhythm, days)
        scenarios = rhythm.scenarios(outlook.moves[:, :horizon])

    def hours(moves: Floats) -> list[list[float]]:
        daily = np.where(np.isnan(supplied), demand_hours(fab, moves).round(3), supplied)
        return list(daily.tolist())

    moves = outlook.moves[:, :horizon].round(3)
    report = reader.report(history)
    fully_supplied = not np.isnan(supplied).any()
    return Forecast(
        start=today,
        days=horizon,
        method="supplied" if fully_supplied else outlook.method,
        work_centers=[
            CenterForecast(work_center=center, moves=daily_moves, hours=daily_hours)
            for center, daily_moves, daily_hours in zip(
                fab.center_ids, moves.tolist(), hours(moves), strict=True
            )
        ],
        scenarios=[dict(zip(fab.center_ids, hours(course), strict=True)) for course in scenarios],
        estimated_products=outlook.estimated_products,
        history=report,
        last_worked=reader.last_worked(),
        warnings=[
            *([] if fully_supplied else outlook.warnings),
            *_doubts_about_history(fab, report, today),
            *_doubts_about_settings(fab, schedule, moves),
        ],
    )


def demand_hours(fab: Fab, moves: Floats) -> Floats:
    """The paper's x(t): operator hours by work center and day."""
    minutes = np.array([[center.minutes_per_move] for center in fab.work_centers])
    fixed = np.array([[center.fixed_hours_per_day] for center in fab.work_centers])
    hours: Floats = moves * minutes / 60 + fixed
    return hours


def _supplied_hours(fab: Fab, schedule: Schedule, today: date) -> Floats:
    """Hours by work center and day, and NaN where none were supplied."""
    hours = np.full((len(fab.work_centers), fab.horizon_days), np.nan)
    index = {center: number for number, center in enumerate(fab.center_ids)}
    for row in schedule.demand:
        day = (row.day - today).days
        if row.work_center in index and 0 <= day < fab.horizon_days:
            hours[index[row.work_center], day] = row.hours
    return hours


def _without_history(supplied: Floats) -> _Outlook:
    warning = "No full day of moves is known, so demand not supplied is fixed hours only."
    return _Outlook("none", np.zeros(supplied.shape), warnings=[warning])


def _repeat_history(rhythm: Rhythm, days: range) -> _Outlook:
    warning = (
        "The forecast repeats recent weeks and does not follow the mix. That needs lot, product "
        "and step on the moves, and lots seen both starting and finishing."
    )
    return _Outlook("history", rhythm.repeat(np.array(days)), warnings=[warning])


def _follow_lots(
    history: History, rhythm: Rhythm, schedule: Schedule, days: range
) -> _Outlook | None:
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
    # In a job shop most routes are borrowed. With no mix to follow, history does better.
    borrowed = sum(rate.sum() for product, rate in rates.items() if product not in routes.entries)
    if not schedule.mix and borrowed > _MOST_BORROWED * sum(map(np.sum, rates.values())):
        return None
    moves = project(routes, rates, start_days, seen_until, history.centers)[:, -len(days) :]
    moves = rhythm.shape(moves + Rhythm.of(untraced, seen).level, np.array(days))

    on_the_way = {product for product, lots in routes.pioneers.items() if len(lots)}
    estimated = sorted(on_the_way | (rates.keys() - routes.entries.keys()))
    unscheduled = sorted(rates.keys() - {row.product for row in schedule.mix})
    doubts = {
        "No whole route is known for {}: estimated from the other products.": estimated,
        "The mix has no row for {}: starts go on at the recent rate.": unscheduled,
    }
    warnings = [doubt.format(list_some(products)) for doubt, products in doubts.items() if products]
    if routes.short_sighted:
        warnings.append("The log is short against the longest waits, so demand may be too low.")
    return _Outlook("routes", moves, estimated, warnings)


def _doubts_about_history(fab: Fab, report: HistoryReport, today: date) -> Iterator[str]:
    for name, moves in list(report.unknown_work_centers.items())[:10]:
        yield f"Left out {moves:,} move(s) at {fab.not_a_center(name)}"
    if report.last_day and report.last_day < max(report.missing_days, default=date.min):
        yield f"The latest move is from {report.last_day}, and the forecast starts on {today}."
    if report.missing_days:
        days = list_some([str(day) for day in report.missing_days])
        yield f"The feed was silent for all or much of {days}: left out, not counted as zero."
    if report.future_moves:
        yield f"Left out {report.future_moves:,} move(s) dated after {today}."


def _doubts_about_settings(fab: Fab, schedule: Schedule, moves: Floats) -> Iterator[str]:
    for center, daily in zip(fab.work_centers, moves, strict=True):
        if daily.any() and not center.minutes_per_move:
            yield f"{center.id} has moves but no minutes_per_move, so they need nobody."
    for name in sorted({row.work_center for row in schedule.demand} - set(fab.center_ids)):
        yield f"Left out the demand supplied for {fab.not_a_center(name)}"
