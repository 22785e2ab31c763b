"""Each operator over the days of a sheet: their crew, their center and when they are away."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta

from fabstaff.fab.absences import Absence, spells
from fabstaff.fab.calendar import Slot, days_from, slots_of
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.entries import Decline
from fabstaff.shifts.history import ShiftHistory, Worked
from fabstaff.shifts.roster_periods import RosterPeriod, roster_periods
from fabstaff.shifts.working_time import Ineligibility, OperatorSchedule
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.plan import Plan

_LONGEST_REST = 8  # days; no rule about rest looks further


@dataclass
class SheetOperator:
    """One operator over the days of a sheet, with all that decides whether they can be called."""

    id: str
    periods: list[RosterPeriod]
    absences: list[Absence]
    declines: list[Decline]
    constraints: AssignmentConstraints
    schedule: OperatorSchedule

    def on(self, day: date) -> RosterPeriod:
        """The roster period that holds a day."""
        return next(period for period in reversed(self.periods) if period.since <= day)

    def is_absent(self, day: date) -> bool:
        return any(absence.covers(day) for absence in self.absences)

    def is_qualified(self, center: str, day: date) -> bool:
        person = self.on(day).person
        return bool(person and day < (person.qualified.get(center, day) or date.max))

    def unavailability(self, slot: Slot, center: str) -> Ineligibility | None:
        """What keeps the operator from a center on a shift, working-time rules aside, or None."""
        if self.is_absent(slot.day):
            return Ineligibility.ABSENT
        if any(decline.covers(slot.day, slot.shift) for decline in self.declines):
            return Ineligibility.DECLINED
        return None if self.constraints.is_allowed(self.id, center) else Ineligibility.RESTRICTED

    def ineligibility(self, slot: Slot, center: str) -> Ineligibility | None:
        """Why the operator cannot be called to a center on a shift, or None if they can."""
        return self.unavailability(slot, center) or self.schedule.ineligibility(slot)

    def rule_violation(self, fab: FabSettings, slot: Slot) -> Ineligibility | None:
        """The working-time rule that a regular shift breaks after a change of crew, or None."""
        person, schedule = self.on(slot.day).person, self.schedule
        if not person or not (crew := person.crew) or crew not in crews_on(fab, slot):
            return None
        earlier = [each for each in schedule.shifts if each.starts < slot.starts]
        if any(schedule.too_close(s, slot) and crew not in crews_on(fab, s) for s in earlier):
            return Ineligibility.REST
        runs = schedule.overlong_runs(slot.day, {slot.day, *(each.day for each in earlier)})
        if any(fab.shifts.worked_by(crew, day) is None for run in runs for day in run):
            return Ineligibility.RUN
        return None


def crews_on(fab: FabSettings, slot: Slot) -> list[str]:
    return [crew for crew in fab.shifts.crews if fab.shifts.worked_by(crew, slot.day) == slot.shift]


def sheet_operators(
    fab: FabSettings, plan: Plan, history: ShiftHistory, days: list[date]
) -> list[SheetOperator]:
    """Everyone on the roster or about to be, in order of id, with their regular shifts."""
    constraints = AssignmentConstraints.of(plan.arrangements)
    absences = spells(plan.arrangements.absences)
    declines = defaultdict(list)
    for decline in history.declined:
        declines[decline.operator].append(decline)
    staff = {
        who: SheetOperator(
            who,
            periods,
            absences.get(who, []),
            declines[who],
            constraints,
            OperatorSchedule(fab.sheet, [], []),
        )
        for who, periods in sorted(roster_periods(fab, plan).items())
    }
    for worked in history.worked:
        add_worked(worked, staff)

    # A past shift that the history lacks is taken to have followed the crews' patterns.
    logged = {worked.slot for worked in history.worked}
    margin = max(fab.sheet.max_consecutive_days, _LONGEST_REST)
    for day in days_from(days[0] - timedelta(days=margin), len(days) + 2 * margin):
        works = {
            crew: s for s in slots_of(fab, day) if s not in logged for crew in crews_on(fab, s)
        }
        for operator in staff.values():
            person = operator.on(day).person
            if person and person.crew in works and not operator.is_absent(day):
                operator.schedule.shifts.append(works[person.crew])
    return list(staff.values())


def add_worked(worked: Worked, staff: Mapping[str, SheetOperator]) -> None:
    """Add a worked shift to the schedules of the operators who worked it."""
    for who in staff.keys() & worked.regular:
        staff[who].schedule.shifts.append(worked.slot)
    for who in staff.keys() & worked.called:
        staff[who].schedule.add_call(worked.slot)
