"""A month's overtime by person, for payroll."""

from collections.abc import Iterable
from datetime import date
from itertools import groupby
from typing import Self

from fabstaff.errors import InputError
from fabstaff.fab.values import Name, ValueObject
from fabstaff.shifts.history import ShiftHistory, overtime_kept_since
from fabstaff.shifts.records import OvertimeWorked

_CONFIRMED, _UNCONFIRMED = ("accepted", "recorded"), ("proposed", "offered")


class OperatorOvertime(ValueObject):
    """One operator's overtime in a month, with the shifts behind the totals."""

    operator: Name
    name: Name | None
    crew: Name | None
    confirmed_hours: float
    """Calls that were accepted, and overtime that was recorded without a call."""
    unconfirmed_hours: float
    """Calls that were only proposed or offered, which the operator may not have worked."""
    total_hours: float
    no_shows: int
    shifts: list[OvertimeWorked]

    @classmethod
    def of(cls, shifts: list[OvertimeWorked]) -> Self:
        confirmed = _hours(each for each in shifts if each.status in _CONFIRMED)
        unconfirmed = _hours(each for each in shifts if each.status in _UNCONFIRMED)
        return cls(
            operator=shifts[-1].operator,
            name=next((each.name for each in reversed(shifts) if each.name), None),
            crew=shifts[-1].crew,
            confirmed_hours=confirmed,
            unconfirmed_hours=unconfirmed,
            total_hours=round(confirmed + unconfirmed, 2),
            no_shows=sum(each.status == "missed" for each in shifts),
            shifts=shifts,
        )


class MonthOvertime(ValueObject):
    """The overtime that is over, on the production days of one calendar month."""

    month: str
    """The month, as YYYY-MM."""
    complete: bool
    """Whether the month is over."""
    operators: list[OperatorOvertime]
    warnings: list[str]


def month_overtime(history: ShiftHistory, month: date, today: date) -> MonthOvertime:
    """The overtime of the month that holds a day. Raises InputError unless that month is kept."""
    month, this_month, name = month.replace(day=1), today.replace(day=1), f"{month:%Y-%m}"
    if month > this_month:
        raise InputError(f"{name} has not begun: it is {today}")
    if month < (earliest := overtime_kept_since(today)):
        raise InputError(
            f"the overtime of {name} is no longer kept. The earliest month that is kept is "
            f"{earliest:%Y-%m}."
        )
    worked = [each for each in history.overtime if each.day.replace(day=1) == month]
    worked.sort(key=lambda each: (each.operator, each.starts))
    people = [OperatorOvertime.of([*own]) for _, own in groupby(worked, lambda each: each.operator)]
    warnings = []
    if not (complete := month < this_month):
        warnings.append(f"{name} is not over. Overtime that is under way or to come is left out.")
    if history.began and history.began > month:
        warnings.append(f"Calls are on record only from {history.began}.")
    if hours := _hours(each for each in worked if each.status in _UNCONFIRMED):
        warnings.append(
            f"{hours:g} hours are of calls that nobody confirmed. Before paying them, record "
            "each call as accepted or as a no-show."
        )
    return MonthOvertime(month=name, complete=complete, operators=people, warnings=warnings)


def hours_of(shift: OvertimeWorked) -> float:
    """A shift's hours to the hundredth, so that the figures shown add up to their total."""
    return round(shift.hours, 2)


def _hours(shifts: Iterable[OvertimeWorked]) -> float:
    return round(sum(map(hours_of, shifts)), 2)
