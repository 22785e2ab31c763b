"""Overtime calls for the person who makes them: whom to phone, and who is next."""

from collections.abc import Iterator
from datetime import date
from shlex import quote

from rich.console import RenderableType
from rich.text import Text

from fabstaff.fab.calendar import shift_name
from fabstaff.shifts.diff import SheetDiff, ShiftChange
from fabstaff.shifts.rota import remarks_on
from fabstaff.shifts.sheet import Contact, Coverage, ShiftSheet
from fabstaff.staffing.plan import OperatorSkills
from fabstaff_cli.views.sheet import asks_for_a_call, contact, gap_line, next_to_ask, when
from fabstaff_cli.views.tables import heading, legend, table, warnings_view, who

_Covers = dict[tuple[date, int, str | None], Coverage]


def to_do_view(
    diff: SheetDiff, sheet: ShiftSheet, people: list[OperatorSkills], withdrawn: str | None
) -> Iterator[RenderableType]:
    """What a diff asks of a supervisor: whom to phone, and its new gaps and warnings.

    `withdrawn` is an operator who has themselves dropped out, and so needs no telling.
    """
    covers: _Covers = {
        (shift.day, shift.shift, cover.work_center): cover
        for shift in sheet.shifts
        for cover in shift.work_centers
    }
    if calls := [change for change in diff.changes if asks_for_a_call(change)]:
        yield heading("Whom to phone")
        headers = ["When", "Work center", "Call in", "Phone", "Next to ask"]
        yield table(headers, (_to_phone(call, covers) for call in calls))
    for gap in diff.new_gaps:
        yield gap_line(gap)
        if (cover := covers.get((gap.day, gap.shift, gap.work_center))) and cover.alternatives:
            yield f"Next to ask: {next_to_ask(cover)}"
    yield from warnings_view(diff.warnings)
    yield from _agreed_calls(diff.changes, people, withdrawn)


def _to_phone(change: ShiftChange, covers: _Covers) -> list[str]:
    # The sheet may have moved on since the diff.
    cover = covers.get((change.day, change.shift, change.to))
    phones = {call.operator: call.phone for call in cover.calls} if cover else {}
    following = contact(cover.alternatives[0]) if cover and cover.alternatives else "nobody"
    return [
        when(change),
        change.to or "",
        who(change),
        phones.get(change.operator) or "",
        following,
    ]


def _agreed_calls(
    changes: list[ShiftChange], people: list[OperatorSkills], withdrawn: str | None
) -> Iterator[RenderableType]:
    """The calls that an operator expects to work, and that are now off or no longer needed."""
    phones = {person.operator: f" ({person.phone})" for person in people if person.phone}
    for change in (change for change in changes if change.status in ("offered", "accepted")):
        name = who(change) + phones.get(change.operator, "")
        if not change.to and change.operator != withdrawn:
            shift = shift_name(change.day, change.shift, change.starts)
            yield Text(f"Tell {name} that their call on {shift} is off.", "yellow")
        elif change.to and not change.needed:
            call = f"{quote(change.operator)} {change.day} --shift {change.starts:%H:%M}"
            yield f"To call off {name}: fabstaff call cancel {call}"


def calls_view(sheet: ShiftSheet) -> Iterator[RenderableType]:
    """For each center and shift, its calls and gap, and then who else could be asked."""
    for shift in sheet.shifts:
        for cover in shift.work_centers:
            yield heading(f"{when(shift)}, {cover.work_center}")
            if cover.uncovered:
                yield Text(f"{cover.uncovered} short. {cover.reason}", "red")
            if rows := list(_call_rows(cover)):
                yield table(["Status", "Operator", "Crew", "Phone", ">Overtime", "Note"], rows)
            yield ""
    if sheet.shifts:
        yield legend(
            "Next: who else could be asked, in order.",
            "Overtime: their other hours in that month, worked, offered or accepted.",
        )
    else:
        yield "There are no calls and no gaps."


def _call_rows(cover: Coverage) -> Iterator[list[str]]:
    def cells(person: Contact) -> list[str]:
        return [who(person), person.crew or "", person.phone or "", f"{person.overtime_hours:g} h"]

    for call in cover.calls:
        yield [call.status, *cells(call), "; ".join(remarks_on(call))]
    for rank, person in enumerate(cover.alternatives, start=1):
        yield [f"next {rank}", *cells(person), ""]
    for refuser in cover.declined:
        yield ["declined", who(refuser), refuser.crew or "", "", "", ""]
