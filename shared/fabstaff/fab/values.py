"""The kinds of value that every model is built from, each with its limits."""

from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, ConfigDict, Field, PlainSerializer, StringConstraints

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
Hours = Annotated[float, Field(ge=0, le=limits.HOURS_A_DAY)]
Money = Annotated[float, PlainSerializer(_whole_if_possible)]
Price = Annotated[Money, Field(ge=0, le=limits.PRICE)]
