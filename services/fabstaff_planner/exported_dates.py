"""The joins and leaves that a roster export gives, as opposed to those that came by event."""

from collections.abc import Iterable
from datetime import date

from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.upcoming import DatedChange, Join, Transfer
from fabstaff.fab.values import ValueObject
from fabstaff.fab.workforce import Workforce
from fabstaff_planner.edits import DateEdit, RosterEdit


class ExportedDates(ValueObject):
    """The operators to whom the last export gave `joins` or `leaves`, as it listed them."""

    operators: dict[str, Operator] = {}
    day: date = date.min
    """The day that was today when the dates were read."""

    @classmethod
    def of(cls, export: Roster, today: date) -> "ExportedDates":
        dated = {row.operator: row for row in export.operators if row.joins or row.leaves}
        return cls(operators=dated, day=today)

    def gave(self, change: DatedChange) -> bool:
        """Whether a dated change is the export's, and not an event's."""
        if isinstance(change, Transfer) or not (person := self.operators.get(change.operator)):
            return False
        return change.effective == (person.joins if isinstance(change, Join) else person.leaves)

    def after(self, who: str, edits: Iterable[RosterEdit]) -> "ExportedDates":
        """The dates without those that an operator's edits moved or cancelled."""
        dates = self
        for edit in edits:
            if isinstance(edit, DateEdit) and who in dates.operators:
                operators = dates.operators | {who: edit.made_on(dates.operators[who])}
                dates = dates.model_copy(update={"operators": operators})
        return dates

    def rewound(self, workforce: Workforce, since: date, today: date) -> Workforce:
        """The workforce with the export's joins and leaves undone, from `since` back to `today`."""

        def is_undone(day: date | None) -> bool:
            return day is not None and today < day <= since

        now = {person.operator: person for person in workforce.roster.operators}
        undone = {
            who: now.get(who, listed).model_copy(
                update={"joins": listed.joins, "leaves": listed.leaves}
            )
            for who, listed in self.operators.items()
            if is_undone(listed.leaves) or (is_undone(listed.joins) and who in now)
        }
        again = Workforce.of(Roster(operators=list(undone.values())), today)
        others = [person for who, person in now.items() if who not in undone]
        kept = workforce.arrangements.keeping_upcoming(
            lambda change: not (change.operator in undone and self.gave(change))
        )
        return Workforce(
            roster=Roster(operators=[*others, *again.roster.operators]),
            arrangements=again.arrangements.together_with(kept),
        )
