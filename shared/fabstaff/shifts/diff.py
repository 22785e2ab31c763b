"""What changed from one shift sheet to the next: the `sheet.changed` event."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any, NamedTuple

from pydantic import Field

from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import CallStatus
from fabstaff.shifts.records import OvertimeWorked
from fabstaff.shifts.sheet import Call, OnDuty, Shift, ShiftSheet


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

    @property
    def new_gaps(self) -> list[Uncovered]:
        """The gaps that are new, or larger than on the previous sheet."""
        return [gap for gap in self.uncovered if gap.operators > gap.previous_operators]


class _Entry(NamedTuple):
    """One operator at one center on one shift of a sheet."""

    shift: Shift
    center: str
    who: OnDuty | Call

    @property
    def compared(self) -> object:
        who = self.who
        state = (
            (who.status, who.needed)
            if isinstance(who, Call)
            else (who.lent_from, who.swapped_with, who.away)
        )
        return self.shift.slot, self.center, who.crew, state


def make_sheet_diff(
    before: ShiftSheet | None, after: ShiftSheet, because: str, previous_version: int | None
) -> SheetDiff | None:
    """The diff between two sheets, or None if no shift or gap changed and no warning is new."""
    diff = compare_sheets(before, after, because, previous_version)
    same_gaps = extent_of(diff.uncovered) == extent_of(_uncovered(_not_over(before, after)))
    return None if before and same_gaps and not (diff.changes or diff.warnings) else diff


def compare_sheets(
    before: ShiftSheet | None, after: ShiftSheet, because: str, previous_version: int | None
) -> SheetDiff:
    """The diff between two sheets. A shift that leaves the sheet as it is over is no change."""
    earlier = _not_over(before, after)
    old, new = _entries(earlier), _entries(after.shifts)
    cause = f"Because {because}:" if before else "First sheet:"
    takers = {
        (day, shift, entry.who.swapped_with): taker
        for (day, shift, taker), entry in new.items()
        if isinstance(entry.who, OnDuty) and entry.who.swapped_with
    }
    changes = [
        _change(was, now, cause, takers.get(key))
        for key in sorted(old | new)
        for was, now in [(old.get(key), new.get(key))]
        if not (was and now and was.compared == now.compared)
    ]
    sizes = {gap[:3]: gap[3] for gap in extent_of(_uncovered(earlier))}
    known = set(before.warnings if before else ())
    return SheetDiff(
        version=after.version,
        previous_version=previous_version,
        plan_version=after.plan_version,
        changes=changes,
        uncovered=_uncovered(after.shifts, sizes),
        warnings=[warning for warning in after.warnings if warning not in known],
    )


def corrections_between(
    before: list[OvertimeWorked], after: list[OvertimeWorked], because: str
) -> list[ShiftChange]:
    """The changes to overtime that is over: first what was not worked, and then what was."""
    old, new = ([each for each in records if each.hours] for records in (before, after))
    return [
        ShiftChange(
            **record.model_dump(exclude={"status"}),
            origin=None if worked else record.work_center,
            to=record.work_center if worked else None,
            overtime=True,
            reason=f"Because {because}: the overtime {'counts' if worked else 'does not count'}.",
        )
        for worked, records, others in [(False, old, set(new)), (True, new, set(old))]
        for record in records
        if record not in others
    ]


def _not_over(before: ShiftSheet | None, after: ShiftSheet) -> list[Shift]:
    earlier = before.shifts if before and after.shifts else []
    return [shift for shift in earlier if shift.slot.ends > after.shifts[0].slot.starts]


def _entries(shifts: list[Shift]) -> dict[tuple[date, int, str], _Entry]:
    return {
        (shift.day, shift.shift, who.operator): _Entry(shift, cover.work_center, who)
        for shift in shifts
        for cover in shift.work_centers
        for people in (cover.working, cover.calls)
        for who in people
    }


def _change(was: _Entry | None, now: _Entry | None, cause: str, taker: str | None) -> ShiftChange:
    latest = now or was
    assert latest
    who = latest.who
    details: dict[str, Any] = (
        {"status": who.status, "needed": who.needed}
        if isinstance(who, Call)
        else {"lent_from": now and who.lent_from, "swapped_with": who.swapped_with or taker}
    )
    return ShiftChange(
        operator=who.operator,
        crew=who.crew,
        name=who.name,
        day=latest.shift.day,
        shift=latest.shift.shift,
        starts=latest.shift.starts,
        ends=latest.shift.ends,
        origin=was.center if was else None,
        to=now.center if now else None,
        overtime=isinstance(who, Call),
        reason=f"{cause} {_in_words(latest, holds=now is not None)}.",
        previous_crew=was.who.crew if was else None,
        **details,
    )


def _in_words(entry: _Entry, holds: bool) -> str:
    center, who = entry.center, entry.who
    if isinstance(who, Call):
        if not (holds and who.needed):
            return f"the call to {center} is {'no longer needed, but stands' if holds else 'off'}"
        verb = {"proposed": "is called", "offered": "is asked", "accepted": "will come"}[who.status]
        return f"{verb} to {center} on overtime"
    if not holds:
        return f"does not work this shift at {center}"
    if who.lent_from:
        return f"is lent from {who.lent_from} to {center}"
    instead = f" in place of {who.swapped_with}" if who.swapped_with else ""
    away = "".join(f", but not from {starts:%H:%M} to {ends:%H:%M}" for starts, ends in who.away)
    return f"{'trains' if who.ready else 'works'} at {center}{instead}{away}"


def _uncovered(
    shifts: list[Shift], before: Mapping[tuple[str, date, int], int] = {}
) -> list[Uncovered]:
    return [
        Uncovered(
            work_center=cover.work_center,
            day=shift.day,
            shift=shift.shift,
            crews=shift.crews,
            operators=cover.uncovered,
            reason=cover.reason,
            starts=shift.starts,
            previous_operators=before.get((cover.work_center, shift.day, shift.shift), 0),
        )
        for shift in shifts
        for cover in shift.work_centers
        if cover.reason
    ]


def extent_of(gaps: list[Uncovered]) -> list[tuple[str, date, int, int]]:
    """The gaps without their reasons, which change with every call."""
    return [(gap.work_center, gap.day, gap.shift, gap.operators) for gap in gaps]
