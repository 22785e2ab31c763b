"""Bursts of events: the work that each takes, and that a restart in the middle loses nothing."""

import sys
from datetime import UTC, datetime, time

import pytest

from fabstaff.events.inputs import FabConfigured, RosterReplaced
from fabstaff.events.outputs import ForecastPublished, PlanPublished
from fabstaff.forecasting.forecast import LastWorked
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.catalog import CALLS, ROSTER
from fabstaff.streams.runtime.delivery_state import DeliveryState
from fabstaff.streams.service import Cause, PendingOutput
from fabstaff_planner.service import Planner
from fabstaff_scheduler.service import Scheduler
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.harness.clock import ManualClock
from tests.unit.planner import day

FAB = fab_of(["X", "Y"], start=None, horizon_days=7, shifts=FOUR_CREWS)
EVENTS = {e.type_name().removeprefix("fabstaff."): e for e in (*ROSTER.events, *CALLS.events)}


class Stored:
    """A service that commits after each event, as it does for a sender who waits for each ack."""

    def __init__(self, kind, *events):
        self.clock, self.fields, self.written = ManualClock(), {}, 0
        self.clock.set(datetime.combine(START, time(1), UTC))
        self.service = kind("test", {}, self.clock)
        for event in FabConfigured.of(FAB, "test"), *events:
            self.take(event)
        self.output = self.produce()

    def take(self, event):
        self.service.handle(event)
        self.commit()

    def produce(self):
        output = self.service.produce("")
        self.commit()
        return output

    def commit(self):
        self.service.finish_batch()
        changes = self.service.pop_dirty_fields()
        self.written += sum(map(len, filter(None, changes.values())))
        for name, value in changes.items():
            if value is None:
                del self.fields[name]
            else:
                self.fields[name] = value

    def restarted(self):
        return type(self.service)("test", self.fields, self.clock)

    def cost_of(self, events):
        """The lines of Python run, and the bytes written, for each event."""
        lines, self.written = 0, 0

        def count(*_):
            nonlocal lines
            lines += 1
            return count

        tracer = sys.gettrace()
        sys.settrace(count)
        try:
            for event in events:
                self.take(event)
        finally:
            sys.settrace(tracer)
        return lines / len(events), self.written / len(events)


def planner_of(size, held=False):
    people = {f"p{n}": {"qualified": "X", "crew": "ABCD"[n % 4]} for n in range(size)}
    planner = Stored(
        Planner,
        RosterReplaced.of(roster_of(people), "test"),
        ForecastPublished.of(forecast_of({"X": [size * 7] * 7, "Y": [0] * 7}), "test"),
    )
    if held:
        planner.take(RosterReplaced.of(roster_of(dict([*people.items()][: size // 2])), "test"))
    return planner


def burst(size, kind, data, prefix="p"):
    return [EVENTS[kind].of({"operator": f"{prefix}{n}"} | data, "hr") for n in range(size)]


ROSTER_BURSTS = {
    "qualified": ("operator.qualified", {"work_center": "Y"}),
    "disqualified": ("operator.disqualified", {"work_center": "X"}),
    "joined": ("operator.joined", {"qualified": ["X"], "crew": "A"}, "new"),
    "joins later": ("operator.joined", {"qualified": [], "crew": "A", "joins": day(3)}, "new"),
    "left": ("operator.left", {}),
    "leaves later": ("operator.left", {"effective": day(3)}),
    "crew dated back": ("operator.crew_changed", {"crew": "B", "effective": day(-2)}),
    "absent": ("absence.reported", {}),
    "pinned": ("operator.pinned", {"work_center": "X"}),
    "training": ("training.started", {"work_center": "Y"}),
}


@pytest.mark.parametrize(
    ("name", "held"), [*((name, False) for name in ROSTER_BURSTS), ("qualified", True)]
)
def test_a_roster_event_costs_no_more_in_a_larger_fab_and_a_longer_burst(name, held):
    small, large = (planner_of(n, held).cost_of(burst(n, *ROSTER_BURSTS[name])) for n in (60, 240))
    assert large[0] < 1.3 * small[0]
    assert large[1] < 1.3 * small[1]


def test_changes_that_fall_due_together_cost_no_more_each_in_a_larger_fab():
    def lines(size):
        planner = planner_of(size)
        for event in burst(size, *ROSTER_BURSTS["leaves later"])[4:]:
            planner.take(event)
        planner.clock.advance(days=3)
        cost, _ = planner.cost_of(burst(1, *ROSTER_BURSTS["pinned"]))
        assert len(planner.produce().people) == 4
        return cost / size

    assert lines(160) < 1.3 * lines(40)


def test_a_restart_in_a_burst_gives_the_same_plan_and_the_plan_ends_the_journal():
    planner = planner_of(200)
    for name in "qualified", "absent", "pinned", "leaves later", "joined":
        for event in burst(4, *ROSTER_BURSTS[name]):
            planner.take(event)
    assert (planner.fields["journal:length"], planner.fields["format"]) == (b"20", b"2")
    plan = planner.restarted().produce("")
    assert (len(plan.people), len(plan.arrangements.pins)) == (204, 4)
    assert plan == planner.produce()
    assert not [name for name in planner.fields if name.startswith("journal")]


def scheduler_of(size):
    return Stored(Scheduler, PlanPublished.of(planner_of(size).output, "test"))


CALL_BURSTS = {
    "accepted": (
        "call.accepted",
        {"day": day(20), "shift": 0, "work_center": "X", "override": "ok"},
    ),
    "blocked": ("overtime.blocked", {"from": day(1), "to": None}),
    "recorded": ("overtime.recorded", {"day": day(-1), "hours": 2}),
}


def calls_of(size, name):
    """An event for everyone but crew A, which works on day 20."""
    return [event for n, event in enumerate(burst(size, *CALL_BURSTS[name])) if n % 4]


@pytest.mark.parametrize("name", CALL_BURSTS)
def test_a_call_event_costs_no_more_in_a_larger_fab_and_a_longer_burst(name):
    small, large = (scheduler_of(size).cost_of(calls_of(size, name)) for size in (40, 160))
    assert large[0] < 1.3 * small[0]
    assert large[1] < 1.3 * small[1]


def test_a_restart_in_a_burst_of_calls_gives_the_same_sheet():
    scheduler = scheduler_of(60)
    for name in CALL_BURSTS:
        for event in calls_of(4, name):
            scheduler.take(event)
    assert scheduler.fields["journal:length"] == b"9"
    restarted = scheduler.restarted()
    assert restarted.produce("") == scheduler.produce()
    assert restarted.snapshot_fields() == scheduler.service.snapshot_fields()


def test_pending_causes_are_stored_one_by_one_and_the_latest_are_kept():
    delivery, fields, written = DeliveryState.restore({}), {}, 0
    causes = [Cause(ids=[str(n)], why=f"p{n} left" if n % 10 else "again") for n in range(6_000)]
    for cause in causes:
        delivery.add_causes([cause])
        changes = delivery.pop_dirty_fields()
        written += sum(map(len, filter(None, changes.values())))
        fields.update(changes)
    expected = [each for n, each in enumerate(causes) if n % 10 or n >= 5_000][-5_000:]
    assert delivery.causes == DeliveryState.restore(_present(fields)).causes == expected
    assert written < 10 * sum(len(cause.model_dump_json()) for cause in causes)
    delivery.causes = []
    assert DeliveryState.restore(_present(fields | delivery.pop_dirty_fields())).causes == []


def _present(fields):
    return {name: value for name, value in fields.items() if value is not None}


@pytest.mark.parametrize(
    ("idle", "since_first", "since_last", "ready"),
    [(1, 0, 0, True), (0.02, 1, 0.02, False), (0.02, 1, 0.3, True), (0.02, 3, 0.02, True)],
    ids=["a lone event", "a burst", "its end", "a long burst"],
)
def test_events_on_the_heels_of_a_plan_share_the_next(
    monkeypatch, idle, since_first, since_last, ready
):
    def slow_plan(*arguments, **options):
        planner.clock.advance(seconds=0.25)
        return make_plan(*arguments, **options)

    planner = planner_of(4)
    monkeypatch.setattr("fabstaff_planner.planner_state.make_plan", slow_plan)
    planner.produce()
    planner.clock.advance(seconds=idle + since_first)
    assert planner.service.ready(PendingOutput([], since_first, since_last)) is ready


@pytest.mark.parametrize(("lapse_days", "qualified"), [(183, {}), (730, {"Y": day(390)})])
def test_a_lapse_outlasts_the_forecasts_memory_of_an_idle_operator(lapse_days, qualified):
    fab = fab_of(["X", "Y"], qualifications={"lapse_days": lapse_days})
    roster, hours = roster_of({"idle": "X|Y"}), {"X": [8] * 5, "Y": [0] * 5}
    worked = [LastWorked(operator="idle", work_center="Y", day=day(-340))]
    _, past = make_plan(fab, roster, forecast_of(hours, last_worked=worked))
    plan, _ = make_plan(fab, roster, forecast_of(hours, start=day(30)), past)
    assert plan.people[0].qualified == {"X": None} | qualified
