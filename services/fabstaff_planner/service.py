from collections.abc import Mapping
from datetime import UTC, datetime

from fabstaff.errors import list_some
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured, RosterEvent
from fabstaff.events.outputs import ForecastPublished
from fabstaff.fab.calendar import today
from fabstaff.fab.config import Fab
from fabstaff.fab.roster import Roster
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.past import Past
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.catalog import CONFIG, FORECASTS, PLANS, ROSTER
from fabstaff.streams.service import Cause, Service, State
from fabstaff_planner.roster_changes import change_roster


class _State(State):
    fab: Fab | None = None
    roster: Roster | None = None
    forecast: Forecast | None = None
    past: Past = Past()


class Planner(Service):
    name = "planner"
    inputs = (CONFIG, FORECASTS, ROSTER)
    output = PLANS

    def __init__(self, fab_name: str, stored: Mapping[str, bytes]) -> None:
        super().__init__(fab_name, stored)
        self._state = _State.restore(stored)

    def handle(self, event: Event) -> Cause:
        state = self._state
        if isinstance(event, FabConfigured):
            state.fab = self.own_config(event)
            return Cause.of(event, "the settings were published")
        if isinstance(event, ForecastPublished):
            state.forecast = event.data
            return Cause.passed_on(event, otherwise="the forecast changed")
        assert isinstance(event, RosterEvent)
        now = datetime.now(UTC)
        day = today(state.fab, now) if state.fab else now.date()
        state.roster, why = change_roster(state.roster or Roster(operators=[]), event, day)
        return Cause.of(event, why)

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
        return plan

    def take_changes(self) -> dict[str, bytes]:
        return self._state.take_changes()
