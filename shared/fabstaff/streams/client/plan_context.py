"""The current plan with what it was made from, for asking what-if and advice of it."""

from typing import NamedTuple

from fabstaff.errors import FabstaffError
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.shifts.history import ShiftHistory
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import FORECASTS, PLANS
from fabstaff.streams.client.fab_client import FabClient


class PlanContext(NamedTuple):
    """A published plan, with the settings and the forecast that it was made from."""

    fab: FabSettings
    forecast: Forecast
    plan: Plan


def read_plan_context(client: FabClient) -> PlanContext:
    """The context of the current plan. Raises FabstaffError if there is no plan yet."""
    current = client.current("plans_position", "settings", "forecast_id")
    plans = client.backwards(PLANS, current.plans_position.encode())
    if current.settings and (newest := next(plans, None)):
        # A later forecast may be out that the planner has yet to get to.
        for _, forecast in client.backwards(FORECASTS):
            if forecast.id == current.forecast_id:
                return PlanContext(current.settings, forecast.data, newest[1].data)
    problem = client.health_problem("planner") or ""
    raise FabstaffError(f'"{client.fab}" has no plan to ask about yet. {problem}'.strip())


def read_shift_history(client: FabClient) -> ShiftHistory:
    """The current sheet with the calls, swaps and overtime that the next will be made from."""
    current = client.current("sheet", "shift_history")
    return current.shift_history.model_copy(update={"sheet": current.sheet})
