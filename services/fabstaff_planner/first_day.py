"""The day that a supervisor means by an absence, or a return, that gives none."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from itertools import takewhile

from fabstaff.fab import limits
from fabstaff.fab.absence_reports import AbsenceReport, ReturnToWork
from fabstaff.fab.calendar import Slot, days_from, now_seconds, slots_of, today
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import after
from fabstaff.fab.workforce import Workforce
from fabstaff_planner.extra_shifts import ExtraShifts


def first_day_of(
    report: AbsenceReport, workforce: Workforce, extra: ExtraShifts, fab: FabSettings, now: datetime
) -> date:
    """The production day of the operator's shift under way or next, or today if they have none.

    A shift for which they are absent already counts, so that a repeated report adds no day.
    """
    day, instant = today(fab, now), now_seconds(fab, now)
    has_worked_today = False
    for slot in _shifts_of(report.operator, workforce, extra, fab, day):
        if slot.ends <= instant:
            has_worked_today = True
        elif report.shift in (None, slot.shift):
            if not report.gives_days:
                return slot.day
            # A longer absence includes the days off before that shift, or they might be called in.
            return min(slot.day, day + timedelta(days=has_worked_today))
    return day


def has_missed_today(
    back: ReturnToWork, workforce: Workforce, extra: ExtraShifts, fab: FabSettings, now: datetime
) -> bool:
    """Whether over half of the time that the absence takes from a shift of today has passed."""
    day, instant = today(fab, now), now_seconds(fab, now)
    spans = [each.span(fab) for each in workforce.arrangements.absences if back.may_mean(each)]
    shifts = _shifts_of(back.operator, workforce, extra, fab, day)
    for slot in takewhile(lambda slot: slot.day == day, shifts):
        for goes, comes in spans:
            starts, ends = max(goes, slot.starts), min(comes, slot.ends)
            if starts < ends and (starts + ends) / 2 < instant:
                return True
    return False


def _shifts_of(
    operator: str, workforce: Workforce, extra: ExtraShifts, fab: FabSettings, first: date
) -> Iterator[Slot]:
    """An operator's shifts from a day on. Without crews, nobody has shifts of their own."""
    own = Roster(operators=[p for p in workforce.roster.operators if p.operator == operator])
    changes = [change for change in workforce.arrangements.upcoming if change.operator == operator]
    for day in days_from(first, limits.HORIZON_DAYS):
        for person in after(own, (c for c in changes if c.effective <= day)).operators:
            for slot in slots_of(fab, day) if person.crew else ():
                regular = person.crew in fab.shifts.crews_on(day, slot.shift)
                if extra.works(operator, day, slot.shift, regular):
                    yield slot
