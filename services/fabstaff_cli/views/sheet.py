"""The shift sheet and its diffs as tables for people."""

from collections.abc import Iterator
from itertools import groupby

from rich.console import RenderableType
from rich.text import Text

from fabstaff.fab.calendar import production_day_note, shift_name
from fabstaff.shifts.diff import SheetDiff, ShiftChange
from fabstaff.shifts.sheet import Coverage, OnDuty, Shift, ShiftSheet
from fabstaff_cli.views.tables import heading, legend, table, warnings_view, who


def sheet_view(sheet: ShiftSheet) -> Iterator[RenderableType]:
    yield heading(f"Shift sheet {sheet.version}, from plan {sheet.plan_version}")
    for shift in sheet.shifts:
        crews = f", crew {' and '.join(shift.crews)}" if shift.crews else ""
        yield from ("", heading(_when(shift, until=f" to {shift.ends:%H:%M}") + crews))
        headers = ["Work center", ">Need", "Working", "Call in", "Absent"]
        yield table(headers, map(_row, shift.work_centers))
        for cover in shift.work_centers:
            if cover.reason:
                yield Text(f"{cover.work_center} is {cover.uncovered} short. {cover.reason}", "red")
    if sheet.shifts:
        yield legend("Need: operators for the expected demand. Call in: off duty, on overtime.")
    duties = [duty for s in sheet.shifts for cover in s.work_centers for duty in cover.working]
    if any(duty.needs_training or duty.provisional for duty in duties):
        yield legend("* needs training there   ? the plan of that day settles where")
    if any(duty.ready for duty in duties):
        yield legend("ready: in training, and does not count towards the need before that day")
    yield from warnings_view(sheet.warnings)


def _row(cover: Coverage) -> list[str]:
    people = map(_on_duty, cover.working), map(who, cover.calls), map(who, cover.absent)
    return [cover.work_center, str(cover.need), *(", ".join(names) for names in people)]


def _on_duty(duty: OnDuty) -> str:
    lent = f" (from {duty.lent_from})" if duty.lent_from else ""
    ready = f" (ready {duty.ready})" if duty.ready else ""
    return who(duty) + "*" * duty.needs_training + "?" * duty.provisional + lent + ready


def sheet_diff_view(diff: SheetDiff) -> Iterator[RenderableType]:
    yield heading(f"Shift sheet {diff.version}")
    if diff.changes:
        yield table(["Operator", "Crew", "When", "From", "To", "Overtime"], _rows(diff.changes))
    for gap in diff.uncovered:
        place = f"{gap.work_center} on {shift_name(gap.day, gap.shift, gap.starts)}"
        yield Text(f"{place} is {gap.operators} short. {gap.reason}", "red")


def _rows(changes: list[ShiftChange]) -> Iterator[list[str]]:
    """A row for each call, and one for all of an operator's regular shifts that change alike."""

    def kind(change: ShiftChange) -> tuple[object, ...]:
        call = change.overtime and change.starts.timestamp()
        return change.overtime, call, change.operator, change.origin or "", change.to or ""

    for _, alike in groupby(sorted(changes, key=kind), kind):
        first, *more = alike
        when = _when(first) + (
            f" and {len(more)} more shift{'s' * (len(more) > 1)}" if more else ""
        )
        overtime = ("call" if first.to else "cancel") if first.overtime else ""
        yield [who(first), first.crew or "", when, first.origin or "-", first.to or "-", overtime]


def _when(shift: Shift | ShiftChange, until: str = "") -> str:
    return f"{shift.starts:%a %Y-%m-%d %H:%M}{until}{production_day_note(shift.day, shift.starts)}"
