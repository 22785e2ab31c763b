"""The roster and the arrangements together, and how they change from day to day."""

from datetime import date

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import NotOnRosterError, Roster
from fabstaff.fab.upcoming import DatedChange, after, changes_ahead, check_in_turn, replaced_by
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
        """The arrangements with a dated change, in place of any earlier report of it.

        Raises InputError if the change could not take effect on its day.
        """
        replaced = replaced_by(change, self.arrangements.upcoming)
        others = [each for each in self.arrangements.upcoming if each not in replaced]
        check_in_turn(self.roster, others, change)
        return self.arrangements.with_upcoming([*others, change])

    def on(self, today: date) -> "Workforce":
        """The workforce on a day: due changes are made, and what is over is dropped."""
        roster = after(self.roster, self.due(today))
        return Workforce(
            roster=roster, arrangements=self.arrangements.still_relevant(roster.ids, today)
        )

    def due(self, today: date) -> list[DatedChange]:
        """The dated changes whose day has come."""
        return [change for change in self.arrangements.upcoming if change.effective <= today]
