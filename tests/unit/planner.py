"""The planner without a server, stored and restored at each step as after a restart."""

from datetime import UTC, datetime, time, timedelta

from fabstaff.events.inputs import FabConfigured, RosterReplaced
from fabstaff.events.outputs import ForecastPublished
from fabstaff_planner.planner_state import PlannerState
from fabstaff_planner.service import Planner
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.harness.clock import ManualClock


def day(offset):
    return START + timedelta(offset)


class LivePlanner:
    """A live fab with four crews, whose centers need the same hours each day."""

    def __init__(self, people, hours, **settings):
        settings = {"start": None, "horizon_days": 14, "shifts": FOUR_CREWS} | settings
        self.fab, self.hours = fab_of(hours, **settings), hours
        self._clock, self._stored = ManualClock(), {}
        self._clock.set(datetime.combine(START, time(0), UTC))
        self.handle(FabConfigured, self.fab)
        self.handle(RosterReplaced, roster_of(people))
        self.plan = self.go_to(0)

    def _step(self, action):
        planner = Planner("test", self._stored, self._clock)
        result = action(planner)
        planner.finish_batch()
        self._stored |= planner.pop_dirty_fields()
        return result

    def handle(self, kind, data):
        """The cause that an event gives, if any."""
        return self._step(lambda planner: planner.handle(kind.of(data, "test")))

    def send(self, kind, data=None, **fields):
        """The plan that follows an event."""
        self.handle(kind, data or fields)
        self.plan = self._step(lambda planner: planner.produce(""))
        return self.plan

    def go_to(self, offset, hour=0, **hours):
        """The plan that follows the forecast of a day."""
        self._clock.set(datetime.combine(day(offset), time(0), UTC) + timedelta(hours=hour))
        days = self.fab.horizon_days
        series = {
            c: h if isinstance(h, list) else [h] * days for c, h in (self.hours | hours).items()
        }
        return self.send(ForecastPublished, forecast_of(series, start=day(offset)))

    def row(self, operator):
        return next(person for person in self.plan.people if person.operator == operator)

    @property
    def state(self):
        return PlannerState.restore(self._stored)
