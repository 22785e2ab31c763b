"""Who is qualified for what, and until when."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date, timedelta

from fabstaff.fab.roster import Operator
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Leave
from fabstaff.staffing.bulk import unchecked
from fabstaff.staffing.people.carryover import OperatorStatus, TrainingProgress
from fabstaff.staffing.plan import Lapse, OperatorSkills, Plan

_skills_row = unchecked(OperatorSkills)


def to_skills_row(status: OperatorStatus, center_of: Mapping[str, str | None]) -> OperatorSkills:
    """An operator's row of the skills matrix. An operator who is not in `center_of` is away."""
    operator, who, trained = status.operator, status.operator.operator, status.trained
    qualified: dict[str, date | None] = {c: status.lapses[c] for c in sorted(status.qualified)}
    if (center := center_of.get(who)) in qualified:
        qualified[center] = operator.expires.get(center)
    return _skills_row(
        operator=who,
        crew=operator.crew,
        name=operator.name,
        work_center=center_of.get(who, status.current),
        away=who not in center_of,
        qualified=qualified,
        lapsed=sorted(status.lapses.keys() - qualified.keys()),
        training=operator.training,
        expires=operator.expires,
        days_trained={c: progress.days for c, progress in trained.items()} if trained else {},
        phone=operator.phone,
    )


def planned_centers(plan: Plan) -> dict[str, dict[date, str | None]]:
    """For each operator with planned changes, the center from each of their days."""
    planned = defaultdict[str, dict[date, str | None]](dict)
    for change in plan.planned_changes:
        planned[change.operator][change.day] = change.to
    return dict(planned)


def statuses_in(plan: Plan) -> list[OperatorStatus]:
    """Each operator's status from their row, so that a published plan is enough to plan again."""
    planned = planned_centers(plan)

    def status(person: OperatorSkills) -> OperatorStatus:
        operator = Operator(
            operator=person.operator,
            qualified=list(person.qualified),
            crew=person.crew,
            name=person.name,
            training=person.training,
            expires=person.expires,
            phone=person.phone,
        )
        return newcomer(operator)._replace(
            current=person.work_center,
            lapses={center: day or date.max for center, day in person.qualified.items()},
            trained={
                center: TrainingProgress(days=days, last=plan.start)
                for center, days in person.days_trained.items()
            },
            planned=planned.get(person.operator, {}),
        )

    return list(map(status, plan.people))


def newcomer(operator: Operator) -> OperatorStatus:
    """The status of an operator who has no center yet, and whose qualifications are all valid."""
    lapses = dict.fromkeys(operator.qualified, date.max)
    return OperatorStatus(operator, None, list(lapses), {}, {}, lapses, trained={}, planned=None)


def coming_lapses(fab: FabSettings, plan: Plan, today: date) -> list[Lapse]:
    """The qualifications that end soon enough to warn of, soonest first.

    A certificate's warning also allows for the training time, and covers the whole horizon.
    """
    soon = today + timedelta(days=fab.qualifications.warn_days)
    last_day = plan.start + timedelta(days=plan.days - 1)
    in_time = {
        center.id: max(soon + timedelta(days=fab.training_days_at(center)), last_day)
        for center in fab.work_centers
    }
    leaves = {c.operator: c.effective for c in plan.arrangements.upcoming if isinstance(c, Leave)}
    lapses = [
        Lapse(operator=person.operator, work_center=center, day=day, expires=expires)
        for person in plan.people
        for center, day in person.qualified.items()
        if day and center in in_time
        if day <= (in_time[center] if (expires := person.expires.get(center) == day) else soon)
        if day < leaves.get(person.operator, date.max)
    ]
    return sorted(lapses, key=lambda lapse: lapse.day)
