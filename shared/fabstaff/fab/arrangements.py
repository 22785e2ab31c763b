"""Absences, pins, bars, trainings and dated changes. A new roster export leaves them in force."""

from collections.abc import Callable, Collection
from datetime import date, timedelta
from typing import Annotated, Any, Literal, Self

from fabstaff.errors import InputError, list_some
from fabstaff.fab import limits
from fabstaff.fab.absences import Absence, spells
from fabstaff.fab.upcoming import DatedChange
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

    def with_absence(self, absence: Absence) -> Self:
        return self._with(absences=[*_other_than(absence, self.absences), absence])

    def with_return(self, operator: str, day: date) -> Self:
        """End an operator's absence before `day`, or cancel one that would begin on `day`."""
        own = [absence for absence in self.absences if absence.operator == operator]
        if not (ended := [absence for absence in own if absence.covers(day)]):
            others = f" They are away {list_some([str(absence) for absence in own])}." * bool(own)
            raise InputError(f"operator {operator} is not absent on {day}.{others}")
        eve = day - timedelta(days=1)
        cut = [a.model_copy(update={"last": eve}) for a in ended if a.first < day]
        return self._with(absences=[a for a in self.absences if a not in ended] + cut)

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

    def with_upcoming(self, change: DatedChange) -> Self:
        upcoming = [*_other_than(change, self.upcoming), change]
        return self._with(upcoming=sorted(upcoming, key=lambda change: change.effective))

    def without_upcoming(self, operator: str) -> Self:
        others = [change for change in self.upcoming if change.operator != operator]
        if len(others) == len(self.upcoming):
            raise InputError(f"operator {operator} has no change dated ahead")
        return self._with(upcoming=others)

    def with_early_start(self, operator: str) -> Self:
        """Drop the join that an operator was waiting for, as they have joined now."""
        own = (c for c in self.upcoming if c.operator == operator and c.change != "crew")
        first = next(own, None)
        return self.keeping_upcoming(lambda change: change is not first or change.change != "join")

    def keeping_upcoming(self, keep: Callable[[DatedChange], bool]) -> Self:
        """The arrangements with only the dated changes that pass a test."""
        return self._with(upcoming=list(filter(keep, self.upcoming)))

    def still_relevant(self, operators: Collection[str], today: date) -> Self:
        """The arrangements that are not over, of these operators and those about to join."""
        upcoming = [change for change in self.upcoming if change.effective > today]
        people = {*operators, *(change.operator for change in upcoming if change.change == "join")}
        # The earlier parts of a spell stay with it, since they may be what makes it long.
        unfinished = {
            operator: min((spell.first for spell in own if spell.reaches(today)), default=date.max)
            for operator, own in spells(self.absences).items()
        }
        absences = [a for a in self.absences if a.first >= unfinished[a.operator]]
        return self._with(absences=absences, upcoming=upcoming).about(people)

    def about(self, operators: Collection[str]) -> Self:
        """The arrangements of these operators only."""
        return self._with(
            **{kind: [e for e in items if e.operator in operators] for kind, items in self}
        )

    def together_with(self, others: Self) -> Self:
        """These arrangements combined with others. Of changes on one day, these come first."""
        lists = {kind: [*items, *getattr(others, kind)] for kind, items in self}
        lists["upcoming"].sort(key=lambda change: change.effective)
        return self._with(**lists)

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
