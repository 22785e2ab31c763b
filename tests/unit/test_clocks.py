"""What the planner and the scheduler do when only time passes."""

from datetime import UTC, datetime, timedelta

from fabstaff.events.inputs import FabConfigured, OperatorLeft, RosterConfirmed
from fabstaff.events.outputs import PlanPublished
from fabstaff.streams.service import PendingOutput
from fabstaff_scheduler.service import Scheduler
from tests.builders import fab_of
from tests.unit.test_planner_guards import planner_of, roster

LONG_DUE = PendingOutput([], since_first=3600, since_last=3600)


def test_a_leaver_goes_on_their_day_though_no_forecast_comes_and_a_held_roster_follows():
    planner, later = planner_of(100, start=None), datetime.now(UTC) + timedelta(days=3)
    planner.handle(held := roster(10))
    planner.handle(OperatorLeft.of({"operator": "op1", "effective": later.date()}, "hr"))
    assert planner.finish_batch() == []
    assert len(planner.produce("").assignments) == 100

    assert planner.on_tick(later).why.endswith(" and op1 left")
    assert len(planner.produce("").assignments) == 99
    planner.handle(RosterConfirmed.of({"event": held.id}, "hr"))
    assert len(planner.produce("").assignments) == 9


def scheduler_of(**settings):
    scheduler = Scheduler("test", {})
    scheduler.handle(FabConfigured.of(fab_of(["W1"], **settings), "t"))
    scheduler.handle(PlanPublished.of(planner_of(1, **settings).produce(""), "t"))
    scheduler.produce("")
    return scheduler


def test_the_end_of_a_shift_is_a_cause_for_a_sheet_also_after_a_restart():
    before = datetime.now(UTC)
    restarted, later = (
        Scheduler("test", scheduler_of(start=None).pop_dirty_fields()),
        before + timedelta(hours=13),
    )
    assert restarted.on_tick(before) is None
    assert restarted.on_tick(later).why == "a new shift began"
    assert scheduler_of().on_tick(later) is None  # `start` pins the time


def test_no_sheet_is_made_from_new_settings_and_the_old_plan():
    scheduler = scheduler_of()
    assert scheduler.ready(LONG_DUE)
    scheduler.handle(FabConfigured.of(fab_of(["W1", "W2"]), "t"))
    assert not scheduler.ready(LONG_DUE)
