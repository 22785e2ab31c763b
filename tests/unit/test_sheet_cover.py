"""Who counts as cover, and how being away bears on calls."""

import pytest

from fabstaff.fab.arrangements import BackdatedCrew
from fabstaff.shifts.solvers import solve
from tests.builders import FOUR_CREWS
from tests.unit.week import Week, crews_of, day

DAY_CREWS = FOUR_CREWS | {"crews": {"A": "11--", "C": "--11"}}


@pytest.mark.parametrize("lost", [{"qualified": []}, {"expires": {"X": day(0)}}])
def test_someone_unqualified_or_expired_is_at_their_center_but_is_not_cover(lost):
    people = crews_of()
    people["a1"] |= lost
    week = Week(people)
    assert [(d.operator, d.covers) for d in week.cover(0).working] == [("a1", False)]
    assert week.calls[0] == (0, 0, "c1", "proposed")
    assert week.warns("Operators who still need training are not cover: a1 at X")


@pytest.mark.parametrize("rest", [0, 11])
@pytest.mark.parametrize("hour", [0, 48])
def test_nobody_is_called_straight_after_a_shift_that_they_missed(rest, hour):
    week = Week(crews_of(a=0, d=0), min_rest_hours=rest, days=3)
    week.absent("b1", 1)
    week.at(hour)
    week.absent("c1", 2)
    assert "1 would work straight after a missed shift" in week.cover(2).reason


def test_a_missed_shift_counts_in_a_run_of_days():
    week = Week(crews_of(b=0, d=0), {"X": 9}, max_consecutive_days=2)
    week.absent("a1", 1)
    week.absent("c1", 2)
    assert "1 would work over 2 days in a row" in week.cover(2).reason


@pytest.mark.parametrize(
    ("leave", "called"), [([(0, 1)], True), ([(0, 1), (4, 5)], False), ([(0, 0), (4, 5)], True)]
)
def test_nobody_is_called_between_two_stretches_of_leave(leave, called):
    week = Week(crews_of(b=0, d=0), {"X": 0}, DAY_CREWS)
    for days in leave:
        week.absent("a1", *days)
    week.at(3 * 24)  # the first leave is over, and no longer among the arrangements
    week.absent("c1", 3)
    assert ((3, 0, "a1", "proposed") in week.calls) == called


@pytest.mark.parametrize(("most", "calls"), [(None, 2), (72, 2), (60, 1), (59, 0)])
def test_no_call_takes_any_seven_days_above_the_limit_on_hours(most, calls):
    # c1 works days -2, -1, 2 and 3, which is 48 hours.
    week = Week(crews_of(b=0, d=0), {"X": 0}, DAY_CREWS, max_hours_per_7_days=most)
    week.absent("a1", 0, 1)
    assert len(week.calls) == calls


def test_a_sheet_too_large_to_prove_keeps_the_limit_and_says_that_it_may_not_be_best(monkeypatch):
    monkeypatch.setattr(solve, "LARGEST_PROGRAM", 0)
    week = Week(crews_of(b=0, d=0), {"X": 0}, DAY_CREWS, max_hours_per_7_days=60)
    week.absent("a1", 0, 1)
    assert (week.calls, week.warns("cut short")) == ([(0, 0, "c1", "proposed")], True)


def test_an_absence_from_one_shift_leaves_the_days_other_shift_free():
    week = Week()
    week.absent("c1", 0, shift=1)
    week.absent("a1", 0, shift=0)
    assert week.calls == [(0, 0, "c1", "proposed")]


@pytest.mark.parametrize(
    ("people", "away", "called", "warned"),
    [
        (2, {"a1": {"to_time": "03:00"}}, False, True),
        (2, {"a1": {"to_time": "07:00"}}, True, False),
        (1, {"a1": {"to_time": "03:00"}}, True, False),
        (2, {"a1": {"to_time": "03:00"}, "a2": {"from_time": "09:00"}}, False, True),
        (2, {"a1": {"to_time": "03:00"}, "a2": {"to_time": "01:00"}}, True, False),
    ],
)
def test_part_of_a_shift_gets_a_call_if_it_is_most_of_it_or_leaves_the_center_below_its_minimum(
    people, away, called, warned
):
    week = Week(crews_of(a=people, b=people, c=people, d=people), {"X": 18 * people})
    for who, part in away.items():
        week.absent(who, 0, shift=0, **part)
    assert (bool(week.calls), week.warns("is short from 00:00 to 03:00")) == (called, warned)
    assert "a1" in week.working(0)


@pytest.mark.parametrize(("backdated", "called"), [(False, True), (True, False)])
def test_the_shifts_of_a_crew_joined_some_days_ago_count_as_worked(backdated, called):
    week = Week(crews_of(a=0, c=2, d=0), days=3)
    week.at(48)  # crew B's night has just ended
    week.people["c2"]["crew"] = "B"
    late = BackdatedCrew(operator="c2", crew="B", since=day(1), entered=day(2))
    week.replan(backdated=[late] * backdated)
    week.absent("c1", 2)
    assert (
        "c2"
        in [who for who, _ in week.next_to_ask(2)] + [c[2] for c in week.calls if c[:2] == (2, 0)]
    ) == called


def test_a_closed_day_has_no_crew_no_need_and_no_calls():
    week = Week(shifts=FOUR_CREWS | {"closed_dates": [day(1)]})
    week.absent("a1", 0, 1)
    assert [shift.closed for shift in week.sheet.shifts[:5]] == [False, False, True, True, False]
    assert (week.cover(1).need, week.working(1, 1), len(week.calls)) == (0, [], 1)


def test_a_rotation_that_breaks_a_rule_is_warned_of_once_and_not_for_each_operator():
    week = Week(crews_of(a=3), shifts=FOUR_CREWS | {"crews": FOUR_CREWS["crews"] | {"A": "21--"}})
    (warning,) = week.sheet.warnings
    assert "crew A rests 0 hours before 2026-01-06 at 00:00" in warning
