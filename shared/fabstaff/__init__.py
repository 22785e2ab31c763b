"""Operator staffing and assignment for wafer fabs.

The names in `__all__` are the whole public Python interface. The subpackages may change.

PYTEST_DONT_REWRITE keeps pytest from warning when this package was imported before it started.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fabstaff.errors import InputError
    from fabstaff.forecasting.forecast import Forecast
    from fabstaff.offline import forecast, plan
    from fabstaff.staffing.diff import Diff
    from fabstaff.staffing.plan import Plan
    from fabstaff.streams.client.follower import Update, follow

__all__ = ["Diff", "Forecast", "InputError", "Plan", "Update", "follow", "forecast", "plan"]

# Imported on first use, so that a service or command loads only the solvers it needs.
_HOMES = {
    "Diff": "staffing.diff",
    "Forecast": "forecasting.forecast",
    "InputError": "errors",
    "Plan": "staffing.plan",
    "Update": "streams.client.follower",
    "follow": "streams.client.follower",
    "forecast": "offline",
    "plan": "offline",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
