"""Who is qualified for what, and until when."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

from fabstaff.fab.roster import Operator
from fabstaff.fab.settings import Fab
from fabstaff.staffing.people.carryover import Standing
from fabstaff.staffing.plan import Lapse, Person


def person_of(member: Standing, posts: Mapping[str, str | None]) -> Person:
    """`posts` has everyone in the plan, and so nobody who is away."""
    operator = member.operator
    post = posts.get(operator.operator)
    return Person(
        operator=operator.operator,
        crew=operator.crew,
        name=operator.name,
        work_center=posts.get(operator.operator, member.current),
        away=operator.operator not in posts,
        qualified={c: None if c == post else member.lapses[c] for c in sorted(member.qualified)},
        lapsed=sorted(member.lapses.keys() - member.qualified),
        training=operator.training,
    )


def standing_of(person: Person) -> Standing:
    """The way back, so that a published plan is all it takes to plan again on the same day."""
    operator = Operator(
        operator=person.operator,
        qualified=list(person.qualified),
        crew=person.crew,
        name=person.name,
        training=person.training,
    )
    return replace(newcomer(operator), current=person.work_center)


def newcomer(operator: Operator) -> Standing:
    """Someone with no center yet, all of whose qualifications hold."""
    lapses = dict.fromkeys(operator.qualified, date.max)
    return Standing(operator, None, list(lapses), worked={}, listed={}, lapses=lapses)


def coming_lapses(fab: Fab, people: list[Person], today: date) -> list[Lapse]:
    centers, soon = set(fab.center_ids), today + timedelta(days=fab.qualifications.warn_days)
    lapses = (
        Lapse(operator=person.operator, work_center=center, day=day)
        for person in people
        for center, day in person.qualified.items()
        if day and day <= soon and center in centers
    )
    return sorted(lapses, key=lambda lapse: lapse.day)
