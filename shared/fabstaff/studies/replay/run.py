"""Going through a fab's past days with each way of staffing, and comparing what they cost."""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import closing
from datetime import date
from functools import cache, partial
from itertools import chain

import numpy as np

from fabstaff.errors import InputError, list_some
from fabstaff.fab.arrangements import OperatorAtCenter
from fabstaff.fab.calendar import days_from
from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.fab.roster import Roster, no_crews_warning
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.build import closed_days, demand_of, forecasts_from, supplied_hours
from fabstaff.forecasting.forecast import Forecast, Method
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.forecasting.prediction import ActualMoves
from fabstaff.studies.past_days import (
    LEAST_HISTORY,
    MOST_DAYS,
    actual_moves,
    days_to_forecast_from,
)
from fabstaff.studies.replay.people import Centers, DayWorked, People, roster_as_of
from fabstaff.studies.replay.pricing import Prices
from fabstaff.studies.replay.result import ReplayedDay, ReplayResult, WayName, WayResult
from fabstaff.studies.replay.ways import (
    DailyPlans,
    HindsightPlan,
    PlanPerHorizon,
    Way,
    good_start,
    never_moving,
)


def check_days(first: date, last: date | None, today: date) -> None:
    """Refuse the days that no log would allow, so that none need be read to find out."""
    if last and first > last:
        raise InputError(f"the first day to replay, {first}, is after the last, {last}")
    if (latest := last or first) >= today:
        raise InputError(f"{latest} cannot be replayed: it is not before the fab's today, {today}")
    if last and (count := (last - first).days + 1) > MOST_DAYS:
        raise InputError(f"a replay takes at most {MOST_DAYS} days, and these are {count:,}")


def replay(
    fab: FabSettings,
    export: Roster,
    log: MoveLog,
    production_plan: ProductionPlan,
    today: date,
    first: date,
    last: date | None = None,
    *,
    model: ProcessModel | None = None,
    progress: Callable[[float], None] | None = None,
) -> ReplayResult:
    """Plan every morning from `first` to `last`, and price each day on the moves that followed.

    A morning sees the moves before it, the whole production plan and the roster's dates. `export`
    has everyone who was employed on any of the days. `last` defaults to the log's last full day.
    """
    check_days(first, last, today)
    actual = actual_moves(fab, log, today, "a replay", LEAST_HISTORY + 1)
    days = _days_to_replay(actual, first, last)
    if not any(person.is_employed(day) for person in export.operators for day in days):
        raise InputError(f"nobody on the roster is employed between {first} and {days[-1]}")
    prices = _prices(fab, export, production_plan, actual, days)

    # Closed at once, or Ctrl-C would wait for the forecasts of all the days to come.
    with closing(forecasts_from(fab, log, production_plan, days, model)) as forecasts:
        return _go_through(prices, export, production_plan, forecasts, progress)


def _go_through(
    prices: Prices,
    export: Roster,
    production_plan: ProductionPlan,
    forecasts: Iterator[Forecast],
    progress: Callable[[float], None] | None,
) -> ReplayResult:
    fab, days, opening = prices.fab, prices.days, next(forecasts)
    first = opening.start
    listed = roster_as_of(first, export, opening.last_worked, fab)
    # The log's operators worked where the real fab put them, and each way puts them elsewhere.
    mornings = (f.model_copy(update={"last_worked": []}) for f in chain([opening], forecasts))
    roster = good_start(fab, listed, opening)
    ways: dict[WayName, Way] = {
        "fabstaff": DailyPlans(fab),
        "never_moving": partial(never_moving, fab),
        "paper": PlanPerHorizon(fab),
        "hindsight": HindsightPlan(People(fab, roster).morning(first), prices),
    }
    people = {name: People(fab, roster) for name in ways}
    worked: dict[WayName, list[DayWorked]] = {name: [] for name in ways}
    assigned: list[Centers] = []
    methods = Counter[Method]()
    for forecast in mornings:
        methods[forecast.method] += 1
        for name, way in ways.items():
            centers = way(people[name].morning(forecast.start), forecast)
            worked[name].append(people[name].work(forecast.start, centers))
            if name == "fabstaff":
                assigned.append(centers)
        if progress:
            progress(len(assigned) / len(days))

    results = _compared(prices, worked)
    unpriced = [
        day for day, hours in zip(days, prices.hours.T, strict=True) if any(np.isnan(hours))
    ]
    return ReplayResult(
        days=list(_replayed_days(prices, assigned, worked["fabstaff"])),
        cost=results["fabstaff"].cost,
        lending=results["fabstaff"].lending,
        ways=results,
        unpriced_days=unpriced,
        assumptions=list(_assumptions(fab, listed, production_plan, days)),
        warnings=[*_warnings(fab, export, unpriced), *_forecast_warnings(opening, methods)],
        currency=fab.costs.currency,
    )


def _days_to_replay(actual: ActualMoves, first: date, last: date | None) -> list[date]:
    possible = days_to_forecast_from(actual)
    for day in first, last or first:
        if not possible[0] <= day <= possible[-1]:
            raise InputError(
                f"{day} cannot be replayed. Choose days from {possible[0]} to {possible[-1]}: a "
                f"replay needs {LEAST_HISTORY} days of moves before it, and keeps to the log's "
                f"latest {MOST_DAYS} full days."
            )
    return days_from(first, ((last or possible[-1]) - first).days + 1)


def _prices(
    fab: FabSettings,
    export: Roster,
    production_plan: ProductionPlan,
    actual: ActualMoves,
    days: list[date],
) -> Prices:
    """Prices for the demand that the moves caused, or that was supplied in its place."""
    span = days[0], len(days)
    hours = demand_of(fab, *span)(actual.at(fab.center_ids, *span))
    supplied = supplied_hours(fab, production_plan, *span)
    hours = np.where(np.isnan(supplied), hours, supplied)
    if np.isnan(hours).all():
        raise InputError(f"the feed was silent from {days[0]} to {days[-1]}. Choose other days.")
    closed = closed_days(fab, days[0], supplied, hours)
    return Prices(fab, days, hours, bool(export.operators[0].crew), closed)


def _compared(prices: Prices, worked: dict[WayName, list[DayWorked]]) -> dict[WayName, WayResult]:
    baseline = prices.in_all(worked["never_moving"]).cost.total
    results = {name: prices.in_all(days, baseline) for name, days in worked.items()}
    # The planner's search is not exact, and hindsight could have chosen any other way's days too.
    results["hindsight"] = min(results["hindsight"], *results.values(), key=lambda r: r.cost.total)
    return results


def _replayed_days(
    prices: Prices, assigned: list[Centers], worked: list[DayWorked]
) -> Iterator[ReplayedDay]:
    assignment = cache(OperatorAtCenter)  # most of them recur on every day
    for day, centers, cost in zip(prices.days, assigned, prices.each_day(worked), strict=True):
        assignments = [assignment(operator=who, work_center=at) for who, at in centers.items()]
        yield ReplayedDay(day=day, assignments=assignments, cost=cost)


def _assumptions(
    fab: FabSettings, roster: Roster, production_plan: ProductionPlan, days: list[date]
) -> Iterator[str]:
    people = [person for person in roster.operators if any(map(person.is_employed, days))]
    known_ahead = {
        "the mix": production_plan.mix,
        "supplied demand": production_plan.demand,
        "joins and leaves": any(person.joins or person.leaves for person in people),
    }
    if known := [name for name, given in known_ahead.items() if given]:
        yield f"Taken as known ahead: {', '.join(known)}."
    if fab.sheet.lend:
        yield "Lending is on, so every way lends its spare operators before paying overtime."
    unplaced = [person for person in people if not person.work_center]
    at_first = sum(person.is_employed(days[0]) for person in unplaced)
    if at_first < sum(person.is_employed(days[0]) for person in people):
        yield f"The roster's work_center is taken as where each operator was on {days[0]}."
    if at_first:
        yield (
            f"The roster gives no work_center for {at_first:,} operator(s). In every way they "
            "start where the first morning's plan of one period puts them, at no charge."
        )
    if later := len(unplaced) - at_first:
        yield (
            f"The roster gives no work_center for {later:,} joiner(s). Every way places them as "
            "they come, and that is not counted as a reassignment."
        )


def _warnings(fab: FabSettings, roster: Roster, unpriced: list[date]) -> Iterator[str]:
    if unpriced:
        yield (
            f"The feed was silent, at one center or at all, on {list_some([*map(str, unpriced)])}. "
            "Overtime there is not known, and is left out of every way's cost."
        )
    if any(map(fab.idle_cost_at, fab.work_centers)):
        yield "Plans weigh idle_tool_hour, but the replay does not price the tool time they save."
    yield from no_crews_warning(fab, roster)


def _forecast_warnings(opening: Forecast, methods: Counter[Method]) -> Iterator[str]:
    if unknown := list(opening.history.unknown_work_centers):
        yield f"Left out the moves at {list_some(unknown)}, which fab.toml does not list."
    if mornings := methods["history"]:
        yield (
            f"On {mornings} morning(s) the forecast repeated recent weeks, and so saw no change "
            "coming. To follow a mix, it needs lots that are seen both starting and finishing."
        )
