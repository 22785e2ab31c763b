"""Closed days, and shifts that a site does not run. The horizon begins on Monday, 5 January."""

from datetime import date, timedelta

import pytest

import fabstaff
from fabstaff.fab.settings import FabSettings
from fabstaff.staffing.planning import make_plan
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.unit.folders import refusal, write

WEEKDAY_CREWS = {"per_day": 3, "rotation_start": START, "crews": {"A": "11111--", "B": "22222--"}}


def day(number):
    return START + timedelta(number)


def folder_for(path, shifts, crews, center=None, demand=None, **settings):
    """A fab with the center X, and one operator for each letter of `crews`."""
    centers = [{"id": "X"} | (center or {})]
    settings = {"horizon_days": 7, "shifts": shifts, "work_centers": centers} | settings
    people = "".join(f"op{n},X,{crew}\n" for n, crew in enumerate(crews))
    tables = {"roster": f"operator,qualified,crew\n{people}"}
    if demand:
        rows = "".join(f"X,{day(n)},{hours}\n" for n, hours in demand.items())
        tables["demand"] = f"work_center,day,hours\n{rows}"
    return write(path, settings, **tables)


def planned(*fab, **settings):
    return fabstaff.plan(folder_for(*fab, **settings))


@pytest.mark.parametrize("crews", ["AB", [""]], ids=["crews", "one team"])
def test_on_a_closed_day_nobody_is_needed_or_paid(tmp_path, crews):
    closed = {"closed_dates": [f"{day(1)} to {day(2)}"], "closed_weekdays": ["Sunday"]}
    shifts = {"rotation_start": START, "crews": {"A": "1", "B": "2"}} | closed
    plan = planned(tmp_path, shifts, crews, {"fixed_hours_per_day": 36})
    assert plan.closed_days == [day(1), day(2), day(6)]
    assert plan.need["X"] == [[2, 2], [0, 0], [0, 0], [2, 2], [2, 2], [2, 2], [0, 0]]
    assert (plan.cost.normal, plan.cost.overtime) == (8 * 1200, 8 * 2400)
    assert not any("No crew works" in warning for warning in plan.warnings)


@pytest.mark.parametrize("model", ["optimal", "paper"])
@pytest.mark.parametrize("crews", ["ABCD", [""]], ids=["crews", "one team"])
def test_a_fab_that_is_closed_throughout_has_a_plan_that_costs_nothing(tmp_path, crews, model):
    shifts = FOUR_CREWS | {"closed_dates": ["2026-01-01 to 2026-03-01"]}
    center = {"fixed_hours_per_day": 36, "machines": 2, "idle_tool_hour": 9}
    plan = fabstaff.plan(folder_for(tmp_path, shifts, crews, center, horizon_days=14), model=model)
    assert (len(plan.closed_days), plan.cost.total, plan.shortfalls) == (14, 0, [])


def test_a_day_supplied_as_zero_is_closed_only_if_other_days_have_work(tmp_path):
    busy = planned(tmp_path, FOUR_CREWS, "ABCD", {"fixed_hours_per_day": 18}, {0: 0, 1: 0, 2: 1})
    assert (busy.closed_days, busy.cost.normal) == ([day(0), day(1)], 14 * 1200)
    assert planned(tmp_path, FOUR_CREWS, "ABCD", demand={0: 0, 1: 0}).closed_days == []


def test_a_day_is_open_while_any_center_has_no_zero_supplied(tmp_path):
    centers = [{"id": "X", "fixed_hours_per_day": 18}, {"id": "Y"}]
    assert planned(tmp_path, FOUR_CREWS, "A", demand={0: 0}, work_centers=centers).closed_days == []


@pytest.mark.parametrize("period_days", [2, 7])
def test_a_crew_that_is_on_duty_only_on_closed_days_has_no_shortfall(tmp_path, period_days):
    shifts = {"rotation_start": START, "crews": {"A": "11111--", "B": "-----11"}}
    center, periods = {"fixed_hours_per_day": 9}, {"period_days": period_days}
    plan = planned(tmp_path, shifts, "A", center, {5: 0, 6: 0}, planning=periods)
    assert (plan.shortfalls, [level.p_star for level in plan.staffing]) == ([], [1, 0])
    assert not any("below their minimum" in warning for warning in plan.warnings)


def test_demand_supplied_for_a_closed_day_is_left_out_with_a_warning(tmp_path):
    plan = planned(tmp_path, FOUR_CREWS | {"closed_dates": [day(1)]}, "ABCD", demand={1: 90})
    assert plan.need["X"][1] == [0, 0]
    assert "Left out the demand supplied for 2026-01-06, when the fab is closed." in plan.warnings


def test_the_days_work_goes_to_the_crewed_shifts_and_a_day_without_crews_is_overtime(tmp_path):
    plan = planned(tmp_path, WEEKDAY_CREWS, "AABB", {"fixed_hours_per_day": 24})
    assert plan.need["X"] == [[2, 2, 0]] * 7
    assert [(o.day, o.shift, o.operators) for o in plan.overtime] == [
        (day(n), shift, 2) for n in (5, 6) for shift in (0, 1)
    ]
    assert [level.p_star for level in plan.staffing] == [2, 2]


def test_days_without_a_crew_are_warned_of_only_if_they_have_work(tmp_path):
    def is_warned(weekend):
        demand = dict(enumerate([24] * 5 + [weekend] * 2))
        return "No crew works" in str(
            planned(tmp_path, WEEKDAY_CREWS, "AB", demand=demand).warnings
        )

    assert (is_warned(weekend=1), is_warned(weekend=0)) == (True, False)


def test_a_roster_without_crews_works_every_shift_whatever_crews_the_settings_have(tmp_path):
    plan = planned(tmp_path, WEEKDAY_CREWS, [""], {"fixed_hours_per_day": 18})
    assert (plan.need["X"], plan.cost.overtime) == ([[1, 1, 1]] * 7, 0)


def test_an_odd_operator_goes_to_each_running_shift_in_turn(tmp_path):
    shifts = WEEKDAY_CREWS | {"crews": {"A": "1", "B": "3"}}
    need = planned(tmp_path, shifts, "AB", {"fixed_hours_per_day": 18}).need["X"]
    assert sorted(need[:2]) == [[1, 0, 2], [2, 0, 1]]


@pytest.mark.parametrize(("more", "hours"), [({}, 12), ({"run_uncrewed": True}, 13)])
def test_administration_counts_for_each_shift_that_is_run(tmp_path, more, hours):
    center = {"fixed_hours_per_day": 10, "administration_hours_per_shift": 1}
    shifts = WEEKDAY_CREWS | {"closed_weekdays": ["sat", "sun"]} | more
    (forecast,) = fabstaff.forecast(folder_for(tmp_path, shifts, "AB", center)).work_centers
    assert forecast.hours == [hours] * 5 + [0, 0]


def test_tools_on_one_shift_a_day_wait_as_with_twice_the_work_round_the_clock():
    def losses(crews, hours):
        center = {"id": "X", "machines": 6, "minutes_per_move": 5, "idle_tool_hour": 500}
        fab = fab_of([center], shifts={"rotation_start": START, "crews": crews})
        roster = roster_of({crew: {"qualified": "X", "crew": crew} for crew in crews})
        plan, _ = make_plan(fab, roster, forecast_of({"X": [hours] * 5}))
        return plan.interference, plan.need["X"][0], plan.cost.idle

    days_only, (by_day, by_night), idle = losses({"A": "1"}, 18)
    assert losses({"A": "1", "B": "2"}, 36) == (
        days_only,
        [by_day] * 2,
        pytest.approx(2 * idle, 1e-4),
    )
    assert (by_night, days_only[0].capacity_lost > 0) == (0, True)


@pytest.mark.parametrize(
    "written",
    [
        "2026-02-16 to 2026-02-20",
        "2026-02-16..2026-02-20",
        {"from": date(2026, 2, 16), "to": "2026-02-20"},
    ],
)
def test_a_range_includes_both_its_days_and_survives_the_event(written):
    fab = fab_of("X", shifts={"closed_dates": [written]})
    shifts = FabSettings.model_validate_json(fab.model_dump_json()).shifts
    assert [n for n in range(1, 29) if shifts.is_closed(date(2026, 2, n))] == [16, 17, 18, 19, 20]
    assert fab.demand_digest() != fab_of("X").demand_digest()


@pytest.mark.parametrize(
    ("shifts", "message"),
    [
        ({"closed_dates": ["2026-02-20 to 2026-02-16"]}, "ends before it begins"),
        ({"closed_dates": ["16/2"]}, "shifts.closed_dates[0]: write a date such as"),
        ({"closed_dates": [START, "2026-02-30"]}, "shifts.closed_dates[1]"),
        ({"closed_weekdays": ["weekend"]}, "shifts.closed_weekdays[0]: input should be 'mon'"),
    ],
)
def test_a_bad_closed_day_is_refused_with_its_place(tmp_path, shifts, message):
    assert message in refusal(tmp_path, {"shifts": shifts})
