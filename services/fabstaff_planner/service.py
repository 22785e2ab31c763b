"""The planner service: from forecasts, roster events and the shifts worked to plans."""

from collections.abc import Mapping
from datetime import date, datetime

from fabstaff.errors import list_some
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured, OperatorJoined
from fabstaff.events.outputs import ForecastPublished, SheetChanged
from fabstaff.fab.calendar import today
from fabstaff.forecasting.staleness import FORECAST_GRACE, is_overdue, stale_warning
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS, ROSTER, SHEETS
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.service import Cause, Changes, Service
from fabstaff_planner.planner_state import PlannerState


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

    def handle(self, event: Event) -> Cause | None:
        state = self._state
        if isinstance(event, FabConfigured):
            state.fab = self.checked_settings(event)
            return Cause.of(event, "the settings were published")
        if isinstance(event, ForecastPublished):
            state.forecast, state.forecast_id = event.data, event.id
            return Cause.passed_on(event, otherwise="the forecast changed")
        now = self.clock.now()
        day = today(state.fab, now) if state.fab else now.date()
        if isinstance(event, SheetChanged):
            # Only a day that is over bears on a plan, so plans and sheets do not chase each other.
            changes_the_past = state.take_sheet_diff(event.data, day)
            return Cause.passed_on(event, "past overtime changed") if changes_the_past else None
        if day != state.day:  # what fell due meanwhile comes before this event
            self._catch_up()
        return Cause.of(event, self._change_workforce(event, now, day))

    def _change_workforce(self, event: Event, now: datetime, day: date) -> str:
        state = self._state
        operator = getattr(event.data, "operator", None)
        with state.editing(now, {operator} if operator else None):
            why = state.apply(state.dated(event, now), state.fab, day)
        if isinstance(event, OperatorJoined) and event.data.work_center:
            state.start_afresh(event.data.operator)
        return why

    def finish_batch(self) -> list[Cause]:
        """Apply the day's joins, leaves and returns, to share one plan with its forecast."""
        self._catch_up()
        causes, self._due_causes = self._due_causes, []
        return causes

    def _catch_up(self) -> None:
        if fab := self._state.fab:
            now = self.clock.now()
            ids = [f"day:{today(fab, now)}"]
            self._due_causes += [Cause(ids=ids, why=why) for why in self._state.advance(fab, now)]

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
        reasons = stale + state.advance(state.fab, now)
        return Cause(ids=[f"day:{day}"], why=" and ".join(reasons)) if reasons else None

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

    def produce(self, because: str) -> Plan:
        state = self._state
        assert state.fab
        assert state.roster
        plan = state.next_plan(self.clock.now())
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
        return self._state.pop_dirty_fields()
