"""The planner service: from forecasts, roster events and the shifts worked to plans."""

from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime

from fabstaff.errors import list_some
from fabstaff.events.envelope import Event
from fabstaff.events.floor import OperatorErased
from fabstaff.events.inputs import FabConfigured
from fabstaff.events.outputs import ForecastPublished, SheetChanged
from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.staleness import FORECAST_GRACE, is_overdue, stale_warning
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS, ROSTER, SHEETS
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.runtime.journal import Journal
from fabstaff.streams.service import Cause, Changes, PendingOutput, Service
from fabstaff_planner.log_details import (
    changed_operators,
    changed_settings,
    dated_ahead,
    fallen_due,
)
from fabstaff_planner.planner_state import PlannerState

_QUIET_SECONDS = 0.5
_PLANS_APART = 10  # in a burst, by so many times what a plan takes


class Planner(Service):
    """Keeps the workforce, and publishes a plan when it or the forecast changes."""

    name = "planner"
    inputs = (CONFIG, FORECASTS, ROSTER, SHEETS)
    output = PLANS

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        super().__init__(fab_name, stored, clock)
        self._state = PlannerState.restore(stored)
        self._started = self.clock.now()
        self._due_causes: list[Cause] = []
        self._planned_at, self._plan_seconds = self.clock.monotonic(), 0.0
        self._journal = Journal(stored)
        for event, now in self._journal.events(ROSTER, stored):
            with suppress(ValueError):  # a later release may refuse it, and must still start
                self._state.change_workforce(event, now)

    def _whole_state(self) -> PlannerState:
        """The state, for any change but an event about one operator, which goes in the journal."""
        self._journal.end()
        self._state.settle()
        return self._state

    def handle(self, event: Event) -> Cause | None:
        who = {event.data.operator} if hasattr(event.data, "operator") else None
        # An erasure must end the journal, which may have the details.
        is_about_one = who and not isinstance(event, OperatorErased)
        state = self._state if is_about_one else self._whole_state()
        if isinstance(event, FabConfigured):
            details = changed_settings(state.fab, self.checked_settings(event))
            state.fab = event.data
            return Cause.of(event, "the settings were published", details=details)
        if isinstance(event, ForecastPublished):
            state.forecast, state.forecast_id = event.data, event.id
            return Cause.passed_on(event, otherwise="the forecast changed")
        now = self.clock.now()
        day = state.today(now)
        if isinstance(event, SheetChanged):
            # Only a day that is over bears on a plan, so plans and sheets do not chase each other.
            changes_the_past = state.take_sheet_diff(event.data, day)
            return Cause.passed_on(event, "past overtime changed") if changes_the_past else None
        if day != state.day:  # what fell due meanwhile comes before this event
            self._catch_up()
        before = state.about(who)
        why = state.change_workforce(event, now)
        if is_about_one:
            self._journal.add_event(event, now)
        after = state.about(who)
        dated = sorted(dated_ahead(after, who, day) - dated_ahead(before, who, day))
        changed = [] if who else changed_operators(before, after)
        return Cause.of(event, why, operators=changed, dated=dated)

    def finish_batch(self) -> list[Cause]:
        """Apply the day's joins, leaves and returns, to share one plan with its forecast."""
        self._catch_up()
        causes, self._due_causes = self._due_causes, []
        return causes

    def _catch_up(self) -> None:
        fab, now = self._state.fab, self.clock.now()
        if fab and not self._state.is_caught_up(today(fab, now)):
            self._due_causes += self._advance(fab, now)

    def _advance(self, fab: FabSettings, now: datetime) -> list[Cause]:
        state = self._whole_state()
        before = state.workforce
        return fallen_due(state.advance(fab, now), before, today(fab, now))

    def on_tick(self, now: datetime) -> Cause | None:
        state = self._state
        # After a restart of everything, the estimator too needs a moment.
        if not state.fab or not state.forecast or now - self._started <= FORECAST_GRACE:
            return None
        day = today(state.fab, now)
        if not is_overdue(state.fab, state.forecast.start, now) or (
            state.said_stale and state.day == day
        ):
            return None
        stale = [] if state.said_stale else [f"no forecast has come for {day}"]
        due = self._advance(state.fab, now)
        why = " and ".join(stale + [cause.why for cause in due])
        cause = Cause(
            ids=[f"day:{day}"],
            why=why,
            origin="clock",
            operators=[who for cause in due for who in cause.operators],
            dated=due[0].dated if len(due) == 1 else [],
        )
        return cause if why else None

    def waiting_for(self) -> str | None:
        state = self._state
        if state.fab is None:
            return "the fab's settings"
        if state.roster is None:
            return "a roster"
        if state.forecast is None:
            return "a forecast"
        # New settings with the old demand would move people, only to move them back.
        if state.forecast.settings not in (None, state.fab.demand_digest()):
            return "a forecast under the new settings"
        covered = {center.work_center for center in state.forecast.work_centers}
        new = [center for center in state.fab.center_ids if center not in covered]
        return f"a forecast that covers {list_some(new)}" if new else None

    def ready(self, pending: PendingOutput) -> bool:
        """An event on the heels of a plan may be one of many, whose sender waits for each ack.

        The next plan then awaits a pause as long as a plan takes, so that they share it.
        """
        took = self._plan_seconds
        idle = self.clock.monotonic() - pending.since_first - self._planned_at
        has_paused = pending.since_last >= min(took, _QUIET_SECONDS)
        return idle >= 2 * took or has_paused or pending.since_first >= _PLANS_APART * took

    def produce(self, because: str) -> Plan:
        state, started = self._whole_state(), self.clock.monotonic()
        assert state.fab
        assert state.roster
        plan = state.next_plan(self.clock.now())
        self._planned_at = self.clock.monotonic()
        self._plan_seconds = self._planned_at - started
        state.said_stale = today(state.fab, self.clock.now()) > plan.start
        if state.said_stale:
            warnings = [stale_warning(plan.start), *plan.warnings]
            plan = plan.model_copy(update={"stale_forecast": True, "warnings": warnings})
        return state.held.noted_in(plan, state.roster) if state.held else plan

    def snapshot_fields(self) -> Changes:
        fab, forecast_id = self._state.fab, self._state.forecast_id
        assert fab
        return {"settings": fab.model_dump_json().encode(), "forecast_id": forecast_id.encode()}

    def pop_dirty_fields(self) -> Changes:
        return self._journal.pop_dirty_fields(self._state.pop_dirty_fields)
