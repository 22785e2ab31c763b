"""The scheduler service: from plans and declined calls to the shift sheet."""

from collections.abc import Mapping
from datetime import datetime

from fabstaff.events.calls import CallDeclined
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured
from fabstaff.events.outputs import PlanPublished
from fabstaff.fab.calendar import now_seconds, today
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.diff import SheetDiff, make_sheet_diff
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import CALLS, CONFIG, PLANS, SHEETS
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.service import Cause, Changes, PendingOutput, Service, State

_QUIET_SECONDS = 0.2  # so that a run of changes calls people once, and the diff goes out first
_LONGEST_BURST_SECONDS = 2
_NEW_DAY_SECONDS = 120  # calls made on yesterday's plan might be cancelled a moment later


class _State(State):
    fab: FabSettings | None = None
    plan: Plan | None = None
    logbook: ShiftHistory = ShiftHistory()
    diff_version: int | None = None


class Scheduler(Service):
    """Keeps the shift sheet current, and publishes each change to it."""

    name = "scheduler"
    inputs = (CONFIG, PLANS, CALLS)
    output = SHEETS

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        super().__init__(fab_name, stored, clock)
        self._state = _State.restore(stored)

    def handle(self, event: Event) -> Cause | None:
        state = self._state
        match event:
            case FabConfigured():  # a plan under these settings will follow
                state.fab = self.checked_settings(event)
            case PlanPublished(data=plan):
                state.plan = plan
                return Cause.passed_on(event, otherwise="the plan changed")
            case CallDeclined(data=decline):
                state.logbook = state.logbook.declining(decline)
                return Cause.of(event, f"{decline.operator} declined a call on {decline.day}")
        return None

    def on_tick(self, now: datetime) -> Cause | None:
        fab, shifts = self._state.fab, self._state.logbook.shifts
        if not fab or not shifts:
            return None
        turn = shifts[0].ends if shifts[0].under_way else shifts[0].starts
        if now_seconds(fab, now) > turn.timestamp():
            return Cause(ids=[f"shift:{turn.isoformat()}"], why="a new shift began")
        return None

    def ready(self, pending: PendingOutput) -> bool:
        fab, plan = self._state.fab, self._state.plan
        if not fab or not plan or plan.settings != fab.digest():
            return False  # the planner says what it is waiting for
        if today(fab, self.clock.now()) > plan.start and not plan.stale_forecast:
            return pending.since_first >= _NEW_DAY_SECONDS
        return pending.since_last >= _QUIET_SECONDS or pending.since_first >= _LONGEST_BURST_SECONDS

    def produce(self, because: str) -> SheetDiff | None:
        state = self._state
        assert state.fab
        assert state.plan
        before = state.logbook.sheet
        sheet, state.logbook = make_sheet(state.fab, state.plan, state.logbook, self.clock.now())
        if diff := make_sheet_diff(before, sheet, because, state.diff_version):
            state.diff_version = diff.version
        return diff

    def snapshot_fields(self) -> Changes:
        sheet, version = self._state.logbook.sheet, self._state.diff_version
        assert sheet
        return {
            "sheet": sheet.model_dump_json().encode(),
            "shift_history": self._state.logbook.model_dump_json(exclude={"sheet"}).encode(),
            "sheet_version": b"%d" % sheet.version,
            "sheets_version": None if version is None else b"%d" % version,
        }

    def pop_dirty_fields(self) -> Changes:
        return self._state.pop_dirty_fields()
