"""The operators, and the changes that HR makes to them."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date
from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from fabstaff.errors import InputError, did_you_mean
from fabstaff.fab import limits
from fabstaff.fab.names import bare_id
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, Price, ValueObject, omitted_at

_ALIKE_IDS = 0.9  # ids resemble each other by design, so only a near match is worth offering

NO_CREWS = (
    "The roster has no crews, so it is one team that works, and is paid for, every shift. To plan "
    'each crew by itself, add a column "crew" to the roster and set shifts.crews in fab.toml.'
)


def similar_id(id: str, known_ids: Iterable[str]) -> str | None:
    """A known id that differs from `id`, but only in leading zeros, case or spacing."""
    bare = bare_id(id)
    return min((k for k in known_ids if k != id and bare_id(k) == bare), default=None)


class NotOnRosterError(InputError):
    """An unknown operator id. The message offers the id that was probably meant."""

    def __init__(self, operator: str, known_ids: Collection[str], when: str = "") -> None:
        """Word the error. `when` continues the sentence, as in " on 2026-01-08"."""
        others = [known for known in known_ids if known != operator]
        similar = similar_id(operator, others)
        hint = (
            f' Did you mean "{similar}"?' if similar else did_you_mean(operator, others, _ALIKE_IDS)
        )
        complaint = f"operator {operator} is not on the roster{when}"
        super().__init__(f"{complaint}.{hint}" if hint else complaint)


def check_leaves_after(operator: str, joins: date | None, leaves: date | None) -> None:
    """Refuse a leaving day that is not after the joining day."""
    if joins and leaves and leaves <= joins:
        raise ValueError(
            f"operator {operator} leaves on {leaves}, which is not after joining on {joins}. "
            "Give the first day gone, and for someone rehired leave out the old date."
        )


class Operator(ValueObject):
    """A person on the roster, with their qualifications."""

    operator: Name
    """The operator's id. It is text: `00101` is not `101`."""
    qualified: Annotated[list[Name], limits.at_most(limits.WORK_CENTERS)]
    """Work centers that the operator is qualified for."""
    crew: Name | None = None
    """The operator's crew. Either every operator has a crew or none has."""
    name: Name | None = None
    work_center: Name | None = None
    """The center where the operator works now. It counts until they are in a plan."""
    last_worked: dict[Name, Day] = Field(default={}, max_length=limits.WORK_CENTERS)
    """The last day that the operator worked at each center."""
    training: dict[Name, Price] = Field(default={}, max_length=limits.WORK_CENTERS)
    """The cost of training this operator for each center, if not the center's rate."""
    expires: dict[Name, Day] = omitted_at({}, max_length=limits.WORK_CENTERS)
    """The day on which each certificate runs out: the first day without that qualification."""
    joins: Day | None = omitted_at(None)
    """The operator's first day. Without it, they have joined already."""
    leaves: Day | None = omitted_at(None)
    """The first day on which the operator is gone."""
    phone: Name | None = omitted_at(None)
    """The number on which to call the operator in, as people write it."""

    @field_validator("qualified", mode="before")
    @classmethod
    def _split_at_pipes(cls, given: Any) -> Any:
        if isinstance(given, str):
            return [center for center in given.split("|") if center.strip()]
        return given

    @model_validator(mode="after")
    def _check_order_of_dates(self) -> Self:
        check_leaves_after(self.operator, self.joins, self.leaves)
        return self

    def is_employed(self, day: date) -> bool:
        return (self.joins or date.min) <= day < (self.leaves or date.max)

    def undated(self) -> Self:
        """The operator without `joins` and `leaves`."""
        dated = self.joins or self.leaves
        return self.model_copy(update={"joins": None, "leaves": None}) if dated else self

    def qualified_for(self, center: str, day: date | None, expires: date | None = None) -> Self:
        """The operator with a qualification for `center`, last used on `day` or later.

        Without `expires`, the certificate keeps its date, unless it had run out by `day`.
        """
        last_worked, expiries = dict(self.last_worked), dict(self.expires)
        if day:
            last_worked[center] = max(day, last_worked.get(center, day))
        if expires:
            expiries[center] = expires
        elif day and expiries.get(center, date.max) <= day:
            del expiries[center]
        qualified = list(dict.fromkeys([*self.qualified, center]))
        return self.model_validate(
            dict(self, qualified=qualified, last_worked=last_worked, expires=expiries)
        )

    def withdrawn_from(self, center: str) -> Self:
        """The operator without their qualification for `center`."""
        if center not in self.qualified:
            hint = did_you_mean(center, self.qualified)
            raise InputError(f'operator {self.operator} is not qualified for "{center}".{hint}')
        qualified = [each for each in self.qualified if each != center]
        expires = {each: day for each, day in self.expires.items() if each != center}
        return self.model_copy(update={"qualified": qualified, "expires": expires})

    def in_crew(self, crew: str) -> Self:
        return self.model_copy(update={"crew": crew})


class Roster(ValueObject):
    """All of a fab's operators."""

    operators: Annotated[list[Operator], limits.at_most(limits.OPERATORS)]

    @model_validator(mode="after")
    def _check_consistency(self) -> Self:
        for operator, count in Counter(person.operator for person in self.operators).items():
            if count > 1:
                raise ValueError(f"operator {operator} is listed twice")
        crewed = {bool(person.crew): person for person in self.operators}
        if len(crewed) > 1:
            raise ValueError(
                f"operator {crewed[False].operator} has no crew, but {crewed[True].operator} is "
                f"in crew {crewed[True].crew}. Give everyone a crew, or nobody."
            )
        return self

    def unknown_references(self, fab: FabSettings) -> Iterator[tuple[Operator, str]]:
        """Each operator who names a center or crew that the fab lacks, with a sentence on it."""
        centers, crews = {*fab.known_centers}, fab.shifts.crews
        for person in self.operators:
            who = f"operator {person.operator}"
            for center in person.qualified:
                if center not in centers:
                    yield person, f"{who} is qualified for {fab.not_a_center(center)}"
            if person.work_center and person.work_center not in centers:
                yield person, f"{who} works at {fab.not_a_center(person.work_center)}"
            if (crew := person.crew) and crew not in crews:
                hint = did_you_mean(crew, crews)
                yield person, f'{who} is in crew "{crew}", which is not in shifts.crews.{hint}'

    @property
    def ids(self) -> list[str]:
        return [person.operator for person in self.operators]

    def find(self, operator: str) -> Operator:
        """The operator with this id. Raises NotOnRosterError if there is none."""
        for person in self.operators:
            if person.operator == operator:
                return person
        raise NotOnRosterError(operator, self.ids)

    def missing_from(self, other: "Roster") -> list[str]:
        """The ids on this roster that the other roster lacks."""
        kept = set(other.ids)
        return [operator for operator in self.ids if operator not in kept]

    def joined_by(self, newcomer: Operator) -> "Roster":
        """The roster with a new operator. Adding an identical operator again changes nothing."""
        if newcomer in self.operators:
            return self
        if any(person.operator == newcomer.operator for person in self.operators):
            raise InputError(f"operator {newcomer.operator} is already on the roster")
        return Roster(operators=[*self.operators, newcomer])

    def without(self, operator: str) -> "Roster":
        leaver = self.find(operator)
        return Roster(operators=[person for person in self.operators if person is not leaver])

    def updated(self, changed: Operator) -> "Roster":
        """The roster with `changed` in place of the operator who has the same id."""
        old = self.find(changed.operator)
        operators = [changed if person is old else person for person in self.operators]
        if bool(changed.crew) == bool(old.crew):  # nothing else could make it inconsistent
            return self.model_copy(update={"operators": operators})
        return Roster(operators=operators)

    def with_entry(self, operator: str, person: Operator | None) -> "Roster":
        """The roster with an operator added or updated, or for None without them."""
        old = next((each for each in self.operators if each.operator == operator), None)
        if person is old:
            return self
        if person is None:
            return self.without(operator)
        return self.updated(person) if old else self.joined_by(person)


def no_crews_warning(fab: FabSettings, roster: Roster) -> Iterator[str]:
    """The warning, if it applies, that each operator counts as working several shifts a day."""
    if fab.shifts.per_day > 1 and roster.operators and not roster.operators[0].crew:
        yield NO_CREWS
