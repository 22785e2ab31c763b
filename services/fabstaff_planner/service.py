"""The planner service: from forecasts and roster events to plans."""

from collections.abc import Mapping
from datetime import datetime

from fabstaff.errors import list_some
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured
from fabstaff.events.outputs import ForecastPublished
from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.staleness import FORECAST_GRACE, is_overdue, stale_warning
from fabstaff.staffing.people.carryover import PlanCarryover
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS, ROSTER
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.service import Cause, Changes, Service
from fabstaff_planner.workforce_state import WorkforceState


class _State(WorkforceState):
    fab: FabSettings | None = None
    forecast: Forecast | None = None
    forecast_id: str = ""
    said_stale: bool = False
    past: PlanCarryover = PlanCarryover()


class Planner(Service):
    """Keeps the workforce, and publishes a plan when it or the forecast changes."""

    name = "planner"
    inputs = (CONFIG, FORECASTS, ROSTER)
    output = PLANS

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        super().__init__(fab_name, stored, clock)
        self._state = _State.restore(stored)
        self._started = self.clock.now()
        self._due_causes: list[Cause] = []

    def handle(self, event: Event) -> Cause:
        state = self._state
        if isinstance(event, FabConfigured):
            state.fab = self.checked_settings(event)
            return Cause.of(event, "the settings were published")
        if isinstance(event, ForecastPublished):
            state.forecast, state.forecast_id = event.data, event.id
            return Cause.passed_on(event, otherwise="the forecast changed")
        now = self.clock.now()
        day = today(state.fab, now) if state.fab else now.date()
        if day != state.day:  # what fell due meanwhile comes before this event
            self._catch_up()
        return Cause.of(event, state.apply(event, state.fab, day))

    def finish_batch(self) -> list[Cause]:
        """Apply the day's joins, leaves and returns, to share one plan with its forecast."""
        self._catch_up()
        causes, self._due_causes = self._due_causes, []
        return causes

    def _catch_up(self) -> None:
        if fab := self._state.fab:
            day = today(fab, self.clock.now())
            self._due_causes += [
                Cause(ids=[f"day:{day}"], why=w) for w in self._state.catch_up(fab, day)
            ]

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
        reasons = stale + state.catch_up(state.fab, day)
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
        assert state.forecast
        inputs = state.fab, state.roster, state.forecast, state.past
        plan, state.past = make_plan(*inputs, arrangements=state.arrangements, today=state.day)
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
