from collections.abc import Mapping
from datetime import UTC, datetime

from fabstaff.errors import list_some
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import (
    FabConfigured,
    RosterConfirmed,
    RosterDiscarded,
    RosterEvent,
    RosterReplaced,
)
from fabstaff.events.outputs import ForecastPublished
from fabstaff.fab.calendar import today
from fabstaff.fab.config import Fab, RosterGuard
from fabstaff.fab.roster import Roster
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.staleness import FORECAST_GRACE, is_overdue, stale_warning
from fabstaff.staffing.past import Past
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS, ROSTER
from fabstaff.streams.service import Cause, Changes, Service, State
from fabstaff_planner.guard import Held, lacks_too_many, named_by
from fabstaff_planner.roster_changes import change_roster


class _State(State):
    fab: Fab | None = None
    roster: Roster | None = None
    held: Held | None = None
    forecast: Forecast | None = None
    said_stale: bool = False
    past: Past = Past()


class Planner(Service):
    name = "planner"
    inputs = (CONFIG, FORECASTS, ROSTER)
    output = PLANS

    def __init__(self, fab_name: str, stored: Mapping[str, bytes]) -> None:
        super().__init__(fab_name, stored)
        self._state = _State.restore(stored)
        self._started = datetime.now(UTC)

    def handle(self, event: Event) -> Cause:
        state = self._state
        if isinstance(event, FabConfigured):
            state.fab = self.own_config(event)
            return Cause.of(event, "the settings were published")
        if isinstance(event, ForecastPublished):
            state.forecast = event.data
            return Cause.passed_on(event, otherwise="the forecast changed")
        if isinstance(event, RosterConfirmed):
            state.roster, state.held = named_by(event.data, state.held).roster, None
            return Cause.of(event, "a new roster was confirmed")
        if isinstance(event, RosterDiscarded):
            named_by(event.data, state.held)
            state.held = None
            return Cause.of(event, "a new roster was discarded")
        assert isinstance(event, RosterEvent)
        return Cause.of(event, self._change_roster(event))

    def _change_roster(self, event: RosterEvent) -> str:
        state, now = self._state, datetime.now(UTC)
        day = today(state.fab, now) if state.fab else now.date()
        in_force = state.roster or Roster(operators=[])
        changed, why = change_roster(in_force, event, day)
        if not isinstance(event, RosterReplaced):
            state.held = state.held and state.held.after(event, day)
        elif lacks_too_many(changed, in_force, state.fab.roster if state.fab else RosterGuard()):
            state.held = Held(event=event.id, roster=changed)
            return "a new roster was held"
        else:
            state.held = None
        state.roster = changed
        return why

    def watch_clock(self, now: datetime) -> Cause | None:
        fab, forecast = self._state.fab, self._state.forecast
        if not fab or not forecast or self._state.said_stale:
            return None
        # After a restart of everything, the estimator too needs a moment.
        if is_overdue(fab, forecast.start, now) and now - self._started > FORECAST_GRACE:
            day = today(fab, now)
            return Cause(ids=[f"day:{day}"], why=f"no forecast has come for {day}")
        return None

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
        plan, state.past = make_plan(state.fab, state.roster, state.forecast, state.past)
        state.said_stale = today(state.fab, datetime.now(UTC)) > plan.start
        if state.said_stale:
            warnings = [stale_warning(plan.start), *plan.warnings]
            plan = plan.model_copy(update={"stale_forecast": True, "warnings": warnings})
        return state.held.noted_in(plan, state.roster) if state.held else plan

    def take_changes(self) -> Changes:
        return self._state.take_changes()
