"""Each operator over the days of a sheet: their crew, their center and when they are away."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from fabstaff.fab.absences import Absence, spells
from fabstaff.fab.calendar import Slot, days_from, slots_of
from fabstaff.fab.settings import Fab
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.shifts.history import Decline, Logbook, Worked
from fabstaff.shifts.working_time import Objection, Timetable
from fabstaff.staffing.people.carryover import Past, standing
from fabstaff.staffing.people.constraints import Terms
from fabstaff.staffing.people.skills import person_of
from fabstaff.staffing.plan import Person, Plan

_LONGEST_REST = 8  # days; no rule about rest looks further


class Stint(NamedTuple):
    """An operator as they are from some day on."""

    since: date
    person: Person | None
    """None while they are not on the roster."""
    provisional: bool = False


@dataclass
class Member:
    id: str
    stints: list[Stint]
    absences: list[Absence]
    declines: list[Decline]
    terms: Terms
    timetable: Timetable

    def on(self, day: date) -> Stint:
        return next(stint for stint in reversed(self.stints) if stint.since <= day)

    def is_absent(self, day: date) -> bool:
        return any(absence.covers(day) for absence in self.absences)

    def is_qualified(self, center: str, day: date) -> bool:
        person = self.on(day).person
        return bool(person and day < (person.qualified.get(center, day) or date.max))

    def unavailable(self, slot: Slot, center: str) -> Objection | None:
        """What keeps them from a center, the rules on working time aside."""
        if self.is_absent(slot.day):
            return Objection.ABSENT
        if any(decline.covers(slot.day, slot.shift) for decline in self.declines):
            return Objection.DECLINED
        return None if self.terms.allow(self.id, center) else Objection.RESTRICTED

    def objection(self, slot: Slot, center: str) -> Objection | None:
        return self.unavailable(slot, center) or self.timetable.objection(slot)

    def strain(self, fab: Fab, slot: Slot) -> Objection | None:
        """The rule that a regular shift breaks, because they worked with another crew before."""
        person, timetable = self.on(slot.day).person, self.timetable
        if not person or not (crew := person.crew) or crew not in crews_on(fab, slot):
            return None
        earlier = [each for each in timetable.shifts if each.starts < slot.starts]
        if any(timetable.too_close(s, slot) and crew not in crews_on(fab, s) for s in earlier):
            return Objection.REST
        runs = timetable.overlong_runs(slot.day, {slot.day, *(each.day for each in earlier)})
        if any(fab.shifts.worked_by(crew, day) is None for run in runs for day in run):
            return Objection.RUN
        return None


def crews_on(fab: Fab, slot: Slot) -> list[str]:
    return [crew for crew in fab.shifts.crews if fab.shifts.worked_by(crew, slot.day) == slot.shift]


def staff_of(fab: Fab, plan: Plan, logbook: Logbook, days: list[date]) -> list[Member]:
    """Everyone on the roster or about to be, in order of id, with their regular shifts."""
    terms, absences = Terms.of(plan.arrangements), spells(plan.arrangements.absences)
    declines = defaultdict(list)
    for decline in logbook.declined:
        declines[decline.operator].append(decline)
    staff = {
        who: Member(
            who, stints, absences.get(who, []), declines[who], terms, Timetable(fab.sheet, [], [])
        )
        for who, stints in sorted(_stints(fab, plan, terms).items())
    }
    for worked in logbook.worked:
        record(worked, staff)

    # Where the logbook is silent, the crews' patterns stand for the past as well.
    logged = {worked.slot for worked in logbook.worked}
    margin = max(fab.sheet.max_consecutive_days, _LONGEST_REST)
    for day in days_from(days[0] - timedelta(days=margin), len(days) + 2 * margin):
        works = {
            crew: s for s in slots_of(fab, day) if s not in logged for crew in crews_on(fab, s)
        }
        for member in staff.values():
            person = member.on(day).person
            if person and person.crew in works and not member.is_absent(day):
                member.timetable.shifts.append(works[person.crew])
    return list(staff.values())


def record(worked: Worked, staff: Mapping[str, Member]) -> None:
    for who in staff.keys() & worked.regular:
        staff[who].timetable.shifts.append(worked.slot)
    for who in staff.keys() & worked.called:
        staff[who].timetable.add_call(worked.slot)


def _stints(fab: Fab, plan: Plan, terms: Terms) -> dict[str, list[Stint]]:
    worth = {(level.work_center, level.crew): level.next_position_saves for level in plan.staffing}

    def provisional(since: date, person: Person) -> Stint:
        def centers() -> Iterator[str | None]:
            yield terms.pins.get(person.operator)
            usable = [center for center in person.qualified if terms.allow(person.operator, center)]
            yield person.work_center if person.work_center in usable else None
            yield from sorted(usable, key=lambda center: -worth.get((center, person.crew), 0))
            if person.work_center and terms.allow(person.operator, person.work_center):
                yield person.work_center  # as a trainee

        center = next((center for center in centers() if center in fab.center_ids), None)
        return Stint(since, person.model_copy(update={"work_center": center}), provisional=True)

    stints = {
        person.operator: [provisional(date.min, person) if person.away else Stint(date.min, person)]
        for person in plan.people
    }
    for change in plan.arrangements.upcoming:
        own = stints.setdefault(change.operator, [Stint(date.min, None)])
        day, person = change.effective, own[-1].person
        match change:
            case Join(joiner=joiner) if person is None:
                newcomer = standing(joiner, Past(), {}, day, fab.qualifications.lapse_days)
                own.append(provisional(day, person_of(newcomer, posts={})))
            case Transfer(crew=crew) if person and crew != person.crew:
                own.append(provisional(day, person.model_copy(update={"crew": crew})))
            case Leave():
                own.append(Stint(day, None))
    return stints
