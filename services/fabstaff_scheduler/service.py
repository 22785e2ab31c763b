"""The scheduler service: from plans, calls and swaps to the shift sheet."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

from fabstaff.errors import InputError
from fabstaff.events.calls import CallEvent
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured
from fabstaff.events.outputs import PlanPublished
from fabstaff.fab.calendar import now_seconds, today
from fabstaff.fab.personal_details import without_details
from fabstaff.fab.roster import NotOnRosterError
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.diff import (
    SheetDiff,
    ShiftChange,
    compare_sheets,
    corrections_between,
    make_sheet_diff,
)
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.operator_effects import sheet_effects
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.shifts.supervisor.situation import Situation
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import CALLS, CONFIG, PLANS, SHEETS
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.runtime.journal import Journal
from fabstaff.streams.service import Cause, Changes, PendingOutput, Service, State
from fabstaff_scheduler.call_changes import enter
from fabstaff_scheduler.history_index import HistoryIndex

_QUIET_SECONDS = 0.2  # so that a run of changes calls people once, and the diff goes out first
_LONGEST_BURST_SECONDS = 2
_SHEETS_APART = 10  # in a burst, by at least so many times what a sheet takes
_NEW_DAY_SECONDS = 120  # calls made on yesterday's plan might be cancelled a moment later


class _State(State):
    fab: FabSettings | None = None
    plan: Plan | None = None
    logbook: ShiftHistory = ShiftHistory()
    diff_version: int | None = None
    owes_answer: bool = False
    """Whether an entry awaits a diff, which its sender waits for even if nothing changes."""
    corrections: list[ShiftChange] = []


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
        self._index: HistoryIndex | None = None
        self._journal, self._sheet_seconds = Journal(stored), 0.0
        for event, now in self._journal.events(CALLS, stored):
            assert isinstance(event, CallEvent)
            with suppress(ValueError):  # a later release may refuse it, and must still start
                self._enter(event, now)

    def _whole_state(self) -> _State:
        """The state with the index's changes."""
        if self._index and self._index.as_of:
            self._state.logbook = self._index.history()
        self._index = None
        return self._state

    def handle(self, event: Event) -> Cause | None:
        if not isinstance(event, CallEvent):
            self._journal.end()
        match event:
            case FabConfigured():  # a plan under these settings will follow
                self._whole_state().fab = self.checked_settings(event)
            case PlanPublished(data=plan):
                state = self._whole_state()
                state.plan = plan
                for who in plan.erased:  # the diff that is owed lets those before it be trimmed
                    state.logbook, state.owes_answer = without_details(state.logbook, who), True
                    state.corrections = [without_details(c, who) for c in state.corrections]
                return Cause.passed_on(event, otherwise="the plan changed")
            case _ if isinstance(event, CallEvent):
                why = self._enter(event, now := self.clock.now())
                self._journal.add_event(event, now)
                return Cause.of(event, why)
        return None

    def _enter(self, event: CallEvent, now: datetime) -> str:
        state = self._state
        if not (state.fab and state.plan and state.logbook.sheet):
            raise InputError("there is no shift sheet yet")
        if not (self._index and self._index.holds_at(now)):
            history = self._whole_state().logbook
            self._index = HistoryIndex(Situation(state.fab, state.plan, history, now))
        before, operators = self._index.part(event, now)
        try:
            history, why = enter(before, event)
            is_entered = self._index.put(operators, history)
        except NotOnRosterError:  # only the whole roster has the id that was meant
            is_entered = False
        if not is_entered:
            before = Situation(state.fab, state.plan, self._whole_state().logbook, now)
            history, why = enter(before, event)
            state.logbook = history
        state.corrections += corrections_between(before.history.overtime, history.overtime, why)
        state.owes_answer = True
        return why

    def on_tick(self, now: datetime) -> Cause | None:
        fab, shifts = self._state.fab, self._state.logbook.shifts
        if not fab or not shifts:
            return None
        turn = shifts[0].ends if shifts[0].under_way else shifts[0].starts
        if now_seconds(fab, now) > turn.timestamp():
            return Cause(ids=[f"shift:{turn.isoformat()}"], why="a new shift began", origin="clock")
        return None

    def ready(self, pending: PendingOutput) -> bool:
        fab, plan = self._state.fab, self._state.plan
        if not fab or not plan or plan.settings != fab.digest():
            return False  # the planner says what it is waiting for
        if today(fab, self.clock.now()) > plan.start and not plan.stale_forecast:
            return pending.since_first >= _NEW_DAY_SECONDS
        longest = max(_LONGEST_BURST_SECONDS, _SHEETS_APART * self._sheet_seconds)
        return pending.since_last >= _QUIET_SECONDS or pending.since_first >= longest

    def produce(self, because: str) -> SheetDiff | None:
        state, started = self._whole_state(), self.clock.monotonic()
        self._journal.end()
        assert state.fab
        assert state.plan
        before = state.logbook.sheet
        sheet, state.logbook = make_sheet(state.fab, state.plan, state.logbook, self.clock.now())
        self._sheet_seconds = self.clock.monotonic() - started
        compare = compare_sheets if state.owes_answer else make_sheet_diff
        if not (diff := compare(before, sheet, because, state.diff_version)):
            self.effects = []
            return None
        diff = diff.model_copy(update={"corrections": state.corrections})
        self.effects = list(sheet_effects(before, diff))
        state.diff_version, state.owes_answer, state.corrections = diff.version, False, []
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
        return self._journal.pop_dirty_fields(lambda: self._whole_state().pop_dirty_fields())
