"""Pruning the history that a long-running fab can drop without changing any forecast."""

from datetime import date, timedelta

from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.fab.settings import FabSettings, ForecastSettings
from fabstaff.fab.values import FIRST_DAY
from fabstaff.forecasting.forecast import Forecast, LastWorked

_MARGIN_DAYS = 7  # more than any change of time zone or day's start can shift a move
_WARM_UP_DAYS = 366  # a simulation reads the mix further back than the moves go


def first_day_to_keep(fab: FabSettings, forecast: Forecast) -> date:
    """The first day of moves to keep.

    It is never later than under the default settings, so that a mistake in the settings can be
    undone.
    """
    days = max(fab.forecast.history_days, ForecastSettings().history_days) + _MARGIN_DAYS
    by_the_clock = FIRST_DAY if fab.start else forecast.start  # `start` may be set back again
    return (forecast.history.last_day or by_the_clock) - timedelta(days)


def schedule_from(day: date, production_plan: ProductionPlan) -> ProductionPlan:
    """The production plan without the rows that cannot bear on `day` or later."""
    in_force = set(production_plan.mix_from(day - timedelta(_WARM_UP_DAYS)))
    mix = [row for row in production_plan.mix if row in in_force]
    return ProductionPlan(mix=mix, demand=[row for row in production_plan.demand if row.day >= day])


def worked_until(day: date, forecast: Forecast, pruned: list[LastWorked]) -> list[LastWorked]:
    """The last days worked, up to `day`: all that qualifications need of the pruned moves."""
    return _latest(pruned + [w for w in forecast.last_worked if w.day <= day + timedelta(1)])


def merge_last_worked(pruned: list[LastWorked], forecast: Forecast) -> Forecast:
    """The forecast with the last days worked in pruned moves, as the whole log would give it."""
    centers = {center.work_center for center in forecast.work_centers}
    earlier = [w for w in pruned if w.work_center in centers and w.day < forecast.start]
    return forecast.model_copy(update={"last_worked": _latest(earlier + forecast.last_worked)})


def _latest(worked: list[LastWorked]) -> list[LastWorked]:
    latest = {(w.operator, w.work_center): w for w in sorted(worked, key=lambda w: w.day)}
    return [latest[key] for key in sorted(latest)]
