"""The roster and the floor's arrangements together, as the days go by."""

from collections.abc import Iterator
from datetime import date

from fabstaff.fab.absences import long_absent
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import NotOnRosterError, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import DatedChange, after, check_in_turn
from fabstaff.fab.values import ValueObject


class Workforce(ValueObject):
    roster: Roster = Roster(operators=[])
    arrangements: Arrangements = Arrangements()

    def require(self, operator: str) -> None:
        """Refuse an id that is neither on the roster nor about to be."""
        if operator not in (known_ids := {*self.roster.ids, *self.arrangements.joiners}):
            raise NotOnRosterError(operator, known_ids)

    def expecting(self, change: DatedChange) -> Arrangements:
        """The arrangements with a change kept for its day."""
        if change not in self.arrangements.upcoming:
            check_in_turn(self.roster, self.arrangements.upcoming, change)
        return self.arrangements.with_upcoming(change)

    def on(self, today: date) -> "Workforce":
        """With the changes that are due made, and what is over forgotten."""
        roster = after(self.roster, self.due(today))
        return Workforce(
            roster=roster, arrangements=self.arrangements.still_relevant(roster.ids, today)
        )

    def due_change_reasons(self, fab: FabSettings, before: date, today: date) -> Iterator[str]:
        """What the passing of days does to a plan, as clauses that can follow "because"."""
        yield from (change.in_words(ahead=False) for change in self.due(today))
        were, are = (long_absent(self.arrangements.absences, fab, day) for day in (before, today))
        yield from (f"{operator}'s long absence began" for operator in sorted(are - were))
        yield from (f"{operator} is back" for operator in sorted(were - are))

    def due(self, today: date) -> list[DatedChange]:
        return [change for change in self.arrangements.upcoming if change.effective <= today]
