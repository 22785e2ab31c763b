"""The shift sheet and its diffs as tables for people."""

from collections.abc import Iterator
from datetime import date, datetime
from itertools import groupby
from typing import Protocol

from rich.console import RenderableType
from rich.text import Text

from fabstaff.errors import list_some
from fabstaff.fab.calendar import production_day_note, shift_name
from fabstaff.shifts.diff import SheetDiff, ShiftChange, Uncovered
from fabstaff.shifts.rota import remarks_on, week_grids
from fabstaff.shifts.sheet import Call, Contact, Coverage, OnDuty, Shift, ShiftSheet
from fabstaff_cli.views.tables import heading, legend, table, warnings_view, who


def sheet_view(sheet: ShiftSheet) -> Iterator[RenderableType]:
    yield heading(f"Shift sheet {sheet.version}, from plan {sheet.plan_version}")
    for shift in sheet.shifts:
        yield from ("", *_shift_view(shift))
    if sheet.shifts:
        yield legend("Need: operators for the expected demand. Call in: off duty, on overtime.")
    duties = [duty for s in sheet.shifts for cover in s.work_centers for duty in cover.working]
    if any(duty.needs_training or duty.provisional for duty in duties):
        yield legend("* needs training there   ? the plan of that day settles where")
    if any(duty.ready for duty in duties):
        yield legend("ready: in training, and does not count towards the need before that day")
    if any(not duty.covers and not duty.ready for duty in duties):
        yield legend("not cover: unqualified there or away for most of the shift, so not counted")
    yield from warnings_view(sheet.warnings)


def _shift_view(shift: Shift) -> Iterator[RenderableType]:
    crews = f", crew {' and '.join(shift.crews)}" if shift.crews else ""
    yield heading(when(shift, with_end=True) + (", closed" if shift.closed else crews))
    covers = [c for c in shift.work_centers if not shift.closed or c.working or c.calls]
    if covers:
        yield table(["Work center", ">Need", "Working", "Call in", "Absent"], map(_row, covers))
    for cover in covers:
        if cover.reason:
            yield Text(f"{cover.work_center} is {cover.uncovered} short. {cover.reason}", "red")
        if cover.declined:
            yield f"Declined for {cover.work_center}: {', '.join(map(who, cover.declined))}"
        if cover.alternatives:
            yield f"Next to ask for {cover.work_center}: {next_to_ask(cover)}"


def _row(cover: Coverage) -> list[str]:
    people = map(_on_duty, cover.working), map(_called, cover.calls), map(who, cover.absent)
    return [cover.work_center, str(cover.need), *(", ".join(names) for names in people)]


def _on_duty(duty: OnDuty) -> str:
    marks = "*" * duty.needs_training + "?" * duty.provisional
    return who(duty) + marks + _bracketed(*remarks_on(duty))


def _called(call: Call) -> str:
    return who(call) + _bracketed(call.status, *remarks_on(call))


def _bracketed(*remarks: str) -> str:
    return f" ({'; '.join(remarks)})" if remarks else ""


def contact(person: Contact) -> str:
    """Someone to phone, with their number and their overtime so far."""
    overtime = f"{person.overtime_hours:g} h overtime"
    return who(person) + _bracketed(*filter(None, [person.phone, overtime]))


def next_to_ask(cover: Coverage) -> str:
    return list_some([contact(person) for person in cover.alternatives])


def grid_view(sheet: ShiftSheet) -> Iterator[RenderableType]:
    """The sheet as a grid of people by day, a week at a time."""
    for first, (header, *rows) in week_grids(sheet):
        yield heading(f"Shift sheet {sheet.version}, from {first}")
        yield table(header, rows, ruled=True)
    yield legend("Days are production days. A call is overtime. Short: operators still missing.")
    yield from warnings_view(sheet.warnings)


def sheet_diff_view(diff: SheetDiff) -> Iterator[RenderableType]:
    """A whole diff, with every gap that the sheet has."""
    yield heading(f"Shift sheet {diff.version}")
    yield from (f"{who(each)}, {when(each)}: {each.reason}" for each in diff.corrections)
    yield from _changes_view(diff.changes)
    yield from warnings_view(diff.warnings)
    yield from map(gap_line, diff.uncovered)


def other_changes_view(diff: SheetDiff, regular: bool) -> Iterator[RenderableType]:
    """The rest of a diff, after the calls to make and the new gaps."""
    changes = [
        change
        for change in diff.changes
        if (regular or change.overtime) and not asks_for_a_call(change)
    ]
    if changes:
        yield from ("", heading(f"Shift sheet {diff.version}"), *_changes_view(changes))
    if old := len(diff.uncovered) - len(diff.new_gaps):
        gaps = "1 earlier gap remains" if old == 1 else f"{old} earlier gaps remain"
        yield f"{gaps}. `fabstaff call list` shows every call and gap."


def asks_for_a_call(change: ShiftChange) -> bool:
    """Whether a change proposes a call, which someone now has to make."""
    is_proposed = change.overtime and change.status in (None, "proposed")
    return is_proposed and change.to is not None and change.needed


def gap_line(gap: Uncovered) -> Text:
    place = f"{gap.work_center} on {shift_name(gap.day, gap.shift, gap.starts)}"
    return Text(f"{place} is {gap.operators} short. {gap.reason}", "red")


def _changes_view(changes: list[ShiftChange]) -> Iterator[RenderableType]:
    if changes:
        yield table(["Operator", "Crew", "When", "From", "To", "Overtime", "Note"], _rows(changes))


def _rows(changes: list[ShiftChange]) -> Iterator[list[str]]:
    """A row for each call, and one for all of an operator's regular shifts that change alike."""

    def kind(change: ShiftChange) -> tuple[object, ...]:
        call = change.overtime and change.starts.timestamp()
        move = change.origin or "", change.to or "", _note(change)
        return change.overtime, call, change.operator, *move

    groups = [list(alike) for _, alike in groupby(sorted(changes, key=kind), kind)]
    for first, *more in sorted(groups, key=lambda alike: (kind(alike[0])[:3], alike[0].starts)):
        shifts = when(first) + (
            f" and {len(more)} more shift{'s' * (len(more) > 1)}" if more else ""
        )
        move = first.origin or "-", first.to or "-"
        yield [who(first), first.crew or "", shifts, *move, _overtime(first), _note(first)]


def _note(change: ShiftChange) -> str:
    """What the two centers do not say of a regular shift, such as that a part of it is missed."""
    if not change.overtime and (change.origin == change.to or change.lent_from):
        return change.reason.rpartition(": ")[2].rstrip(".")  # the effect, without its cause
    return f"swap with {change.swapped_with}" if change.swapped_with else ""


def _overtime(change: ShiftChange) -> str:
    if not change.overtime:
        return ""
    agreed = None if change.status == "proposed" else change.status
    if not change.to:
        return f"cancel, was {agreed}" if agreed else "cancel"
    return (agreed or "call") + ("" if change.needed else ", no longer needed")


class _Timed(Protocol):
    @property
    def day(self) -> date: ...
    @property
    def starts(self) -> datetime: ...
    @property
    def ends(self) -> datetime: ...


def when(shift: _Timed, with_end: bool = False) -> str:
    """A shift by its weekday, date and start, and by its production day if that is another."""
    until = f" to {shift.ends:%H:%M}" if with_end else ""
    return f"{shift.starts:%a %Y-%m-%d %H:%M}{until}{production_day_note(shift.day, shift.starts)}"
