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

    @property
    def noun(self) -> str:
        return f"the join on {self.effective}"


class Leave(_Dated):
    """An operator leaving the roster on a day."""

    change: Literal["leave"] = "leave"

    def apply(self, roster: Roster) -> Roster:
        return roster.without(self.operator)

    def in_words(self, ahead: bool) -> str:
        return f"{self.operator} " + (f"is gone from {self.effective}" if ahead else "left")

    @property
    def noun(self) -> str:
        return f"the leave on {self.effective}"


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

    @property
    def noun(self) -> str:
        return f"the change to crew {self.crew} on {self.effective}"


DatedChange = Annotated[Join | Leave | Transfer, Field(discriminator="change")]


def in_order(changes: Iterable[DatedChange]) -> list[DatedChange]:
    """The changes by day. On one day an operator leaves, is rehired, and then changes crew."""
    return sorted(changes, key=_turn)


def _turn(change: DatedChange) -> tuple[date, int]:
    return change.effective, ("leave", "join", "crew").index(change.change)


def replaced_by(new: DatedChange, changes: Iterable[DatedChange]) -> list[DatedChange]:
    """The changes of which `new` is a second report, as opposed to the next in a sequence.

    These are the same change with nothing in between, and another crew for the same day.
    """
    is_transfer = isinstance(new, Transfer)
    own = in_order(
        each
        for each in changes
        if each.operator == new.operator and (is_transfer or not isinstance(each, Transfer))
    )
    same_turn = [each for each in own if _turn(each) == _turn(new)]
    earlier = [each for each in own if _turn(each) < _turn(new)]
    later = [each for each in own if _turn(each) > _turn(new)]
    return same_turn + [each for each in earlier[-1:] + later[:1] if _aim(each) == _aim(new)]


def _aim(change: DatedChange) -> tuple[str, str | None]:
    return change.change, change.crew if isinstance(change, Transfer) else None


def possible(changes: Iterable[DatedChange], is_employed: bool) -> list[DatedChange]:
    """Those of one operator's changes that can take effect: no crew change after a leave, say."""
    found = []
    for change in in_order(changes):
        if isinstance(change, Join) != is_employed:
            found.append(change)
            is_employed = not isinstance(change, Leave)
    return found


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
    own = [each for each in earlier if each.operator == change.operator]
    before = [each for each in own if _turn(each) <= _turn(change)]
    try:
        then = after(roster, before)
        if isinstance(change, Join) and change.operator in then.ids:
            raise InputError(f"operator {change.operator} is already on the roster")
        change.apply(then)
    except InputError as error:
        when = f" on {change.effective}"
        if cause := before[-1:] or [each for each in own[:1] if isinstance(each, Join)]:
            when += f", since {cause[0].in_words(ahead=True)}. Cancel that first."
        if isinstance(error, NotOnRosterError):
            joiners = [each.operator for each in earlier if isinstance(each, Join)]
            # Someone with dated changes of their own is known, so their id is not a slip.
            known_ids = [] if own else [*roster.ids, *joiners]
            raise NotOnRosterError(change.operator, known_ids, when) from None
        raise InputError(f"{error}{when}") from None
