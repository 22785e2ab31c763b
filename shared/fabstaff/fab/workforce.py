"""The roster and the arrangements together, and how they change from day to day."""

from collections.abc import Iterator
from datetime import date

from fabstaff.fab.absences import long_absent
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import NotOnRosterError, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import DatedChange, after, changes_ahead, check_in_turn
from fabstaff.fab.values import ValueObject


class Workforce(ValueObject):
    """A roster with its absences, pins, bars, trainings and dated changes."""

    roster: Roster = Roster(operators=[])
    arrangements: Arrangements = Arrangements()

    @classmethod
    def of(cls, export: Roster, today: date) -> "Workforce":
        """The operators employed on `today`, with their later joins and leaves as dated changes.

        The dates are then in `arrangements.upcoming` alone, and no longer on the operators.
        """
        employed = [person.undated() for person in export.operators if person.is_employed(today)]
        ahead = [change for person in export.operators for change in changes_ahead(person, today)]
        ahead.sort(key=lambda change: change.effective)
        return cls(roster=Roster(operators=employed), arrangements=Arrangements(upcoming=ahead))

    @property
    def everyone(self) -> set[str]:
        """The ids of the operators who are on the roster or about to be."""
        return {*self.roster.ids, *self.arrangements.joiners}

    def require(self, operator: str) -> None:
        """Refuse an id that is neither on the roster nor about to be."""
        if operator not in (known_ids := self.everyone):
            raise NotOnRosterError(operator, known_ids)

    def expecting(self, change: DatedChange) -> Arrangements:
        """The arrangements with a dated change added. Raises InputError if it cannot apply."""
        if change not in self.arrangements.upcoming:
            check_in_turn(self.roster, self.arrangements.upcoming, change)
        return self.arrangements.with_upcoming(change)

    def on(self, today: date) -> "Workforce":
        """The workforce on a day: due changes are made, and what is over is dropped."""
        roster = after(self.roster, self.due(today))
        return Workforce(
            roster=roster, arrangements=self.arrangements.still_relevant(roster.ids, today)
        )

    def due_change_reasons(self, fab: FabSettings, before: date, today: date) -> Iterator[str]:
        """What changed from `before` to `today`, as clauses that can follow "because"."""
        yield from (change.in_words(ahead=False) for change in self.due(today))
        were, are = (long_absent(self.arrangements.absences, fab, day) for day in (before, today))
        yield from (f"{operator}'s long absence began" for operator in sorted(are - were))
        yield from (f"{operator} is back" for operator in sorted(were - are))

    def due(self, today: date) -> list[DatedChange]:
        """The dated changes whose day has come."""
        return [change for change in self.arrangements.upcoming if change.effective <= today]
