"""The facts about each operator that a plan rests on, in a form that can be compared."""

from collections import defaultdict
from collections.abc import Collection

from fabstaff.fab.absences import spells
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Join, Transfer
from fabstaff.fab.workforce import Workforce

Facts = dict[str, dict[str, str]]
"""By operator, and by subject. A fact that does not hold is left out."""


def facts_of(workforce: Workforce, fab: FabSettings, only: Collection[str] | None) -> Facts:
    """The facts about some operators, or about all. A short absence does not bear on a plan."""
    facts = defaultdict[str, dict[str, str]](dict)
    for person in workforce.roster.operators:
        if only is None or person.operator in only:
            own = facts[person.operator]
            own["crew"] = person.crew or ""
            own |= {f"qualified for {center}": "yes" for center in person.qualified}
            own |= {f"expires at {center}": str(day) for center, day in person.expires.items()}
    arranged = workforce.arrangements if only is None else workforce.arrangements.about(only)
    for pin in arranged.pins:
        facts[pin.operator]["pin"] = pin.work_center
    for bar in arranged.bars:
        facts[bar.operator][f"barred from {bar.work_center}"] = "yes"
    for training in arranged.trainings:
        if training.status == "started":
            facts[training.operator][f"trains for {training.work_center}"] = "yes"
    for change in arranged.upcoming:
        own, subject = facts[change.operator], f"{change.change} ahead"
        own[subject] = own.get(subject, "") + change.in_words(ahead=True)
    for who, absences in spells(arranged.absences).items():
        if long := [f"{each.first} to {each.last}" for each in absences if each.is_long(fab)]:
            facts[who]["away"] = ", ".join(long)
    return dict(facts)


def crews_of(workforce: Workforce) -> dict[str, list[str]]:
    """Each operator's crew, and then those that they are due to be in. No crew is ""."""
    crews = {person.operator: [person.crew or ""] for person in workforce.roster.operators}
    for change in workforce.arrangements.upcoming:
        if isinstance(change, Join | Transfer):
            crew = change.joiner.crew if isinstance(change, Join) else change.crew
            crews.setdefault(change.operator, []).append(crew or "")
    return crews
