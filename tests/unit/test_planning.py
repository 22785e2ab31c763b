"""Expected values are worked by hand: 9 useful hours a shift, two shifts a day, five days."""

from collections import Counter

import numpy as np
import pytest

from fabstaff.fab.settings import Shifts
from fabstaff.staffing.costs.requirements import operator_shifts
from fabstaff.staffing.planning import make_plan
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of


def plan_for(hours, people, centers=None, scenarios=(), **settings):
    daily = {center: h if isinstance(h, list) else [h] * 5 for center, h in hours.items()}
    fab = fab_of(centers or hours, **settings)
    return make_plan(fab, roster_of(people), forecast_of(daily, scenarios=scenarios))[0]


def centers_of(plan):
    return {a.operator: a.work_center + "*" * a.needs_training for a in plan.assignments}


@pytest.mark.parametrize(("hours", "need"), [(0, 0), (0.01, 1), (16.8, 2), (16.81, 3), (25.2, 3)])
def test_float_noise_buys_no_shift(hours, need):
    assert operator_shifts(np.array(hours), Shifts(availability=0.7)) == need


def test_the_odd_shift_alternates_from_day_to_day():
    plan = plan_for({"X": 27}, {"a": "X"})
    assert [entry.shift for entry in plan.overtime] == [1, 0, 1, 0, 1]


def test_each_crew_is_planned_on_the_shifts_it_works():
    people = {crew.lower(): {"qualified": "X", "crew": crew} for crew in "ABCD"}
    plan = plan_for({"X": [36, 36, 18, 18]}, people, shifts=FOUR_CREWS)
    assert {level.crew: level.p_star for level in plan.staffing} == {"A": 2, "B": 2, "C": 1, "D": 1}
    assert Counter(entry.crew for entry in plan.overtime) == {"A": 2, "B": 2}
    assert (plan.cost.normal, plan.cost.overtime) == (8 * 1200, 4 * 2400)


def test_a_roster_without_crews_is_one_team_whatever_the_settings():
    plan = plan_for({"X": 18}, {"a": "X"}, shifts=FOUR_CREWS)
    assert [(level.crew, level.assigned) for level in plan.staffing] == [(None, 1)]
    assert plan.cost.total == 10 * 1200


def test_crews_on_the_same_shift_share_its_need():
    shifts = {"per_day": 1, "rotation_start": START, "crews": {"A": "1", "B": "1"}}
    people = {"a": {"qualified": "X", "crew": "A"}, "b": {"qualified": "X", "crew": "B"}}
    plan = plan_for({"X": 36}, people, shifts=shifts)
    assert (plan.overtime, plan.cost.above_ideal) == ([], 0)


def test_crews_on_the_same_shift_cover_its_need_and_its_minimum_together():
    shifts = {"per_day": 1, "rotation_start": START, "crews": {"A": "1", "P": "1"}}
    people = {f"a{n}": {"qualified": "Etch", "crew": "A"} for n in (1, 2, 3)}
    people |= {"a4": {"qualified": "Litho", "crew": "A"}, "p1": {"qualified": "Etch", "crew": "P"}}
    hours = {"Etch": [72] * 28, "Litho": [18] * 28}
    for period_days in 7, 28:
        plan = plan_for(hours, people, shifts=shifts, planning={"period_days": period_days})
        assert (plan.overtime, plan.shortfalls, plan.planned_changes) == ([], [], [])
        assert (plan.cost.total, plan.cost.above_ideal) == (5 * 28 * 1200, 0)
        assert [(level.p_star, level.assigned) for level in plan.staffing] == [
            (3, 3),
            (1, 1),
            (1, 1),
            (0, 0),
        ]


def test_a_gap_on_a_shared_shift_is_counted_once():
    shifts = {"per_day": 1, "rotation_start": START, "crews": {"A": "1", "B": "1"}}
    people = {crew.lower(): {"qualified": "X", "crew": crew} for crew in "AB"}
    plan = plan_for({"X": 54}, people, centers=[{"id": "X", "min_operators": 3}], shifts=shifts)
    assert [entry.operators for entry in plan.overtime] == [1] * 5
    assert [shortfall.operators for shortfall in plan.shortfalls] == [1]
    assert plan.cost.above_ideal == 5 * (2400 - 1200)


def test_a_part_time_crew_helps_on_the_days_that_it_works():
    shifts = {"per_day": 1, "rotation_start": START, "crews": {"A": "1", "B": "11-----"}}
    people = {crew.lower(): {"qualified": "X", "crew": crew} for crew in "AB"}
    plan = plan_for({"X": 36}, people, shifts=shifts)
    assert [(entry.day - START).days for entry in plan.overtime] == [2, 3, 4]


def test_a_shift_that_is_run_without_a_crew_is_all_overtime():
    shifts = {"rotation_start": START, "crews": {"A": "1"}, "run_uncrewed": True}
    plan = plan_for({"X": 18}, {"a": {"qualified": "X", "crew": "A"}}, shifts=shifts)
    assert [(entry.shift, entry.crew) for entry in plan.overtime] == [(1, None)] * 5
    assert (plan.cost.overtime, plan.cost.above_ideal, plan.shortfalls) == (5 * 2400, 0, [])
    assert "No crew works some of the shifts" in plan.warnings[0]


def test_minimum_positions_are_filled_before_any_saving():
    plan = plan_for({"X": 90, "Y": 0, "Z": 0}, {"a": "X", "b": "X"})
    assert [level.assigned for level in plan.staffing] in ([1, 1, 0], [1, 0, 1])
    assert [short.operators for short in plan.shortfalls] == [1]


def test_there_is_a_plan_for_nobody():
    plan = plan_for({"X": 18}, {})
    assert [(short.work_center, short.operators) for short in plan.shortfalls] == [("X", 1)]
    assert plan.cost.total == 10 * 2400


def test_spare_people_stay_where_they_are_qualified_even_if_training_is_free():
    people = {"a": "X", "b": "X", "c": "X", "d": "Y"}
    plan = plan_for({"X": 18, "Y": 18}, people, costs={"training": 0})
    assert centers_of(plan) == {"a": "X", "b": "X", "c": "X", "d": "Y"}


def test_someone_unqualified_is_trained_only_if_that_pays():
    assert centers_of(plan_for({"X": 36}, {"a": "X", "new": ""})) == {"a": "X", "new": "X*"}
    plan = plan_for({"X": 18}, {"a": "X", "new": ""})
    assert [person.operator for person in plan.unassigned] == ["new"]
    assert (plan.cost.normal, plan.cost.training) == (2 * 10 * 1200, 0)


@pytest.mark.parametrize(("own_rate", "trained", "cost"), [(100, "b", 100), (9000, "a", 5000)])
def test_the_cheapest_person_is_trained(own_rate, trained, cost):
    people = {"a": "X", "b": {"qualified": "X", "training": {"Y": own_rate}}}
    plan = plan_for({"X": 18, "Y": 18}, people, centers=["X", {"id": "Y", "training": 5000}])
    assert (centers_of(plan)[trained], plan.cost.training) == ("Y*", cost)


@pytest.mark.parametrize(("reassignment", "center"), [(None, "Y"), (2399, "Y"), (2400, "X")])
def test_a_reassignment_must_save_more_than_it_costs(reassignment, center):
    people = {"a": "X", "b": "Y", "c": {"qualified": "X|Y", "work_center": "X"}}
    plan = plan_for(
        {"X": 18, "Y": [27, 18, 18, 18, 18]}, people, costs={"reassignment": reassignment}
    )
    assert centers_of(plan)["c"] == center


def test_peaks_in_the_scenarios_cost_overtime_that_the_mean_hides():
    plan = plan_for({"X": 18}, {"a": "X"}, scenarios=[{"X": [0] * 5}, {"X": [36] * 5}])
    assert (plan.overtime, plan.cost.overtime) == ([], 10 * 2400 / 2)


def test_names_that_the_settings_lack_are_warned_of_and_move_nobody():
    people = {"a": {"qualified": "Litho|Lihto", "crew": "E", "work_center": "Litho"}}
    plan = plan_for({"Litho": 18}, people, shifts=FOUR_CREWS)
    assert centers_of(plan) == {"a": "Litho"}
    assert '"Lihto", which is not a work center. Did you mean "Litho"?' in plan.warnings[0]
    assert 'crew "E", which is not in shifts.crews' in plan.warnings[1]


def test_rates_of_many_digits_do_not_overflow_the_solver():
    hours = {f"W{n}": [18.0 * (1 + n % 3)] * 366 for n in range(120)}
    people = {f"op{n}": f"W{n % 120}|W{n * 7 % 113}" for n in range(600)}
    costs = {"normal_shift": 333333333.3333, "overtime_shift": 999999999.9999, "training": 0.0001}
    assert plan_for(hours, people, costs=costs).cost.overtime == 0


@pytest.mark.parametrize(
    ("method", "shifts", "warned"),
    [("history", 2, True), ("history", 1, False), ("supplied", 2, False)],
)
def test_a_plan_warns_that_a_roster_without_crews_is_paid_for_every_shift(method, shifts, warned):
    fab, forecast = fab_of("X", shifts={"per_day": shifts}), forecast_of({"X": [9]}, method=method)
    plan, _ = make_plan(fab, roster_of({"a": "X"}), forecast)
    assert ["is paid for, every shift" in each for each in plan.warnings] == [True] * warned
