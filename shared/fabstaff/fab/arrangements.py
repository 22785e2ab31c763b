"""Absences, pins, bars, trainings and dated changes. A new roster export leaves them in force."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import suppress
from datetime import date
from typing import Annotated, Any, Literal, Self

from fabstaff.errors import InputError
from fabstaff.fab import limits
from fabstaff.fab.absences import Absence, unfinished
from fabstaff.fab.calendar import is_recent
from fabstaff.fab.upcoming import DatedChange, in_order
from fabstaff.fab.values import Day, Name, ValueObject, omitted_at

_BOUNDED = limits.at_most(limits.ARRANGEMENTS)


class OperatorAtCenter(ValueObject):
    """An operator and a work center."""

    operator: Name
    work_center: Name

    @property
    def key(self) -> tuple[str, str]:
        return self.operator, self.work_center


class Training(OperatorAtCenter):
    """An operator's training for a work center, requested or under way."""

    status: Literal["requested", "started"]
    since: Day
    """The day on which the training reached its status."""
    due: Day | None = None
    """The day by which the training should be complete."""


class BackdatedCrew(ValueObject):
    """An operator who was in a crew for some days before anyone entered that."""

    operator: Name
    crew: Name
    since: Day
    entered: Day


class Arrangements(ValueObject):
    """The absences, pins, bars, trainings and dated changes of a fab's operators.

    Each change returns new arrangements, or raises InputError for a contradiction.
    """

    absences: Annotated[list[Absence], _BOUNDED] = []
    pins: Annotated[list[OperatorAtCenter], _BOUNDED] = []
    bars: Annotated[list[OperatorAtCenter], _BOUNDED] = []
    trainings: Annotated[list[Training], _BOUNDED] = []
    """Trainings requested or under way. A completed training is a qualification."""
    upcoming: Annotated[list[DatedChange], _BOUNDED] = []
    """Joins, leaves and crew changes dated ahead, in order of their days."""
    backdated: Annotated[list[BackdatedCrew], _BOUNDED] = omitted_at([])
    """Recent joins and crew changes that were dated back. Their shifts count as worked."""

    def with_pin(self, pin: OperatorAtCenter) -> Self:
        refusal = f"operator {pin.operator} cannot be pinned to {pin.work_center}"
        if pin in self.bars:
            raise InputError(f"{refusal}: they are barred from it. Lift the bar first.")
        if (pinned := self.pin_of(pin.operator)) not in (None, pin.work_center):
            raise InputError(f"{refusal}: they are pinned to {pinned}. Lift that pin first.")
        return self._with(pins=[*_other_than(pin, self.pins), pin])

    def without_pin(self, operator: str) -> Self:
        if self.pin_of(operator) is None:
            raise InputError(f"operator {operator} is not pinned")
        return self._with(pins=[pin for pin in self.pins if pin.operator != operator])

    def with_bar(self, bar: OperatorAtCenter) -> Self:
        refusal = f"operator {bar.operator} cannot be barred from {bar.work_center}"
        if bar in self.pins:
            raise InputError(f"{refusal}: they are pinned to it. Lift the pin first.")
        if self.training_of(bar):
            raise InputError(f"{refusal}: they are to train there. Cancel the training first.")
        return self._with(bars=[*_other_than(bar, self.bars), bar])

    def without_bar(self, bar: OperatorAtCenter) -> Self:
        if bar not in self.bars:
            raise InputError(f"operator {bar.operator} is not barred from {bar.work_center}")
        return self._with(bars=_other_than(bar, self.bars))

    def with_training(self, training: Training) -> Self:
        """Request or start a training. Repeating either only moves the due date."""
        who, center = training.key
        if OperatorAtCenter(operator=who, work_center=center) in self.bars:
            raise InputError(f"operator {who} cannot train for {center}: they are barred from it.")
        if known := self.training_of(training):
            if (known.status, training.status) == ("started", "requested"):
                raise InputError(
                    f"operator {who} has been training for {center} since {known.since}"
                )
            since = known.since if known.status == training.status else training.since
            training = training.model_copy(
                update={"since": since, "due": training.due or known.due}
            )
        return self._with(trainings=[*self.without_training(training).trainings, training])

    def without_training(self, pair: OperatorAtCenter) -> Self:
        return self._with(trainings=[t for t in self.trainings if t.key != pair.key])

    def with_upcoming(self, changes: list[DatedChange]) -> Self:
        """The arrangements with these dated changes in place of all that they had."""
        return self._with(upcoming=in_order(changes))

    def keeping_upcoming(self, keep: Callable[[DatedChange], bool]) -> Self:
        """The arrangements with only the dated changes that pass a test."""
        return self._with(upcoming=list(filter(keep, self.upcoming)))

    def still_relevant(self, operators: Collection[str], today: date) -> Self:
        """The arrangements that are not over, of these operators and those about to join."""
        upcoming = [change for change in self.upcoming if change.effective > today]
        people = {*operators, *(change.operator for change in upcoming if change.change == "join")}
        backdated = [each for each in self.backdated if is_recent(each.entered, today)]
        absences = unfinished(self.absences, today)
        return self._with(absences=absences, upcoming=upcoming, backdated=backdated).about(people)

    def about(self, operators: Collection[str]) -> Self:
        """The arrangements of these operators only."""
        lists = {kind: [e for e in items if e.operator in operators] for kind, items in self}
        return self.model_copy(update=lists)

    def by_operator(self, operators: Collection[str]) -> dict[str, Self]:
        """The arrangements of each of these operators who has any."""
        lists = defaultdict[str, dict[str, list[Any]]](dict)
        for kind, items in self.about(operators):
            for item in items:
                lists[item.operator].setdefault(kind, []).append(item)
        return {operator: self.model_validate(own) for operator, own in lists.items()}

    def updated(self, by_operator: Mapping[str, Self]) -> Self:
        """The arrangements with those of some operators replaced. Others keep their order."""
        old = self.by_operator(by_operator)
        new = {who: own for who, own in by_operator.items() if own != old.get(who, type(self)())}
        return self.about(self.operators - new.keys()).together_with(*new.values()) if new else self

    def together_with(self, *others: Self) -> Self:
        """These arrangements combined with others that contradict none of them."""
        parts = self, *others
        lists = {kind: [e for part in parts for e in getattr(part, kind)] for kind, _ in self}
        lists["upcoming"].sort(key=lambda change: change.effective)
        return self._with(**lists)

    def with_earlier(self, earlier: Self) -> Self:
        """These arrangements with each earlier one that they do not contradict."""
        ids = {(absence.operator, absence.id) for absence in self.absences}
        merged = self._with(
            absences=[
                *(a for a in earlier.absences if (a.operator, a.id) not in ids),
                *self.absences,
            ],
            upcoming=in_order([*earlier.upcoming, *self.upcoming]),
            backdated=[*earlier.backdated, *self.backdated],
        )
        for pin in earlier.pins:
            with suppress(InputError):
                merged = merged.with_pin(pin)
        for bar in earlier.bars:
            with suppress(InputError):
                merged = merged.with_bar(bar)
        for training in earlier.trainings:
            with suppress(InputError):
                merged = merged.with_training(training)
        return merged

    def in_words(self) -> Iterator[str]:
        """Each arrangement as a noun, such as "the pin to Etch", without its operator."""
        yield from (f"the absence {absence}" for absence in self.absences)
        yield from (f"the pin to {pin.work_center}" for pin in self.pins)
        yield from (f"the bar from {bar.work_center}" for bar in self.bars)
        yield from (f"the training for {training.work_center}" for training in self.trainings)
        yield from (change.noun for change in self.upcoming)

    @property
    def operators(self) -> set[str]:
        """The ids of the operators who have some arrangement."""
        return {item.operator for _, items in self for item in items}

    @property
    def joiners(self) -> set[str]:
        """The ids of the operators whose joining is dated ahead."""
        return {change.operator for change in self.upcoming if change.change == "join"}

    def pin_of(self, operator: str) -> str | None:
        """The work center that an operator is pinned to, if any."""
        return next((pin.work_center for pin in self.pins if pin.operator == operator), None)

    def training_of(self, pair: OperatorAtCenter) -> Training | None:
        return next((each for each in self.trainings if each.key == pair.key), None)

    def _with(self, **lists: list[Any]) -> Self:
        return self.model_validate(dict(self, **lists))


def _other_than(item: object, items: list[Any]) -> list[Any]:
    return [each for each in items if each != item]
