"""Joins, leaves and crew changes, which may be dated ahead."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from fabstaff.errors import InputError
from fabstaff.fab.roster import NotOnRosterError, Operator, Roster
from fabstaff.fab.values import Day, Name, ValueObject


class _Dated(ValueObject):
    operator: Name
    effective: Day
    """The first production day on which the change holds."""


class Join(_Dated):
    """An operator joining the roster on a day."""

    change: Literal["join"] = "join"
    joiner: Operator

    def apply(self, roster: Roster) -> Roster:
        return roster.joined_by(self.joiner)

    def in_words(self, ahead: bool) -> str:
        return f"{self.operator} " + (f"joins on {self.effective}" if ahead else "joined")


class Leave(_Dated):
    """An operator leaving the roster on a day."""

    change: Literal["leave"] = "leave"

    def apply(self, roster: Roster) -> Roster:
        return roster.without(self.operator)

    def in_words(self, ahead: bool) -> str:
        return f"{self.operator} " + (f"is gone from {self.effective}" if ahead else "left")


class Transfer(_Dated):
    """An operator changing crew on a day."""

    change: Literal["crew"] = "crew"
    crew: Name

    def apply(self, roster: Roster) -> Roster:
        return roster.updated(roster.find(self.operator).in_crew(self.crew))

    def in_words(self, ahead: bool) -> str:
        if ahead:
            return f"{self.operator} changes to crew {self.crew} on {self.effective}"
        return f"{self.operator} changed to crew {self.crew}"


DatedChange = Annotated[Join | Leave | Transfer, Field(discriminator="change")]


def changes_ahead(person: Operator, today: date) -> Iterator[DatedChange]:
    """The join and the leave that an operator's own dates put after `today`."""
    if person.joins and person.joins > today:
        yield Join(operator=person.operator, effective=person.joins, joiner=person.undated())
    if person.leaves and person.leaves > today:
        yield Leave(operator=person.operator, effective=person.leaves)


def after(roster: Roster, changes: Iterable[DatedChange]) -> Roster:
    """The roster after these changes. A change that a later export overtook is skipped."""
    for change in changes:
        with suppress(ValueError):
            roster = change.apply(roster)
    return roster


def check_in_turn(roster: Roster, earlier: Sequence[DatedChange], change: DatedChange) -> None:
    """Refuse a change that could not take effect on its day."""
    own = [e for e in earlier if e.operator == change.operator and e.effective <= change.effective]
    try:
        change.apply(after(roster, own))
    except InputError as error:
        since = f", since {own[-1].in_words(ahead=True)}. Cancel that first." if own else ""
        when = f" on {change.effective}{since}"
        if isinstance(error, NotOnRosterError):
            joiners = [each.operator for each in earlier if isinstance(each, Join)]
            # Someone with dated changes of their own is known, so their id is not a slip.
            known_ids = [] if own else [*roster.ids, *joiners]
            raise NotOnRosterError(change.operator, known_ids, when) from None
        raise InputError(f"{error}{when}") from None
