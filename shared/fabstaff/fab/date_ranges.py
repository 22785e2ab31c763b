"""A run of days, as people write one in `fab.toml`."""

import re
from datetime import date
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from fabstaff.fab.values import Day

_DATE = r"(\d{4}-\d\d-\d\d)"
_RANGE = re.compile(rf"{_DATE}(?: *(?:to|\.\.|[-/~\u2013]) *{_DATE})?")


def _first_and_last(given: Any) -> Any:
    if isinstance(given, list | tuple):
        return given
    if isinstance(given, dict) and given.keys() == {"from", "to"}:
        return given["from"], given["to"]
    if found := _RANGE.fullmatch(str(given).strip()):
        return found[1], found[2] or found[1]
    raise ValueError('write a date such as 2026-01-01, or a range: "2026-02-16 to 2026-02-20"')


def _in_order(days: tuple[date, date]) -> tuple[date, date]:
    if days[0] > days[1]:
        raise ValueError(f"the range from {days[0]} to {days[1]} ends before it begins")
    return days


DateRange = Annotated[
    tuple[Day, Day],
    BeforeValidator(_first_and_last, json_schema_input_type=str | tuple[Day, Day]),
    AfterValidator(_in_order),
]
"""The first and the last day. One date alone is a range of that day."""
