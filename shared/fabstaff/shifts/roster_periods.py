"""Each operator's crew, center and qualifications from day to day, as a plan expects them."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import DatedChange, Join, Leave, Transfer
from fabstaff.staffing.people.carryover import PlanCarryover, operator_status
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.people.skills import to_skills_row
from fabstaff.staffing.plan import OperatorSkills, Plan, PlannedChange


class RosterPeriod(NamedTuple):
    """An operator's crew, center and qualifications from some day on."""

    since: date
    person: OperatorSkills | None
    """The operator's row of the skills matrix, or None while they are not on the roster."""
    provisional: bool = False
    """Whether the center is only expected, so that the plan of that day will settle it."""
    ready: date | None = None
    """The first day on which a trainee works at the center."""


def roster_periods(fab: FabSettings, plan: Plan) -> dict[str, list[RosterPeriod]]:
    """Each operator's periods: today's assignment, then the dated and the planned changes."""
    ready = {assignment.operator: assignment.ready for assignment in plan.assignments}
    periods = {
        person.operator: [RosterPeriod(date.min, person, person.away, ready.get(person.operator))]
        for person in plan.people
    }
    looks_ahead = _looks_ahead(fab, plan)
    # The sort is stable, so an operator joins before the plan gives them a center on that day.
    changes: list[DatedChange | PlannedChange] = [
        *plan.arrangements.upcoming,
        *plan.planned_changes,
    ]
    for change in sorted(changes, key=_day_of):
        own = periods.setdefault(change.operator, [RosterPeriod(date.min, None)])
        day, person = _day_of(change), own[-1].person
        match change:
            case Join(joiner=joiner) if person is None:
                status = operator_status(
                    joiner, PlanCarryover(), {}, day, fab.qualifications.lapse_days
                )
                person = to_skills_row(status, center_of={})
                if looks_ahead:  # a planned change gives the joiner's center, if there is one
                    person = person.model_copy(update={"work_center": None})
                own.append(RosterPeriod(day, person, provisional=True))
            case Transfer(crew=crew) if person and crew != person.crew:
                person = person.model_copy(update={"crew": crew})
                own.append(own[-1]._replace(since=day, person=person, provisional=True))
            case Leave():
                own.append(RosterPeriod(day, None))
            case PlannedChange() if person:
                person = _after(change, person)
                own.append(RosterPeriod(day, person, provisional=True, ready=change.ready))
    return periods if looks_ahead else _with_guessed_centers(fab, plan, periods)


def _looks_ahead(fab: FabSettings, plan: Plan) -> bool:
    """Whether a plan has placed those who join or return, which it does if it has periods.

    A plan that an earlier release stored has no periods whatever the settings, and no `made_on`.
    """
    has_periods = plan.made_on is not None and fab.planning.period_days < plan.days
    return has_periods or bool(plan.planned_changes)


def _day_of(change: DatedChange | PlannedChange) -> date:
    return change.day if isinstance(change, PlannedChange) else change.effective


def _after(change: PlannedChange, person: OperatorSkills) -> OperatorSkills:
    """An operator's row after a planned change. Only a completed training will qualify them."""
    qualified = dict(person.qualified)
    if change.to in qualified:
        if change.needs_training:
            del qualified[change.to]
        else:  # it cannot lapse while they work there, but it can expire
            qualified[change.to] = person.expires.get(change.to)
    return person.model_copy(update={"work_center": change.to, "qualified": qualified})


def _with_guessed_centers(
    fab: FabSettings, plan: Plan, periods: dict[str, list[RosterPeriod]]
) -> dict[str, list[RosterPeriod]]:
    """The periods, with a likely center for each operator who joins or returns."""
    constraints = AssignmentConstraints.of(plan.arrangements)
    saves = {(level.work_center, level.crew): level.next_position_saves for level in plan.staffing}
    instant = {center.id for center in fab.work_centers if not fab.training_days_at(center)}

    def likely_centers(person: OperatorSkills) -> Iterator[str | None]:
        yield constraints.pins.get(person.operator)
        if person.work_center in person.qualified:
            yield person.work_center
        yield from sorted(person.qualified, key=lambda c: -saves.get((c, person.crew), 0))
        if person.work_center in instant:
            yield person.work_center  # as a trainee

    def guessed(period: RosterPeriod) -> RosterPeriod:
        if not (person := period.person) or not person.away:  # a joiner's row is away too
            return period
        centers = (c for c in likely_centers(person) if c and c in fab.center_ids)
        center = next((c for c in centers if constraints.is_allowed(person.operator, c)), None)
        return period._replace(person=person.model_copy(update={"work_center": center}))

    return {who: [guessed(period) for period in own] for who, own in periods.items()}
