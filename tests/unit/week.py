"""A scheduler without a server, on a fab whose plan, arrangements and clock a test sets."""

from datetime import UTC, datetime, timedelta

from fabstaff.events.inputs import FabConfigured
from fabstaff.events.outputs import PlanPublished
from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Arrangements
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.sheet import ShiftSheet
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.catalog import CALLS
from fabstaff_scheduler.service import Scheduler
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.harness.clock import ManualClock

EVENTS = {event.type_name().removeprefix("fabstaff."): event for event in CALLS.events}


def day(offset):
    return START + timedelta(days=offset)


def crews_of(**sizes):
    """People for X, such as a1 and a2 in crew A. Each crew has one unless told otherwise."""
    return {
        f"{crew}{n + 1}": {"qualified": "X", "crew": crew.upper(), "phone": f"555-01{n}"}
        for crew, size in (dict.fromkeys("abcd", 1) | sizes).items()
        for n in range(size)
    }


class Week:
    """Shifts begin at hours 0 and 12. A and B work days 0, 1, 4 and 5, and C and D the others."""

    def __init__(self, people=None, hours=None, shifts=FOUR_CREWS, **rules):
        self.people, self.hours = people or crews_of(), hours or {"X": 18}
        self.fab = fab_of(self.hours, start=None, horizon_days=28, shifts=shifts, sheet=rules)
        self.clock, self.arranged, self._stored = ManualClock(), {"absences": []}, {}
        self.diffs = []
        self._step(FabConfigured.of(self.fab, "test"), publish=False)
        self.at(0)

    def configure(self, **settings):
        self.fab = self.fab.model_validate(dict(self.fab) | settings)
        self._step(FabConfigured.of(self.fab, "test"), publish=False)
        return self.replan()

    def at(self, hour):
        """Move the clock to some hours after day 0 began."""
        self.clock.set(datetime(2026, 1, 5, tzinfo=UTC) + timedelta(hours=hour))
        return self.replan()

    def absent(self, who, first, last=None, **part):
        last = first if last is None else last
        self.arranged["absences"].append(
            Absence(operator=who, first=day(first), last=day(last), **part)
        )
        return self.replan()

    def back(self, who):
        self.arranged["absences"] = [a for a in self.arranged["absences"] if a.operator != who]
        return self.replan()

    def replan(self, **arranged):
        self.arranged |= arranged
        today = self.clock.now().date()
        forecast = forecast_of({center: [h] * 28 for center, h in self.hours.items()}, start=today)
        roster = roster_of(self.people)
        arrangements = Arrangements(**self.arranged).still_relevant(roster.ids, today)
        plan, _ = make_plan(self.fab, roster, forecast, arrangements=arrangements)
        return self._step(PlanPublished.of(plan, "test"))

    def send(self, kind, operator, offset=None, **data):
        """Send an event of the calls stream, and return the diff that answers it."""
        dated = {} if offset is None else {"day": day(offset)}
        return self._step(EVENTS[kind].of({"operator": operator, **dated, **data}, "test"))

    def swap(self, one, offset, other, other_offset, kind="shifts.swapped", **data):
        return self.send(
            kind, one, offset, other_operator=other, other_day=day(other_offset), **data
        )

    def _step(self, event, publish=True):
        """Each step is taken by a new scheduler, which knows only what the last one stored."""
        scheduler = Scheduler("test", self._stored, self.clock)
        cause = scheduler.handle(event)
        diff = scheduler.produce(cause.why) if publish else None
        self.diffs += filter(None, [diff])
        self._stored |= scheduler.pop_dirty_fields()
        if publish:
            snapshot = scheduler.snapshot_fields()
            self.because = cause.why
            self.sheet = ShiftSheet.model_validate_json(snapshot["sheet"])
            self.history = ShiftHistory.model_validate_json(snapshot["shift_history"])
        return diff

    def cover(self, offset, shift=0, center="X"):
        (found,) = (s for s in self.sheet.shifts if (s.day, s.shift) == (day(offset), shift))
        return next(cover for cover in found.work_centers if cover.work_center == center)

    def working(self, offset, shift=0, center="X"):
        return [duty.operator for duty in self.cover(offset, shift, center).working]

    def next_to_ask(self, offset, shift=0):
        return [(c.operator, c.overtime_hours) for c in self.cover(offset, shift).alternatives]

    @property
    def calls(self):
        return [
            ((shift.day - START).days, shift.shift, call.operator, call.status)
            for shift in self.sheet.shifts
            for cover in shift.work_centers
            for call in cover.calls
        ]

    def hours_of(self, who):
        return sum(each.hours for each in self.history.overtime if each.operator == who)

    def warns(self, words):
        return any(words in warning for warning in self.sheet.warnings)
