"""What a new plan or a new sheet does to single operators, in the short form that the log keeps."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Literal

from pydantic import Field, computed_field

from fabstaff.fab.calendar import shift_name
from fabstaff.fab.values import ValueObject
from fabstaff.shifts.diff import SheetDiff
from fabstaff.shifts.entries import CallStatus
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.staffing.diff import Diff
from fabstaff.staffing.plan import Plan, Saving, StaffingLevel

_CALL_WORDS = {
    "proposed": "may be asked to work",
    "offered": "is asked to work",
    "accepted": "works",
}


class OperatorEffect(ValueObject):
    """A change to one operator's assignment, planned changes, regular shifts or overtime."""

    operator: str
    kind: Literal["assignment", "planned", "no longer planned", "shift", "overtime"]
    origin: str | None = Field(default=None, alias="from")
    to: str | None = None
    day: date | None = None
    starts: datetime | None = None
    """When the shift or the overtime starts."""
    crew: str | None = None
    """The operator's new crew, if it changed."""
    needs_training: bool = False
    status: CallStatus | None = None
    why: str | None = None
    """Why the plan chose the new center, in words that name no colleague and no money."""
    reason: str | None = None
    """The plan's or the sheet's own words, which may name colleagues and money."""

    @computed_field  # type: ignore[prop-decorator]
    @property
    def what(self) -> str:
        """The change in words that name no colleague and no money."""
        if self.kind == "overtime" and not (self.to or self.origin):  # hours without a center
            words = "was entered or withdrawn"
        elif not self.to:
            words = f"is off {self.origin or 'the sheet'}"
        elif self.status:
            words = f"{_CALL_WORDS[self.status]} at {self.to}"
        elif self.origin in (None, self.to):
            words = f"{'stays' if self.origin else 'is'} at {self.to}"
        else:
            words = f"moves from {self.origin} to {self.to}"
        words += f" in crew {self.crew}" * bool(self.crew) + ", in training" * self.needs_training
        if self.day:
            when = shift_name(self.day, 0, self.starts) if self.starts else self.day
            words = f"{self.kind}, {when}: {words}"
        return words


def assignment_effects(diff: Diff, plan: Plan, because: str) -> Iterator[OperatorEffect]:
    assigned = {each.operator: each for each in plan.assignments} if diff.changes else {}
    pins, bars = (
        {e.key for e in each} for each in (plan.arrangements.pins, plan.arrangements.bars)
    )
    levels = {(level.work_center, level.crew): level for level in plan.staffing}
    for change in diff.changes:
        why = None
        if (change.operator, change.to) in pins:
            why = f"Pinned to {change.to}."
        elif (change.operator, change.origin) in bars:
            why = f"Barred from {change.origin}."
        elif change.to and change.to != change.origin:
            why = _need(
                change.to, assigned[change.operator].saving, levels.get((change.to, change.crew))
            )
        yield OperatorEffect(
            kind="assignment",
            why=why,
            crew=change.crew if change.crew != change.previous_crew else None,
            reason=change.reason.removeprefix(f"Because {because}: "),
            **change.model_dump(include={"operator", "origin", "to", "needs_training"}),
        )


def planned_effects(before: Plan | None, after: Plan) -> Iterator[OperatorEffect]:
    """The planned changes that are new or dropped. One whose day has come is not dropped."""
    fields = {"operator", "origin", "to", "day", "needs_training"}
    earlier = [c for c in before.planned_changes if c.day > after.start] if before else []
    old, new = (
        {(change.operator, change.day, change.to): change for change in changes}
        for changes in (earlier, after.planned_changes)
    )
    for key in (key for key in old if key not in new):
        yield OperatorEffect(kind="no longer planned", **old[key].model_dump(include=fields))
    for key in (key for key in new if key not in old):
        change = new[key]
        why = change.to and _need(change.to, change.saving)
        yield OperatorEffect(kind="planned", why=why, **change.model_dump(include=fields))


def _need(center: str, saving: Saving | None, level: StaffingLevel | None = None) -> str | None:
    """What a center needs one more operator for, if it does."""
    if saving.keeps_minimum if saving else level and level.assigned <= level.min_operators:
        return f"{center} would otherwise be below its minimum crew."
    short = f"{center} would otherwise have more work than people"
    if saving and saving.first:
        return f"{short}, mostly {saving.days_in_words}."
    return f"{short}." if not saving and level and level.last_position_saves else None


def sheet_effects(before: ShiftSheet | None, diff: SheetDiff) -> Iterator[OperatorEffect]:
    """The sheet's changes, without the regular shifts that are only now coming into view."""
    known = {shift.starts for shift in before.shifts} if before else set()
    for change in *diff.changes, *diff.corrections:
        if change.overtime or change.lent_from or change.starts in known:
            yield OperatorEffect(
                kind="overtime" if change.overtime else "shift",
                reason=f"is lent from {change.lent_from}" if change.lent_from else None,
                **change.model_dump(
                    include={"operator", "origin", "to", "day", "starts", "status"}
                ),
            )
