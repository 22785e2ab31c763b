"""The operators as one way of staffing leaves them: their centers, training and qualifications."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

from fabstaff.fab.roster import Operator, Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.workforce import Workforce
from fabstaff.forecasting.forecast import LastWorked
from fabstaff.staffing.lending import Lendable

Centers = Mapping[str, str]
"""The work center of each operator who has one."""


def roster_as_of(
    first_day: date, export: Roster, logged: Iterable[LastWorked], fab: FabSettings
) -> Roster:
    """An export with only the days last worked that were past on `first_day`, the log's included.

    A center that needs no operator counts as no center, as it does in a plan.
    """
    in_log = {(worked.operator, worked.work_center): worked.day for worked in logged}

    def rewound(person: Operator) -> Operator:
        last_worked = {}
        for center in person.qualified:
            days = person.last_worked.get(center), in_log.get((person.operator, center))
            if past := [day for day in days if day and day < first_day]:
                last_worked[center] = max(past)
        center_now = person.work_center if person.work_center in fab.center_ids else None
        return person.model_copy(update={"last_worked": last_worked, "work_center": center_now})

    return Roster(operators=[rewound(person) for person in export.operators])


@dataclass
class DayWorked:
    """What the operators did on one day."""

    working: Counter[tuple[str | None, str]] = field(default_factory=Counter)
    """The operators who were not in training, by crew and center."""
    lendable: defaultdict[str | None, Counter[Lendable]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    """By crew, the qualified operators who could have been lent to another center."""
    training_costs: list[float] = field(default_factory=list)
    """The cost of each training that began."""
    reassignments: int = 0


class People:
    """A roster that follows daily assignments. Call `morning` and then `work` for each day."""

    def __init__(self, fab: FabSettings, roster: Roster) -> None:
        self._fab, self._centers = fab, {center.id: center for center in fab.work_centers}
        self._index = {center: number for number, center in enumerate(fab.center_ids)}
        self._people = {person.operator: person for person in roster.operators}
        self._training_left: dict[tuple[str, str], int] = {}

    def morning(self, day: date) -> Workforce:
        """Record finished trainings and ended qualifications, and return what a planner is told."""
        for (operator, center), left in list(self._training_left.items()):
            if not left:
                del self._training_left[operator, center]
                self._people[operator] = self._people[operator].qualified_for(center, day)
        self._people = {who: self._still_valid(person, day) for who, person in self._people.items()}
        # The export lists an undated qualification as held after the last day, so it cannot lapse.
        told = [
            p.model_copy(update={"last_worked": dict.fromkeys(p.qualified, day) | p.last_worked})
            for p in self._people.values()
        ]
        return Workforce.of(Roster(operators=told), day)

    def _still_valid(self, person: Operator, day: date) -> Operator:
        unused_since = day - timedelta(self._fab.qualifications.lapse_days)
        ended = {center for center, expires in person.expires.items() if expires <= day}
        ended |= {
            center
            for center, worked in person.last_worked.items()
            if worked <= unused_since and center != person.work_center
        }
        if not ended:
            return person
        return person.model_copy(
            update={
                "qualified": [center for center in person.qualified if center not in ended],
                "expires": {c: until for c, until in person.expires.items() if c not in ended},
                "last_worked": {
                    c: last for c, last in person.last_worked.items() if c not in ended
                },
            }
        )

    def work(self, day: date, centers: Centers) -> DayWorked:
        """Put the operators who are employed on `day` at these centers."""
        done = DayWorked()
        for operator, center in centers.items():
            if not (person := self._people[operator]).is_employed(day):
                continue
            if center != person.work_center:
                done.reassignments += person.work_center is not None
                person = person.model_copy(update={"work_center": center})
            if center in person.last_worked:
                person = person.model_copy(
                    update={"last_worked": person.last_worked | {center: day}}
                )
            self._people[operator] = person
            if center in person.qualified or not self._train(person, center, done):
                done.working[person.crew, center] += 1
            if center in person.qualified and len(person.qualified) > 1:
                done.lendable[person.crew][self._lendable(person, center)] += 1
        return done

    def _lendable(self, person: Operator, center: str) -> Lendable:
        others = (self._index[c] for c in person.qualified if c != center and c in self._index)
        return Lendable(self._index[center], tuple(others))

    def _train(self, person: Operator, center: str, done: DayWorked) -> bool:
        """Begin or go on with a training, and say whether it takes up the day."""
        key, settings = (person.operator, center), self._centers[center]
        if key not in self._training_left:
            self._training_left[key] = self._fab.training_days_at(settings)
            done.training_costs.append(person.training.get(center, self._fab.training_at(settings)))
        if not self._training_left[key]:
            return False
        self._training_left[key] -= 1
        return True
