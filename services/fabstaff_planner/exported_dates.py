"""The joins and leaves that a roster export gives, beside those that were entered by event.

Each export replaces all the dates of the last. It replaces an entered join or leave only if it has
a date of its own for that.
"""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, timedelta

from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer
from fabstaff.fab.values import ValueObject
from fabstaff.fab.workforce import Workforce

RECENT_HIRE = timedelta(days=31)
"""An older joining date is of another job in the company, and says nothing of an entered join."""


class ExportedDates(ValueObject):
    """The operators to whom the last export gave `joins` or `leaves`, as it listed them."""

    operators: dict[str, Operator] = {}
    day: date = date.min
    """The day that was today when the dates were read."""

    def gave(self, change: DatedChange) -> bool:
        """Whether a dated change is the export's, and not an event's."""
        if isinstance(change, Transfer) or not (person := self.operators.get(change.operator)):
            return False
        return change.effective == (person.joins if isinstance(change, Join) else person.leaves)

    def without(self, operator: str) -> "ExportedDates":
        others = {who: person for who, person in self.operators.items() if who != operator}
        return ExportedDates(operators=others, day=self.day)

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


def with_export(entered: Workforce, export: Roster, today: date) -> tuple[Workforce, ExportedDates]:
    """An export's workforce, with the arrangements of `entered` that it does not overrule."""
    own, on_roster = defaultdict[str, list[Join | Leave]](list), set(entered.roster.ids)
    for change in entered.arrangements.upcoming:
        if not isinstance(change, Transfer):
            own[change.operator].append(change)
    overruled, too_early = list[DatedChange](), set[str]()
    for person in export.operators:
        changes = own[person.operator]
        overruled += (dropped := list(_overruled(changes, person, today)))
        join = _join_of(person, changes)
        if join and join not in dropped and person.operator not in on_roster:
            too_early.add(person.operator)
    read = Workforce.of(export, today)
    roster = Roster(operators=[p for p in read.roster.operators if p.operator not in too_early])
    kept = entered.arrangements.keeping_upcoming(lambda change: change not in overruled)
    dated = {
        person.operator: person for person in export.operators if person.joins or person.leaves
    }
    workforce = Workforce(roster=roster, arrangements=read.arrangements.together_with(kept))
    return workforce, ExportedDates(operators=dated, day=today)


def _join_of(person: Operator, entered: list[Join | Leave]) -> Join | None:
    """The entered join that begins the employment which an export lists. A rehire does not."""
    match entered:
        case [Join() as first, *_] if first.effective < (person.leaves or date.max):
            return first
    return None


def _overruled(entered: list[Join | Leave], person: Operator, today: date) -> Iterator[DatedChange]:
    """The entered changes for which an export has its own date. A break in between stands."""
    if (join := _join_of(person, entered)) and person.joins and today - person.joins <= RECENT_HIRE:
        yield join
    if entered and isinstance(entered[-1], Leave) and person.leaves:
        joins = [change.effective for change in entered if isinstance(change, Join)]
        if person.leaves > max([today, *joins]):
            yield entered[-1]
