"""The kinds of value that every model is built from, each with its limits."""

import re
from datetime import date, time
from typing import Annotated, Any

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    StringConstraints,
)

from fabstaff.fab import limits

VALUE_RULES = ConfigDict(
    allow_inf_nan=False, coerce_numbers_to_str=True, use_attribute_docstrings=True
)


class ValueObject(BaseModel):
    """An immutable value. Unknown keys are ignored, so that old readers survive new writers."""

    model_config = ConfigDict(
        **VALUE_RULES,
        frozen=True,
        validate_by_name=True,
        serialize_by_alias=True,
    )


def omitted_at(default: Any, **constraints: Any) -> Any:
    """A field that is left out of the JSON while it has its default.

    Every field added to an input since format 1 needs this. A retried event is recognised by a
    hash of its JSON, which must therefore stay the same across an upgrade.
    """
    return Field(default=default, exclude_if=lambda value: value == default, **constraints)


def _whole_if_possible(amount: float) -> int | float:
    return int(amount) if amount == int(amount) else amount


def read_clock_time(given: Any) -> Any:
    """Prepare a time of day for validation, so that "7:00" is read and a bare 7 is refused."""
    if isinstance(given, int | float):  # pydantic would take 7 for seven seconds past midnight
        raise ValueError(f'write the time in quotes, as in "07:00" (got {given})')
    return f"0{given}" if isinstance(given, str) and re.match(r"\d:", given) else given


def _without_offset(clock: time) -> time:
    if clock.tzinfo:
        raise ValueError("the time is fab time, and takes no offset")
    return clock


_TEXT: Any = {
    "strip_whitespace": True,
    "max_length": limits.NAME_LENGTH,
    "pattern": r"^[^\x00-\x1f\x7f-\x9f]*$",
}
Name = Annotated[str, StringConstraints(**_TEXT, min_length=1)]
NameOrBlank = Annotated[str, StringConstraints(**_TEXT)]
# The lower bound stops a bare number, such as a spreadsheet's day count, from reading as 1970.
FIRST_DAY = date(1990, 1, 1)
Day = Annotated[date, Field(ge=FIRST_DAY, le=date(2999, 12, 31))]
ClockTime = Annotated[time, BeforeValidator(read_clock_time), AfterValidator(_without_offset)]
ShiftNumber = Annotated[int, Field(ge=0, le=8)]
Hours = Annotated[float, Field(ge=0, le=limits.HOURS_A_DAY)]
Money = Annotated[float, PlainSerializer(_whole_if_possible)]
Price = Annotated[Money, Field(ge=0, le=limits.PRICE)]
