"""One person's shifts on the sheet."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime
from typing import Self

from rich.console import RenderableType

from fabstaff.fab.values import ValueObject
from fabstaff.shifts.entries import CallStatus
from fabstaff.shifts.rota import DutyKind, duties_on, remarks_on
from fabstaff.shifts.sheet import Call, OperatorRef, ShiftSheet
from fabstaff_cli.views.sheet import when
from fabstaff_cli.views.tables import heading, table, who


class OwnShift(ValueObject):
    """A shift that an operator works, is called for or is absent from."""

    day: date
    shift: int
    starts: datetime
    ends: datetime
    work_center: str
    duty: DutyKind
    status: CallStatus | None
    remarks: list[str]


class Week(OperatorRef):
    """An operator's shifts on the sheet, as `show sheet --operator WHO --json` prints them."""

    shifts: list[OwnShift]

    @classmethod
    def of(cls, person: OperatorRef, sheet: ShiftSheet) -> Self:
        shifts = [
            OwnShift(
                day=shift.day,
                shift=shift.shift,
                starts=shift.starts,
                ends=shift.ends,
                work_center=duty.work_center,
                duty=duty.kind,
                status=duty.who.status if isinstance(duty.who, Call) else None,
                remarks=["closed"] * shift.closed + remarks_on(duty.who, marked=False),
            )
            for shift in sheet.shifts
            for duty in duties_on(shift)
            if duty.who.operator == person.operator
        ]
        return cls(operator=person.operator, name=person.name, crew=person.crew, shifts=shifts)


def week_view(week: Week, arranged: Iterable[str]) -> Iterator[RenderableType]:
    """A person's shifts, and under them what was entered about the person."""
    yield heading(who(week) + f", crew {week.crew}" * bool(week.crew))
    if week.shifts:
        yield table(["When", "Work center", "Duty", "Note"], map(_row, week.shifts))
    else:
        yield "No shifts on the sheet."
    yield from arranged


def _row(shift: OwnShift) -> list[str]:
    duty = f"{shift.status} call" if shift.status else shift.duty
    return [when(shift, with_end=True), shift.work_center, duty, "; ".join(shift.remarks)]
