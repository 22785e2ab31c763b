"""What a supervisor says about an absence: its report, its end and its cancellation."""

import re
from datetime import date, timedelta
from typing import Any, Self

from pydantic import Field, ValidationError, model_validator

from fabstaff.errors import InputError, closest, explain
from fabstaff.fab.absences import Absence
from fabstaff.fab.misnamed_days import refuse_misnamed_day
from fabstaff.fab.values import (
    FIRST_DAY,
    ClockTime,
    Day,
    Name,
    ShiftNumber,
    ValueObject,
    omitted_at,
)

_SAME_DAY = date.min  # stands for a missing `to`, since null means "until further notice"
_LIKE_A_DAY = re.compile(r"\d+[-/.]\d+[-/.]\d+")
_WORDS_FOR_DAYS = "from", "to", "on", "date", "day", "start", "end", "since", "until", "open_ended"


def _refuse_stray_days(model: type[ValueObject], given: dict[str, Any], advice: str) -> None:
    """Refuse an unknown key that seems to give a day. Ignoring it would choose another day."""
    known = {*model.model_fields, *(field.alias for field in model.model_fields.values())}
    for key, value in given.items():
        if key not in known and (
            closest(key, _WORDS_FOR_DAYS, likeness=0.7) or _LIKE_A_DAY.match(str(value))
        ):
            raise ValueError(f'"{key}" is not a field. {advice}')


class AbsenceReport(ValueObject):
    """A new absence, or a correction of the absence that has the same id or first day."""

    operator: Name
    first: Day | None = omitted_at(None, alias="from")
    """The first production day away. If not given, that of the shift under way or next."""
    last: Day | None = Field(
        alias="to", default_factory=lambda: _SAME_DAY, exclude_if=lambda day: day == _SAME_DAY
    )
    """The last production day away, or null for "until further notice". If not given, the first."""
    id: Name | None = omitted_at(None)
    """The id of the absence to correct, or your own id for a new one."""
    kind: Name | None = omitted_at(None)
    """Any label, such as `sick` or `holiday`."""
    shift: ShiftNumber | None = omitted_at(None)
    """For an absence from one shift, its index in the production day, from 0."""
    from_time: ClockTime | None = omitted_at(None)
    """For part of a shift, the fab time at which the operator goes."""
    to_time: ClockTime | None = omitted_at(None)
    """For part of a shift, the fab time at which the operator comes."""

    _is_first_assumed: bool = False

    @model_validator(mode="before")
    @classmethod
    def _refuse_misspelt_days(cls, given: Any) -> Any:
        if isinstance(given, Absence):
            return dict(given)
        if isinstance(given, dict) and not {"from", "to"} <= given.keys():
            _refuse_stray_days(cls, given, 'Give the days as "from" and "to".')
        return given

    @model_validator(mode="after")
    def _check_days(self) -> Self:
        self.absence(max(FIRST_DAY, self.last or FIRST_DAY))
        return self

    def dated(self, day: date) -> Self:
        """The report with `day` as its first day, unless it gives one or ends before then."""
        if self.first or _SAME_DAY < (self.last or day) < day:
            return self
        dated = self.model_copy(update={"first": day})
        dated._is_first_assumed = True
        return dated

    def absence(self, today: date) -> Absence:
        """The absence as reported, from `today` if the report has no first day."""
        if self.last == _SAME_DAY:
            first = last = self.first or today
            return self._absence(first=first, last=last)
        return self._absence(first=self.first or min(today, self.last or today), last=self.last)

    def correcting(self, old: Absence, today: date) -> Absence:
        """The absence that this report makes of the one with its id.

        Without a first day of its own, the report changes only what it gives. With no last day,
        a run of days keeps its end if it can.
        """
        if self.gives_first_day:
            new = self.absence(today)
            is_run = old.last != old.first and new.is_whole_days
            if self.last == _SAME_DAY and is_run and new.first <= (old.last or new.first):
                return self._absence(last=old.last)
            return new
        if self.last != _SAME_DAY:
            return self._absence(first=old.first, last=self.last)
        given = self.model_dump(exclude={"first"}, by_alias=False)
        return self._absence(**dict(old, **given))

    @property
    def gives_first_day(self) -> bool:
        return self.first is not None and not self._is_first_assumed

    @property
    def gives_days(self) -> bool:
        return self.gives_first_day or self.last != _SAME_DAY

    def _absence(self, **fields: Any) -> Absence:
        try:
            return Absence(**dict(self, **fields))
        except ValidationError as error:
            raise InputError(explain(error)) from None


class AbsenceRef(ValueObject):
    """One of an operator's absences. For an operator who has only one, their id is enough."""

    operator: Name
    id: Name | None = omitted_at(None)
    first: Day | None = omitted_at(None, alias="from")
    """The absence's first day."""
    kind: Name | None = omitted_at(None)

    @model_validator(mode="before")
    @classmethod
    def _refuse_misspelt_day(cls, given: Any) -> Any:
        if isinstance(given, dict) and not {"id", "from"} & given.keys():
            _refuse_stray_days(cls, given, 'Give the absence\'s first day as "from".')
        return given


class ReturnToWork(ValueObject):
    """An operator's return from an absence."""

    operator: Name
    on: Day | None = None
    """The operator's first day back. Default: today, or tomorrow if they missed today's shift."""
    id: Name | None = omitted_at(None)
    """The id of the absence that ends, if several cover the day."""
    kind: Name | None = omitted_at(None)
    """The kind of the absence that ends, if several cover the day."""

    _has_missed_today: bool = False

    @model_validator(mode="before")
    @classmethod
    def _refuse_misspelt_on(cls, given: Any) -> Any:
        names = "(effective|return(s|ed)?|back|end(s|ed)?|until|to|from|on|date|day)"
        return refuse_misnamed_day(given, "on", f"(first|last)?{names}(date|day|on|from|back)?")

    def after_missed_shift(self) -> Self:
        """The return of someone for whom today's shift is lost."""
        late = self.model_copy()
        late._has_missed_today = True
        return late

    def first_day_back(self, today: date) -> date:
        return self.on or today + timedelta(days=self._has_missed_today)

    def may_mean(self, absence: Absence) -> bool:
        """Whether an absence has the operator, and any id and kind, that the return gives."""
        is_named = self.id in (None, absence.id) and absence.is_of_kind(self.kind)
        return absence.operator == self.operator and is_named
