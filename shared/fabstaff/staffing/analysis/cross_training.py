"""Who could stand in for whom, and whom to cross-train so that someone can."""

from collections import defaultdict
from collections.abc import Iterator
from math import inf

from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Money, Name, ValueObject
from fabstaff.staffing.money import money
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.plan import OperatorSkills, Plan, StaffingLevel


class SinglePointOfFailure(ValueObject):
    """A center that a crew needs staffed, and that only one of the crew may work at."""

    work_center: Name
    crew: Name | None
    operator: Name
    name: Name | None = None


class CrossTraining(ValueObject):
    """A recommendation to train one operator for one work center."""

    operator: Name
    name: Name | None = None
    work_center: Name
    crew: Name | None
    saves: Money
    """The overtime saved over the horizon, in the case that `reason` describes."""
    reason: str


class CrossTrainingAdvisor:
    """Finds a plan's single points of failure, and whom to cross-train.

    It asks what a crew could do at once, with no time to train, if a center lost an operator.
    """

    def __init__(self, fab: FabSettings, plan: Plan) -> None:
        self._training = {center.id: fab.training_at(center) for center in fab.work_centers}
        self._plan, self._constraints = plan, AssignmentConstraints.of(plan.arrangements)
        self._levels = {(level.work_center, level.crew): level for level in plan.staffing}
        self._crews = defaultdict[str | None, list[OperatorSkills]](list)
        for person in plan.people:
            if not person.away:
                self._crews[person.crew].append(person)

    def single_points_of_failure(self) -> Iterator[SinglePointOfFailure]:
        for (center, crew), level in self._levels.items():
            if sole := self._sole_operator(level):
                yield SinglePointOfFailure(
                    work_center=center, crew=crew, operator=sole.operator, name=sole.name
                )

    def _sole_operator(self, level: StaffingLevel) -> OperatorSkills | None:
        able = [p for p in self._allowed(level) if level.work_center in p.qualified]
        return able[0] if len(able) == 1 and (level.p_star or level.last_position_saves) else None

    def to_train(self) -> Iterator[CrossTraining]:
        """Whom to train: first those whom the plan trains, then the stand-ins worth most."""
        plan = self._plan
        begun = {training.key for training in plan.arrangements.trainings}
        begun |= {(p.operator, center) for p in plan.people for center in p.days_trained}
        planned = [*sorted(self._trained_today(), key=lambda t: -t.saves), *self._trained_later()]
        busy = {operator for operator, _ in begun}
        named = set[str]()
        for training in planned:
            if (
                training.operator,
                training.work_center,
            ) not in begun and training.operator not in named:
                named.add(training.operator)
                yield training

        learning = begun | {(training.operator, training.work_center) for training in planned}
        leavers = {each.operator for each in plan.arrangements.upcoming if each.change == "leave"}
        busy |= named | leavers
        levels = [
            level
            for level in self._plan.staffing
            if level.assigned
            and not any(
                (p.operator, level.work_center) in learning for p in self._crews[level.crew]
            )
        ]
        for level in sorted(levels, key=lambda level: self._urgency(level, busy), reverse=True):
            if stand_in := self._stand_in(level, busy):
                busy.add(stand_in.operator)
                yield stand_in

    def _trained_today(self) -> Iterator[CrossTraining]:
        for each in self._plan.assignments:
            if each.needs_training:
                level = self._levels[each.work_center, each.crew]
                yield CrossTraining(
                    operator=each.operator,
                    name=each.name,
                    work_center=each.work_center,
                    crew=each.crew,
                    saves=each.saving.amount if each.saving else level.last_position_saves,
                    reason="The plan assigns them there.",
                )

    def _trained_later(self) -> Iterator[CrossTraining]:
        for each in self._plan.planned_changes:
            if each.needs_training and each.to and each.saving:
                yield CrossTraining(
                    operator=each.operator,
                    name=each.name,
                    work_center=each.to,
                    crew=each.crew,
                    saves=each.saving.amount,
                    reason=f"The plan has them start training there on {each.day}.",
                )

    def _urgency(self, level: StaffingLevel, busy: set[str]) -> tuple[bool, float]:
        stand_in = self._stand_in(level, busy)
        return bool(self._sole_operator(level)), stand_in.saves if stand_in else 0

    def _stand_in(self, level: StaffingLevel, busy: set[str]) -> CrossTraining | None:
        center, sole = level.work_center, self._sole_operator(level)
        others = [person for person in self._allowed(level) if person.work_center != center]
        learners = [p for p in others if center not in p.qualified and p.operator not in busy]
        if not learners:
            return None
        # A lapsed qualification is the quickest to regain.
        learner = min(
            learners,
            key=lambda p: (self._loss_without(p), center not in p.lapsed, len(p.qualified)),
        )
        stand_ins = (self._loss_without(person) for person in others if center in person.qualified)
        loss = min([level.last_position_saves, *stand_ins])
        saves = round(max(0, loss - self._loss_without(learner)), 2)
        if not (sole or saves > learner.training.get(center, self._training[center])):
            return None
        days = self._plan.days
        reason = (
            f"If {center} lost an operator, this stand-in would save "
            f"{money(saves, self._plan.cost.currency)} over {days} day{'s' * (days != 1)}."
        )
        if sole:
            reason = f"Only {sole.operator} is qualified. {reason if saves else ''}".strip()
        return CrossTraining(
            operator=learner.operator,
            name=learner.name,
            work_center=center,
            crew=level.crew,
            saves=saves,
            reason=reason,
        )

    def _allowed(self, level: StaffingLevel) -> list[OperatorSkills]:
        crew = self._crews[level.crew]
        return [
            person
            for person in crew
            if self._constraints.is_allowed(person.operator, level.work_center)
        ]

    def _loss_without(self, person: OperatorSkills) -> float:
        """What an operator's own center would lose if the operator stood in elsewhere."""
        if (level := self._levels.get((person.work_center or "", person.crew))) is None:
            return 0
        return inf if level.assigned <= level.min_operators else level.last_position_saves
