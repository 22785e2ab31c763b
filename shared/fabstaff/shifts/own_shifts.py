"""One operator's shifts on the sheet, with nothing about anyone else."""

from datetime import date, datetime

from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import CallStatus
from fabstaff.shifts.sheet import ShiftSheet


class OwnShift(ValueObject):
    """A shift that an operator is to work, or has been asked to work on overtime."""

    day: Day
    shift: int
    """The shift's index in its production day, from 0."""
    starts: datetime
    ends: datetime
    work_center: Name
    under_way: bool = False
    call: CallStatus | None = None
    """For overtime, `offered` or `accepted`, or `proposed` once under way. Else null."""
    needs_training: bool = False
    ready: date | None = None
    """For a trainee who does no work on this shift, the first day on which they will."""
    lent_from: Name | None = None
    provisional: bool = False
    """Whether the center is only expected. The plan of that day settles it."""
    swapped: bool = False
    """Whether the shift was a colleague's."""
    away: list[tuple[datetime, datetime]] = []
    """The parts of the shift for which the operator is absent, each from and to."""


def own_shifts(sheet: ShiftSheet, operator: str) -> list[OwnShift]:
    """An operator's shifts in order. A proposal to call them is not theirs until it is offered."""
    shifts = []
    for shift in sheet.shifts:
        for cover in shift.work_centers:
            place = dict(shift, work_center=cover.work_center)
            shifts += [
                OwnShift(**place | dict(duty), swapped=bool(duty.swapped_with))
                for duty in cover.working
                if duty.operator == operator
            ]
            shifts += [
                OwnShift(**place, call=call.status)
                for call in cover.calls
                if call.operator == operator and (call.status != "proposed" or shift.under_way)
            ]
    return shifts
