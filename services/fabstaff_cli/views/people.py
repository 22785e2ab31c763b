"""The skills matrix and the floor's arrangements as tables for people."""

from collections.abc import Iterator

from rich.console import RenderableType

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.values import ValueObject
from fabstaff.staffing.plan import Lapse, OperatorSkills
from fabstaff_cli.views.tables import table, who


class Skills(ValueObject):
    """The skills matrix as `show skills --json` prints it: a plan's `people` and `lapses`."""

    people: list[OperatorSkills]
    lapses: list[Lapse]


def skills_view(skills: Skills) -> Iterator[RenderableType]:
    lapsing = {(lapse.operator, lapse.work_center) for lapse in skills.lapses}

    def row(person: OperatorSkills) -> list[str]:
        soon = [(c, day) for c, day in person.qualified.items() if (person.operator, c) in lapsing]
        return [
            who(person),
            person.crew or "",
            "away" if person.away else person.work_center or "-",
            ", ".join(person.qualified),
            ", ".join(f"{center} on {day}" for center, day in soon),
            ", ".join(person.lapsed),
        ]

    headers = ["Operator", "Crew", "Works at", "Qualified", "Will lapse soon", "Has lapsed"]
    yield table(headers, map(row, skills.people))


def arrangements_view(arranged: Arrangements) -> Iterator[RenderableType]:
    lines = [
        *(f"{absence.operator} is absent {absence}" for absence in arranged.absences),
        *(f"{pin.operator} is pinned to {pin.work_center}" for pin in arranged.pins),
        *(f"{bar.operator} is barred from {bar.work_center}" for bar in arranged.bars),
        *(
            f"{each.operator} has training for {each.work_center}, {each.status} on {each.since}"
            + (f" and due on {each.due}" if each.due else "")
            for each in arranged.trainings
        ),
        *(change.in_words(ahead=True) for change in arranged.upcoming),
    ]
    yield from lines or ["There are no absences, pins, bars, trainings or changes dated ahead."]
