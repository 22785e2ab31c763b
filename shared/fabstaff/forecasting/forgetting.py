"""What a fab that runs for years can forget without changing any forecast."""

from datetime import date, timedelta

from fabstaff.fab.config import Fab, Forecasting
from fabstaff.fab.schedule import Schedule
from fabstaff.forecasting.forecast import Forecast, LastWorked

_MARGIN_DAYS = 7  # more than any change of time zone or day's start can shift a move
_WARM_UP_DAYS = 366  # a simulation reads the mix further back than the moves go


def first_day_to_keep(fab: Fab, forecast: Forecast) -> date:
    """Never later than under the default settings, so that a slip in them can be undone."""
    days = max(fab.forecast.history_days, Forecasting().history_days) + _MARGIN_DAYS
    return (forecast.history.last_day or forecast.start) - timedelta(days)


def schedule_from(day: date, schedule: Schedule) -> Schedule:
    in_force = set(schedule.mix_from(day - timedelta(_WARM_UP_DAYS)))
    mix = [row for row in schedule.mix if row in in_force]
    return Schedule(mix=mix, demand=[row for row in schedule.demand if row.day >= day])


def worked_until(day: date, forecast: Forecast) -> list[LastWorked]:
    """All that still matters of the moves before a day: they keep qualifications alive."""
    return [worked for worked in forecast.last_worked if worked.day <= day + timedelta(1)]


def recalling(forgotten: list[LastWorked], forecast: Forecast) -> Forecast:
    """The forecast that the whole log would have given."""
    centers = {center.work_center for center in forecast.work_centers}
    earlier = [w for w in forgotten if w.work_center in centers and w.day < forecast.start]
    by_day = sorted([*earlier, *forecast.last_worked], key=lambda worked: worked.day)
    latest = {(worked.operator, worked.work_center): worked for worked in by_day}
    return forecast.model_copy(update={"last_worked": [latest[key] for key in sorted(latest)]})
