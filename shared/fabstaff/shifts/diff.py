"""What changed from one shift sheet to the next: the `sheet.changed` event."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from pydantic import Field

from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import CallStatus
from fabstaff.shifts.sheet import OnDuty, OperatorRef, Shift, ShiftSheet


class ShiftChange(ValueObject):
    """A change to where one operator works on one shift, with its reason."""

    operator: Name
    crew: Name | None
    name: Name | None = None
    day: Day
    shift: int
    """The shift's index in its production day, from 0."""
    starts: datetime
    ends: datetime
    origin: Name | None = Field(alias="from")
    """The operator's center before, or null if they were not on this shift."""
    to: Name | None
    """The operator's center now, or null if they are no longer on this shift."""
    overtime: bool
    """Whether the change makes, moves or cancels an overtime call."""
    lent_from: Name | None = None
    reason: str
    previous_crew: Name | None = None
    """The operator's crew before, which goes with `from`."""
    status: CallStatus | None = None
    """The status of the call, or its last status if it is off. Null for a regular shift."""
    needed: bool = True
    """False for a call that stands although it is no longer needed."""
    swapped_with: Name | None = None
    """The colleague who takes or gives up this shift in a swap."""


class Uncovered(ValueObject):
    """A gap at one work center on one shift that no call or loan can fill."""

    work_center: Name
    day: Day
    shift: int
    """The shift's index in its production day, from 0."""
    crews: list[Name]
    """The crews on duty."""
    operators: int
    reason: str
    starts: datetime | None = None
    """When the shift starts. Null in older diffs."""
    previous_operators: int = 0
    """The size of the gap on the previous sheet."""


class SheetDiff(ValueObject):
    """The changes from one shift sheet to the next."""

    version: int
    """The version of the sheet that this diff leads to."""
    previous_version: int | None
    """The `version` of the previous diff, or null. Sheets between the two changed nothing."""
    plan_version: int
    changes: list[ShiftChange]
    uncovered: list[Uncovered]
    """All gaps on the new sheet, changed or not."""
    warnings: list[str] = []
    """The warnings that the previous sheet did not have."""
    corrections: list[ShiftChange] = []
    """Changes to overtime that is over, such as a no-show. They are not on the sheet."""


class _Entry(NamedTuple):
    """One operator at one center on one shift of a sheet."""

    shift: Shift
    center: str
    who: OperatorRef

    @property
    def called(self) -> bool:
        return not isinstance(self.who, OnDuty)

    @property
    def lent_from(self) -> str | None:
        return self.who.lent_from if isinstance(self.who, OnDuty) else None

    @property
    def compared(self) -> object:
        return self.shift.slot, self.center, self.who.crew, self.called


def make_sheet_diff(
    before: ShiftSheet | None, after: ShiftSheet, because: str, previous_version: int | None
) -> SheetDiff | None:
    """The diff between two sheets, or None if nobody's shifts changed and no gap did.

    A shift that leaves the sheet because it is over is not a change.
    """
    earlier = before.shifts if before and after.shifts else []
    earlier = [shift for shift in earlier if shift.slot.ends > after.shifts[0].slot.starts]
    old, new = _entries(earlier), _entries(after.shifts)
    cause = f"Because {because}:" if before else "First sheet:"
    changes = [
        _change(was, now, cause)
        for key in sorted(old | new)
        for was, now in [(old.get(key), new.get(key))]
        if not (was and now and was.compared == now.compared)
    ]
    uncovered = list(_uncovered(after.shifts))
    if before and not changes and extent_of(uncovered) == extent_of(list(_uncovered(earlier))):
        return None
    return SheetDiff(
        version=after.version,
        previous_version=previous_version,
        plan_version=after.plan_version,
        changes=changes,
        uncovered=uncovered,
    )


def _entries(shifts: list[Shift]) -> dict[tuple[date, int, str], _Entry]:
    return {
        (shift.day, shift.shift, who.operator): _Entry(shift, cover.work_center, who)
        for shift in shifts
        for cover in shift.work_centers
        for who in (*cover.working, *cover.calls)
    }


def _change(was: _Entry | None, now: _Entry | None, cause: str) -> ShiftChange:
    latest = now or was
    assert latest
    return ShiftChange(
        operator=latest.who.operator,
        crew=latest.who.crew,
        name=latest.who.name,
        day=latest.shift.day,
        shift=latest.shift.shift,
        starts=latest.shift.starts,
        ends=latest.shift.ends,
        origin=was.center if was else None,
        to=now.center if now else None,
        overtime=latest.called,
        lent_from=now.lent_from if now else None,
        reason=f"{cause} {_in_words(latest, holds=now is not None)}.",
        previous_crew=was.who.crew if was else None,
    )


def _in_words(entry: _Entry, holds: bool) -> str:
    center, called = entry.center, entry.called
    if not holds:
        return f"the call to {center} is off" if called else f"does not work this shift at {center}"
    if entry.lent_from:
        return f"is lent from {entry.lent_from} to {center}"
    if isinstance(entry.who, OnDuty) and entry.who.ready:
        return f"trains at {center}"
    return f"is called to {center} on overtime" if called else f"works at {center}"


def _uncovered(shifts: list[Shift]) -> Iterator[Uncovered]:
    for shift in shifts:
        for cover in shift.work_centers:
            if cover.reason:
                yield Uncovered(
                    work_center=cover.work_center,
                    day=shift.day,
                    shift=shift.shift,
                    crews=shift.crews,
                    operators=cover.uncovered,
                    reason=cover.reason,
                    starts=shift.starts,
                )


def extent_of(gaps: list[Uncovered]) -> list[tuple[str, date, int, int]]:
    """The gaps without their reasons, which change with every call."""
    return [(gap.work_center, gap.day, gap.shift, gap.operators) for gap in gaps]
