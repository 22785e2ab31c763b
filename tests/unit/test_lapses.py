from datetime import timedelta

import pytest

from fabstaff.staffing.planning import make_plan
from tests.builders import START, fab_of, forecast_of, roster_of

FAB = fab_of([{"id": "X", "min_operators": 0}, {"id": "Y", "min_operators": 0}])


def days_ago(days):
    return START - timedelta(days=days)


def replan(person, busy, day=0, carryover=None, **forecast):
    """Plan one operator when only one center has work. Returns (needs training, carryover)."""
    hours = {"X": [0] * 5, "Y": [0] * 5} | {busy: [18] * 5}
    start = START + timedelta(days=day)
    plan, carryover = make_plan(
        FAB, roster_of({"a": person}), forecast_of(hours, start, **forecast), carryover
    )
    (assignment,) = plan.assignments
    assert assignment.work_center == busy
    return assignment.needs_training, carryover


@pytest.mark.parametrize(("idle", "lapsed"), [(182, False), (183, True)])
def test_a_qualification_lapses_183_days_after_the_last_work(idle, lapsed):
    assert replan({"qualified": "X", "last_worked": {"X": days_ago(idle)}}, "X")[0] is lapsed


def test_a_recorded_move_counts_as_working():
    person = {"qualified": "X", "last_worked": {"X": days_ago(300)}}
    move = {"operator": "a", "work_center": "X", "day": days_ago(10)}
    assert replan(person, "X", last_worked=[move])[0] is False


def test_a_recorded_move_gives_no_qualification_that_the_roster_lacks():
    move = {"operator": "a", "work_center": "X", "day": days_ago(1)}
    assert replan("Y", "X", last_worked=[move])[0] is True


@pytest.mark.parametrize(("idle", "lapsed"), [(182, False), (183, True)])
def test_the_rosters_current_center_counts_as_working_only_while_qualified(idle, lapsed):
    person = {"qualified": "X|Y", "work_center": "X", "last_worked": {"X": days_ago(idle)}}
    _, carryover = replan(person, "Y")
    assert replan(person, "X", day=100, carryover=carryover)[0] is lapsed


def test_being_assigned_keeps_that_qualification_while_another_lapses():
    _, carryover = replan("X|Y", "X")
    assert replan("X|Y", "Y", day=182, carryover=carryover)[0] is False
    assert replan("X|Y", "Y", day=183, carryover=carryover)[0] is True
    assert replan("X|Y", "X", day=400, carryover=carryover)[0] is False


def test_the_clock_runs_from_the_end_of_an_assignment():
    _, carryover = replan("X|Y", "X")
    _, carryover = replan("X|Y", "Y", day=100, carryover=carryover)  # day 99 was the last at X
    assert replan("X|Y", "X", day=99 + 182, carryover=carryover)[0] is False
    assert replan("X|Y", "X", day=99 + 183, carryover=carryover)[0] is True


def test_being_assigned_without_the_qualification_does_not_renew_it():
    person = {"qualified": "X", "last_worked": {"X": days_ago(300)}}
    _, carryover = replan(person, "X")
    assert replan(person, "X", day=5, carryover=carryover)[0] is True


def test_a_withdrawn_qualification_is_gone_even_at_the_current_center():
    _, carryover = replan("X", "X")
    assert replan("", "X", day=1, carryover=carryover)[0] is True
