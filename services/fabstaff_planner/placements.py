"""What plans know of single operators, set aside so that it can be put back."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import Self

from fabstaff.fab.calendar import is_recent
from fabstaff.fab.values import ValueObject
from fabstaff.staffing.people.carryover import OperatorHistory, PlanCarryover


class Placement(ValueObject):
    """One operator's part of a plan's carryover."""

    day: date
    """The plan's first day."""
    history: OperatorHistory | None
    planned: dict[date, str | None] | None = None

    @classmethod
    def of(cls, operator: str, past: PlanCarryover) -> Self:
        assert past.day
        history, planned = past.records.get(operator), past.planned.get(operator)
        return cls(day=past.day, history=history, planned=planned)

    def held_until(self, day: date) -> Self:
        """The placement on a later day, had the operator stayed at their center."""
        if not self.history:
            return self
        worked, trained = self.history.after((day - self.day).days, day - timedelta(days=1))
        history = self.history.model_copy(update={"worked": worked, "trained": trained or None})
        return self.model_copy(update={"day": day, "history": history})


def put_back(past: PlanCarryover, placements: Mapping[str, Placement]) -> PlanCarryover:
    """A carryover with these placements instead of its own."""
    records = past.records | {who: each.history for who, each in placements.items()}
    planned = past.planned | {who: each.planned for who, each in placements.items()}
    return past.model_copy(
        update={
            "records": {who: history for who, history in records.items() if history},
            "planned": {who: changes for who, changes in planned.items() if changes},
        }
    )


def placed_otherwise(before: PlanCarryover, after: PlanCarryover) -> Iterable[str]:
    """The operators whose center, footing there or planned changes differ between two plans."""

    def place(past: PlanCarryover, who: str) -> object:
        own = past.records.get(who)
        footing = own and (own.post, own.qualified_at_post, own.training_at_post)
        return footing, past.planned.get(who)

    everyone = {*before.records, *before.planned, *after.records, *after.planned}
    return sorted(who for who in everyone if place(before, who) != place(after, who))


def recent_leavers(
    known: Mapping[str, Placement], before: PlanCarryover, after: PlanCarryover
) -> dict[str, Placement]:
    """The last placements of those who left lately, as of the later of two plans."""
    assert after.day
    gone = {
        who: Placement.of(who, before).held_until(after.day).model_copy(update={"planned": None})
        for who in sorted(before.records.keys() - after.records.keys())
    }
    return gone | {
        who: each
        for who, each in known.items()
        if who not in after.records and is_recent(each.day, after.day)
    }
