"""What a display is shown: who works where. A field that is not listed here is left out.

No free text is listed. Reasons, causes and warnings may hold money or the kind of an absence.
"""

from functools import partial
from typing import Any

from fastapi import Response
from pydantic import BaseModel

from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.shifts.diff import SheetDiff
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.staffing.diff import Diff
from fabstaff.staffing.plan import Plan
from fabstaff.streams.admin.tokens import Caller
from fabstaff_gateway.effects import Effect
from fabstaff_gateway.rights.rules import READERS

Fields = dict[str, Any]
"""Some fields of a model, as pydantic's `include` takes them."""


def _fields(plain: str, **nested: Fields) -> Fields:
    return dict.fromkeys(plain.split(), True) | nested


def _each(plain: str, **nested: Fields) -> Fields:
    return {"__all__": _fields(plain, **nested)}


_WHO = "operator name crew"
_PUBLISHED = "version previous_version epoch time"
_CHANGES = _each(f"{_WHO} origin to needs_training previous_crew")
_PLANNED = _each(f"{_WHO} day origin to needs_training ready")
_GAPS = _each("work_center day shift starts crews operators previous_operators")
_SHIFT_CHANGES = _each(
    f"{_WHO} day shift starts ends origin to overtime lent_from previous_crew status needed "
    "swapped_with"
)
_COVERAGE = _each(
    "work_center need uncovered",
    working=_each(f"{_WHO} needs_training lent_from provisional ready swapped_with away covers"),
    calls=_each(f"{_WHO} status needed"),
    absent=_each(_WHO),
)

SHOWN: dict[type[BaseModel], Fields] = {
    FabSettings: _fields(
        "name timezone start horizon_days",
        shifts=_fields(
            "per_day day_starts availability crews rotation_start run_uncrewed closed_weekdays "
            "closed_dates"
        ),
        sheet=_fields("days"),
        work_centers=_each("id min_operators"),
    ),
    Forecast: _fields(
        "start days method scenarios closed_days",
        work_centers=_each("work_center moves hours past_moves past_hours"),
    ),
    Plan: _fields(
        "version start days need working closed_days shift_starts settings stale_forecast made_on",
        staffing=_each("work_center crew p_star assigned min_operators"),
        assignments=_each(f"{_WHO} work_center needs_training ready"),
        overtime=_each("work_center day shift operators crew"),
        shortfalls=_each("work_center crew operators"),
        planned_changes=_PLANNED,
        unassigned=_each(_WHO),
        people=_each(f"{_WHO} work_center away"),
    ),
    Diff: _fields(
        f"{_PUBLISHED} start stale_forecast",
        changes=_CHANGES,
        staffing=_each("work_center crew p_star assigned previous_p_star previous_assigned"),
        shortfalls=_each("work_center crew operators"),
    ),
    ShiftSheet: _fields(
        "version plan_version",
        shifts=_each("day shift starts ends under_way crews closed", work_centers=_COVERAGE),
    ),
    SheetDiff: _fields(f"{_PUBLISHED} plan_version", changes=_SHIFT_CHANGES, uncovered=_GAPS),
    Effect: _fields(
        "time plan_version",
        changes=_CHANGES,
        planned=_PLANNED,
        no_longer_planned=_PLANNED,
        sheet_changes=_SHIFT_CHANGES,
        uncovered=_GAPS,
    ),
}


def json_for(caller: Caller, value: BaseModel) -> str:
    """A value as JSON, with only the fields that a caller may see."""
    if caller.role in READERS:
        return value.model_dump_json()
    shown = next((SHOWN[kind] for kind in type(value).__mro__ if kind in SHOWN), {})
    return value.model_dump_json(include=shown)


def response_for(caller: Caller, value: BaseModel | list[Any]) -> Response:
    """A route's answer, with only the fields that a caller may see."""
    to_json = partial(json_for, caller)
    text = f"[{','.join(map(to_json, value))}]" if isinstance(value, list) else to_json(value)
    return Response(text, media_type="application/json")
