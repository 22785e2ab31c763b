"""A what-if's effect on the shifts, as tables for people."""

from collections import Counter
from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from fabstaff.fab.calendar import shift_name
from fabstaff.shifts.diff import ShiftChange
from fabstaff.shifts.preview import Preview
from fabstaff_cli.views.tables import heading, table, who


def shifts_view(preview: Preview) -> Iterator[RenderableType]:
    yield from ("", heading("On the shifts"))
    cover = [change for change in preview.sheet_changes if change.overtime or change.lent_from]
    if cover:
        rows = ([shift_name(c.day, c.shift, c.starts), who(c), _in_words(c)] for c in cover)
        yield table(["Shift", "Operator", "Would be"], rows)
    regular = Counter(who(c) for c in preview.sheet_changes if not (c.overtime or c.lent_from))
    if regular:
        counts = ", ".join(f"{person} ({shifts})" for person, shifts in regular.items())
        yield Text(f"Regular shifts that would change: {counts}.")
    for gap in preview.uncovered:
        place = f"{gap.work_center} on {shift_name(gap.day, gap.shift, gap.starts)}"
        yield Text(f"{place} would be {gap.operators} short. {gap.reason}", "red")
    if not preview.uncovered:
        yield "No further shift would go short."


def _in_words(change: ShiftChange) -> str:
    if change.lent_from:
        return f"lent from {change.lent_from} to {change.to}"
    if not change.to:
        return f"no longer called to {change.origin}"
    return f"called to {change.to}" + ("" if change.needed else ", but no longer needed")
