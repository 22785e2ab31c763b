"""The shift sheet by person: each one's duties in words, and a grid of people by day."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Literal, NamedTuple

from fabstaff.shifts.sheet import Call, OnDuty, OperatorRef, Shift, ShiftSheet

_DAYS_A_GRID = 7

DutyKind = Literal["regular", "call", "absent"]


class Duty(NamedTuple):
    """One operator at one center on one shift: working it, called for it, or absent from it."""

    shift: Shift
    work_center: str
    who: OperatorRef

    @property
    def kind(self) -> DutyKind:
        if isinstance(self.who, OnDuty):
            return "regular"
        return "call" if isinstance(self.who, Call) else "absent"


def duties_on(shift: Shift) -> Iterator[Duty]:
    for cover in shift.work_centers:
        for who in (*cover.working, *cover.calls, *cover.absent):
            yield Duty(shift, cover.work_center, who)


def remarks_on(who: OperatorRef, marked: bool = True) -> list[str]:
    """What is unusual about an operator's shift, each in a few words.

    Unless they are `marked` in another way, training and a provisional center are among them.
    """
    remarks: dict[str, object] = {}
    if isinstance(who, Call):
        remarks = {"no longer needed": not who.needed, f"override: {who.override}": who.override}
    elif isinstance(who, OnDuty):
        remarks = {
            f"from {who.lent_from}": who.lent_from,
            f"for {who.swapped_with}, swapped": who.swapped_with,
            **{f"away {goes:%H:%M} to {comes:%H:%M}": True for goes, comes in who.away},
            f"ready {who.ready}": who.ready,
            "not cover": not who.covers and not who.ready,
            "needs training": who.needs_training and not marked,
            "provisional": who.provisional and not marked,
        }
    return [words for words, holds in remarks.items() if holds]


def week_grids(sheet: ShiftSheet) -> Iterator[tuple[date, list[list[str]]]]:
    """Each seven days of a sheet, by their first: a header, a row a person, and the gaps."""
    days = sorted({shift.day for shift in sheet.shifts})
    for first in range(0, len(days), _DAYS_A_GRID):
        week = days[first : first + _DAYS_A_GRID]
        yield week[0], list(_grid(week, [shift for shift in sheet.shifts if shift.day in week]))


def _grid(days: list[date], shifts: list[Shift]) -> Iterator[list[str]]:
    people: dict[str, OperatorRef] = {}
    cells = defaultdict[tuple[str, date], list[str]](list)
    for shift in shifts:
        for duty in duties_on(shift):
            people.setdefault(duty.who.operator, duty.who)
            cells[duty.who.operator, shift.day] += _lines(duty)
    yield ["Operator", "Crew", *(f"{day:%a} {day.day} {day:%b}" for day in days)]
    for who in sorted(people.values(), key=lambda who: (who.crew or "", who.operator)):
        label = f"{who.operator} {who.name or ''}".strip()
        yield [label, who.crew or "", *("\n".join(cells[who.operator, day]) for day in days)]

    short, closed = defaultdict[date, list[str]](list), defaultdict[date, list[str]](list)
    for shift in shifts:
        starts = f"{shift.starts:%H:%M}"
        if shift.closed:
            closed[shift.day].append(starts)
        for cover in shift.work_centers:
            if cover.uncovered:
                short[shift.day].append(f"{starts} {cover.work_center}: {cover.uncovered}")
    for label, lines in ("Short", short), ("Closed", closed):
        if lines:
            yield [label, "", *("\n".join(lines[day]) for day in days)]


def _lines(duty: Duty) -> list[str]:
    place = "absent" if duty.kind == "absent" else duty.work_center
    call = [f"{duty.who.status} call"] if isinstance(duty.who, Call) else []
    return [f"{duty.shift.starts:%H:%M} {place}", *call, *remarks_on(duty.who)]
