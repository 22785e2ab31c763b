"""The skills matrix as a table for people."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import Self

from rich.console import RenderableType

from fabstaff.fab.values import ValueObject
from fabstaff.staffing.plan import Assignment, Lapse, OperatorSkills, Plan, PlannedChange
from fabstaff_cli.views.planned import in_words
from fabstaff_cli.views.tables import table, who


class Skills(ValueObject):
    """The skills matrix as `show skills --json` prints it: the parts of a plan that it needs."""

    people: list[OperatorSkills]
    lapses: list[Lapse]
    trainees: list[Assignment]
    """The assignments that need training."""
    planned_changes: list[PlannedChange]

    @classmethod
    def of(cls, plan: Plan) -> Self:
        return cls(
            people=plan.people,
            lapses=plan.lapses,
            trainees=[each for each in plan.assignments if each.needs_training],
            planned_changes=plan.planned_changes,
        )


def skills_view(skills: Skills) -> Iterator[RenderableType]:
    lapsing, expiring, planned = (defaultdict[str, list[str]](list) for _ in range(3))
    for lapse in skills.lapses:
        ending = expiring if lapse.expires else lapsing
        ending[lapse.operator].append(f"{lapse.work_center} on {lapse.day}")
    for change in skills.planned_changes:
        planned[change.operator].append(f"{change.day}: {in_words(change)}")
    ready = {trainee.operator: trainee.ready for trainee in skills.trainees}

    def row(person: OperatorSkills) -> list[str]:
        center = "away" if person.away else person.work_center or "-"
        return [
            who(person),
            person.crew or "",
            center + ready_on(ready.get(person.operator)),
            ", ".join(person.qualified),
            ", ".join(lapsing[person.operator]),
            ", ".join(expiring[person.operator]),
            ", ".join(person.lapsed),
            "; ".join(planned[person.operator]),
        ]

    ends = ["Will lapse soon", "Certificate expires", "Has lapsed"]
    headers = ["Operator", "Crew", "Works at", "Qualified", *ends, "Planned"]
    yield table(headers, map(row, skills.people))


def ready_on(day: date | None) -> str:
    return f", ready on {day}" if day else ""
