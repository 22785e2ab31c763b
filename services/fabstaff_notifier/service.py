"""The notifier service: from plans to the diffs that shift systems follow."""

from collections.abc import Mapping

from fabstaff.events.envelope import Event
from fabstaff.events.outputs import PlanPublished
from fabstaff.shifts.operator_effects import assignment_effects, planned_effects
from fabstaff.staffing.diff import Diff, make_diff
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import DIFFS, PLANS
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.service import Cause, Changes, Service, State


class _State(State):
    compared: Plan | None = None
    """The last plan that subscribers are up to date with."""
    received: Plan | None = None
    """The plan that has arrived but has not been compared yet."""
    diff_version: int | None = None


class Notifier(Service):
    """Compares each plan with the previous plan, and publishes any difference."""

    name = "notifier"
    inputs = (PLANS,)
    output = DIFFS
    answers_each_event = True

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        super().__init__(fab_name, stored, clock)
        self._state = _State.restore(stored)

    def handle(self, event: Event) -> Cause:
        assert isinstance(event, PlanPublished)
        self._state.received = event.data
        return Cause.passed_on(event, otherwise="the plan changed")

    def produce(self, because: str) -> Diff | None:
        state = self._state
        assert state.received
        diff = make_diff(state.compared, state.received, because, state.diff_version)
        self.effects = [
            *(assignment_effects(diff, state.received, because) if diff else ()),
            *planned_effects(state.compared, state.received),
        ]
        state.compared, state.received = state.received, None
        if diff:
            state.diff_version = diff.version
        return diff

    def snapshot_fields(self) -> Changes:
        plan, version = self._state.compared, self._state.diff_version
        assert plan
        diffs_version = None if version is None else b"%d" % version
        return {"plan": plan.model_dump_json().encode(), "diffs_version": diffs_version}

    def pop_dirty_fields(self) -> Changes:
        return self._state.pop_dirty_fields()
