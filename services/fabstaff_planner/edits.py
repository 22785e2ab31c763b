"""What events changed on the roster, until HR's exports show it too.

An export has no date of its own, and often lags behind the floor. So a firm edit is made again on
each export that still has what the edit replaced, for 31 days. An export overrules any other edit.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from datetime import date
from typing import Annotated, Literal, get_args

from pydantic import Field

from fabstaff.fab.calendar import is_recent
from fabstaff.fab.roster import Operator
from fabstaff.fab.values import ValueObject


class _Edit(ValueObject, ABC):
    """One fact about an operator. A `row` is the operator as an export lists them."""

    about: str
    center: str | None = None
    day: date
    is_firm: bool = True

    @property
    def topic(self) -> tuple[str, str | None]:
        """What a later edit must be about to replace this one."""
        return self.about, self.center

    def outlasts(self, row: Operator | None, today: date) -> bool:
        """Whether the edit holds against a row that does not show it."""
        return self.is_firm and is_recent(self.day, today) and not (row and self._is_news(row))

    def _is_news(self, row: Operator) -> bool:
        """Whether the row has something of its own to say, and so is not just behind."""
        return False

    @abstractmethod
    def made_on(self, row: Operator) -> Operator:
        """The row with this edit made."""

    @abstractmethod
    def in_words(self) -> str:
        """The edit as a noun, such as "the change to crew B on 2026-01-05"."""


class EmploymentEdit(_Edit):
    """An operator's join or leave."""

    about: Literal["employment"] = "employment"
    is_employed: bool
    had_joined: bool = True
    """False for a join that was cancelled before its day."""

    def _is_news(self, row: Operator) -> bool:
        if self.is_employed:
            return self.day < max(row.joins or date.min, row.leaves or date.min)
        return self.day <= (row.joins or date.min)

    def made_on(self, row: Operator) -> Operator:
        """The row of an operator who is employed. A leaver has no row."""
        return row.undated()

    def in_words(self) -> str:
        if not self.had_joined:
            return "the cancellation of the join"
        return f"the {'join' if self.is_employed else 'leave'} on {self.day}"


class DateEdit(_Edit):
    """An export's date for a join or a leave, which an event moved or cancelled."""

    about: Literal["joins", "leaves"]
    replaced: date

    def made_on(self, row: Operator) -> Operator:
        is_same = getattr(row, self.about) == self.replaced
        return row.model_copy(update={self.about: None}) if is_same else row

    def in_words(self) -> str:
        return f'the correction of "{self.about}" {self.replaced}'


class CrewEdit(_Edit):
    """An operator's new crew."""

    about: Literal["crew"] = "crew"
    crew: str
    replaced: list[str]

    def _is_news(self, row: Operator) -> bool:
        return row.crew not in self.replaced

    def made_on(self, row: Operator) -> Operator:
        return row.in_crew(self.crew)

    def in_words(self) -> str:
        return f"the change to crew {self.crew} on {self.day}"


class QualificationEdit(_Edit):
    """A qualification that was gained or withdrawn."""

    about: Literal["qualified"] = "qualified"
    center: str
    is_qualified: bool
    expired: date | None = None
    """The expiry date that went with a withdrawn qualification."""

    def made_on(self, row: Operator) -> Operator:
        if self.is_qualified == (self.center in row.qualified):
            return row
        if self.is_qualified:
            return row.qualified_for(self.center, day=None)
        return row.withdrawn_from(self.center)

    def in_words(self) -> str:
        what = "qualification for" if self.is_qualified else "withdrawal from"
        return f"the {what} {self.center} on {self.day}"


class ExpiryEdit(_Edit):
    """A certificate's new expiry date, or the end of its old one."""

    about: Literal["expires"] = "expires"
    center: str
    expires: date | None
    replaced: list[date | None]

    def _is_news(self, row: Operator) -> bool:
        return row.expires.get(self.center) not in (None, *self.replaced)

    def made_on(self, row: Operator) -> Operator:
        if self.center not in row.qualified:
            return row
        expires = {c: day for c, day in (row.expires | {self.center: self.expires}).items() if day}
        return row.model_copy(update={"expires": expires})

    def in_words(self) -> str:
        return f"the certificate for {self.center} of {self.day}"


class RenewalEdit(_Edit):
    """The day on which a qualification was last used. An earlier day could make it lapse."""

    about: Literal["last_worked"] = "last_worked"
    center: str
    last_worked: date

    def outlasts(self, row: Operator | None, today: date) -> bool:
        return True

    def made_on(self, row: Operator) -> Operator:
        day = max(self.last_worked, row.last_worked.get(self.center, date.min))
        renewed = {self.center: day} if self.center in row.qualified else {}
        return row.model_copy(update={"last_worked": row.last_worked | renewed})

    def in_words(self) -> str:
        return f"the renewal for {self.center} on {self.last_worked}"


RosterEdit = Annotated[
    DateEdit | EmploymentEdit | CrewEdit | QualificationEdit | ExpiryEdit | RenewalEdit,
    Field(discriminator="about"),
]


def in_turn(edits: Iterable[RosterEdit]) -> list[RosterEdit]:
    """The edits in the order in which to make them, since each kind builds on those before."""
    kinds = get_args(get_args(RosterEdit)[0])
    return sorted(edits, key=lambda edit: kinds.index(type(edit)))


def edited(row: Operator | None, edit: RosterEdit, live: Operator | None) -> Operator | None:
    """A row with an edit made. None is no row, and `live` stands in for one that is missing."""
    if isinstance(edit, EmploymentEdit) and not (edit.is_employed and row):
        return live if edit.is_employed else None
    return row and edit.made_on(row)
