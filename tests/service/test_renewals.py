"""Calls renew a qualification, from the scheduler's sheet to the planner's next plan."""

import pytest

from tests.harness.floor import PEOPLE, configure, day, open_floor


def plan_on(system, offset):
    """The first plan of a later day."""
    configure(system, start=day(offset))
    return system.until(lambda: [p for p in system.data("plans") if p["start"] == day(offset)])[0]


def litho_of(plan, operator):
    return next(p for p in plan["people"] if p["operator"] == operator)["qualified"].get("Litho")


@pytest.fixture
def called(system):
    """C2, whose Litho would lapse on day 2, is called there on day 0."""
    open_floor(system)
    stale = {"last_worked": {"Litho": day(2 - 183)}}
    people = [person | stale if person["operator"] == "C2" else person for person in PEOPLE]
    system.send("roster.replaced", {"operators": people})
    system.answer("sheets", system.send("absence.reported", {"operator": "A0"}))
    call = {"operator": "C2", "day": day(0), "shift": 0, "work_center": "Litho"}
    system.answer("sheets", system.send("call.accepted", call))
    return call


def test_the_first_plan_after_a_call_has_it_and_a_no_show_takes_it_back(system, called):
    system.kill("planner")
    system.start()
    plan = plan_on(system, 3)
    assert litho_of(plan, "C2") == day(183)
    system.until(lambda: system.sheet()["plan_version"] >= plan["version"])
    missed = system.send("call.missed", {"operator": "C2", "day": day(0)})
    plan = system.answer("plans", missed)
    assert litho_of(plan, "C2") is None

    system.until(lambda: system.sheet()["plan_version"] == plan["version"])
    system.drain("sheets")
    assert system.data("plans")[-1] == plan  # the sheet that followed brought no further plan


def test_the_reply_to_a_no_show_has_what_the_lapse_does_to_the_sheet(system, called):
    plan_on(system, 3)
    system.run("absence", "report", "A0", "--from", day(5))
    system.run("call", "accept", "C2", day(5), "--shift", "0", "--work-center", "Litho")
    reply = " ".join(system.run("call", "no-show", "C2", day(0)).split())
    assert "C2 is not qualified for Litho" in reply


def test_a_planner_that_has_never_read_the_sheets_catches_up_on_them(system, called):
    system.stop("planner")
    system.redis.xgroup_destroy(system.key("sheets"), "planner")
    system.redis.hdel(system.key("state:planner"), "extra_shifts")
    seen = system.redis.hscan_iter(system.key("state:planner"), "seen:*")
    system.redis.hdel(system.key("state:planner"), *(name for name, _ in seen))
    system.start()
    assert litho_of(plan_on(system, 3), "C2") == day(183)
