"""Who is qualified for what, and until when."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from fabstaff.fab.roster import Operator
from fabstaff.fab.settings import FabSettings
from fabstaff.staffing.people.carryover import OperatorStatus
from fabstaff.staffing.plan import Lapse, OperatorSkills


def to_skills_row(status: OperatorStatus, center_of: Mapping[str, str | None]) -> OperatorSkills:
    """An operator's row of the skills matrix. An operator who is not in `center_of` is away."""
    operator = status.operator
    center = center_of.get(operator.operator)
    return OperatorSkills(
        operator=operator.operator,
        crew=operator.crew,
        name=operator.name,
        work_center=center_of.get(operator.operator, status.current),
        away=operator.operator not in center_of,
        qualified={c: None if c == center else status.lapses[c] for c in sorted(status.qualified)},
        lapsed=sorted(status.lapses.keys() - status.qualified),
        training=operator.training,
    )


def from_skills_row(person: OperatorSkills) -> OperatorStatus:
    """An operator's status from their row, so that a published plan is enough to plan again."""
    operator = Operator(
        operator=person.operator,
        qualified=list(person.qualified),
        crew=person.crew,
        name=person.name,
        training=person.training,
    )
    return replace(newcomer(operator), current=person.work_center)


def newcomer(operator: Operator) -> OperatorStatus:
    """The status of an operator who has no center yet, and whose qualifications are all valid."""
    lapses = dict.fromkeys(operator.qualified, date.max)
    return OperatorStatus(operator, None, list(lapses), worked={}, listed={}, lapses=lapses)


def coming_lapses(fab: FabSettings, people: list[OperatorSkills], today: date) -> list[Lapse]:
    """The qualifications that lapse within `qualifications.warn_days`, soonest first."""
    centers, soon = set(fab.center_ids), today + timedelta(days=fab.qualifications.warn_days)
    lapses = (
        Lapse(operator=person.operator, work_center=center, day=day)
        for person in people
        for center, day in person.qualified.items()
        if day and day <= soon and center in centers
    )
    return sorted(lapses, key=lambda lapse: lapse.day)
