"""Planned changes and trainings under way, as tables for people."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date

from rich.console import RenderableType

from fabstaff.staffing.plan import Assignment, PlannedChange
from fabstaff_cli.views.tables import heading, legend, table, who

_MOST_ROWS = 10


def in_words(change: PlannedChange) -> str:
    """A planned change without its operator and day, such as "Etch -> Litho, with training"."""
    ready = f", ready on {change.ready}" if change.ready else ""
    if not change.to:
        return f"leaves {change.origin}"
    if change.origin == change.to:
        return f"requalifies at {change.to}{ready}"
    move = f"{change.origin} -> {change.to}" if change.origin else f"starts at {change.to}"
    return move + ", with training" * change.needs_training + ready


def trainees_view(assignments: list[Assignment]) -> Iterator[RenderableType]:
    """The operators who do no work yet, by the day on which they will."""
    trainees = defaultdict[date, list[str]](list)
    for assignment in assignments:
        if assignment.ready:
            trainees[assignment.ready].append(assignment.operator)
    for ready, operators in sorted(trainees.items()):
        yield f"In training, and ready to work on {ready}: {', '.join(operators)}"


def planned_view(
    changes: list[PlannedChange], in_full: bool = False, title: str = "Planned changes"
) -> Iterator[RenderableType]:
    """The soonest planned changes, or all of them."""
    if changes:
        trainings = sum(change.needs_training for change in changes)
        title += f": {len(changes)}" + f", {trainings} with training" * bool(trainings)
        yield from _listing(title, [("", change) for change in changes], in_full)


def replanned_view(
    before: list[PlannedChange], after: list[PlannedChange], in_full: bool = False
) -> Iterator[RenderableType]:
    """The planned changes that only one of two plans has. Another reason is no difference."""
    new, dropped = _not_among(after, before), _not_among(before, after)
    if new or dropped:
        kept = len(after) - len(new)
        title = f"Planned changes: {len(new)} new, {len(dropped)} dropped, {kept} as before"
        rows = [*(("dropped", each) for each in dropped), *(("new", each) for each in new)]
        rows.sort(key=lambda row: (row[1].day, row[1].operator))
        yield from _listing(title, rows, in_full)


def _not_among(changes: list[PlannedChange], others: list[PlannedChange]) -> list[PlannedChange]:
    def compared(change: PlannedChange) -> object:
        return change.operator, change.crew, change.day, in_words(change)

    known = set(map(compared, others))
    return [change for change in changes if compared(change) not in known]


def _listing(
    title: str, rows: Sequence[tuple[str, PlannedChange]], in_full: bool
) -> Iterator[RenderableType]:
    shown = rows if in_full else rows[:_MOST_ROWS]
    yield from ("", heading(title))
    yield table(
        ["", "Day", "Operator", "Crew", "Change", "Reason"],
        (
            [
                status,
                str(change.day),
                who(change),
                change.crew or "",
                in_words(change),
                "" if status == "dropped" else change.reason,
            ]
            for status, change in shown
        ),
    )
    if more := len(rows) - len(shown):
        yield f"And {more} more. `plan`, `show` and `what-if` list all with --all-changes."
    yield legend("A planned change is not binding: the plan of its day decides.")
