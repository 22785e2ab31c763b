"""What changed from one plan to the next: the `assignments.changed` event."""

from pydantic import Field

from fabstaff.fab.values import Day, Money, Name, ValueObject
from fabstaff.staffing.plan import Assignment, Plan, PlanCost, Shortfall, StaffingLevel
from fabstaff.staffing.reasons import Reasons


class Change(ValueObject):
    """A change to one operator's assignment, with its reason."""

    operator: Name
    crew: Name | None
    origin: Name | None = Field(alias="from")
    """The operator's center before, or null if they had no assignment."""
    to: Name | None
    """The operator's center now, or null. It equals `from` if only crew or training changed."""
    needs_training: bool
    reason: str
    name: Name | None = None
    previous_crew: Name | None = None
    """The operator's crew before, which goes with `from`."""


class LevelChange(ValueObject):
    """A change to one crew's `p_star` or `assigned` at one work center, with its reason."""

    work_center: Name
    crew: Name | None
    p_star: int
    assigned: int
    previous_p_star: int
    previous_assigned: int
    reason: str


class Diff(ValueObject):
    """The changes from one plan to the next."""

    version: int
    """The version of the plan that this diff leads to."""
    previous_version: int | None
    """The `version` of the previous diff, or null. Plans between the two changed nothing."""
    start: Day
    changes: list[Change]
    staffing: list[LevelChange]
    shortfalls: list[Shortfall]
    """All shortfalls of the new plan, changed or not."""
    cost: PlanCost
    """The cost of the new plan."""
    cost_change: Money
    """The new plan's total cost less the previous plan's. A saving is negative."""
    stale_forecast: bool = False
    """Whether the new plan starts on a day that was already over."""


def make_diff(
    before: Plan | None, after: Plan, because: str, previous_version: int | None
) -> Diff | None:
    """The diff between two plans, or None if no assignment, training need or level changed.

    An erasure always has a diff, since a stream keeps its newest entry, which may name the leaver.
    """
    reasons = Reasons(before, after, because)
    changes, levels = _changes(before, after, reasons), _level_changes(before, after, reasons)
    if not (changes or levels or after.erased):
        return None
    return Diff(
        version=after.version,
        previous_version=previous_version,
        start=after.start,
        changes=changes,
        staffing=levels,
        shortfalls=after.shortfalls,
        cost=after.cost,
        cost_change=round(after.cost.total - (before.cost.total if before else 0), 2),
        stale_forecast=after.stale_forecast,
    )


def _changes(before: Plan | None, after: Plan, reasons: Reasons) -> list[Change]:
    def compared(assignment: Assignment | None) -> object:
        return assignment and (assignment.crew, assignment.work_center, assignment.needs_training)

    old = {assignment.operator: assignment for assignment in before.assignments} if before else {}
    new = {assignment.operator: assignment for assignment in after.assignments}
    changes = []
    for operator, latest in sorted((old | new).items()):
        was, now = old.get(operator), new.get(operator)
        if compared(was) != compared(now):
            change = Change(
                operator=operator,
                crew=latest.crew,
                origin=was.work_center if was else None,
                to=now.work_center if now else None,
                needs_training=bool(now and now.needs_training),
                reason=reasons.for_assignment(was, now) if now else reasons.for_departure(latest),
                name=None if operator in after.erased else latest.name,
                previous_crew=was.crew if was else None,
            )
            changes.append(change)
    return changes


def _level_changes(before: Plan | None, after: Plan, reasons: Reasons) -> list[LevelChange]:
    old = {(level.work_center, level.crew): level for level in before.staffing} if before else {}
    new = {(level.work_center, level.crew): level for level in after.staffing}
    changes = []
    for center, crew in new | old:
        nobody = StaffingLevel(work_center=center, crew=crew, p_star=0, assigned=0)
        was, now = old.get((center, crew), nobody), new.get((center, crew), nobody)
        if (was.p_star, was.assigned) != (now.p_star, now.assigned):
            change = LevelChange(
                work_center=center,
                crew=crew,
                p_star=now.p_star,
                assigned=now.assigned,
                previous_p_star=was.p_star,
                previous_assigned=was.assigned,
                reason=reasons.for_level(was, now),
            )
            changes.append(change)
    return changes
