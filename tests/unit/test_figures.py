"""Figures explain themselves where they stand, with the fab's currency if it has one."""

import json
from datetime import UTC, datetime
from io import StringIO

import pytest
from pydantic import ValidationError
from rich.console import Console

from fabstaff.files.export.plan import export_plan
from fabstaff.shifts.diff import SheetDiff, make_sheet_diff
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.simulation.report import SimulationReport
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.analysis.what_if import WhatIfRequest, what_if
from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.money import money, more_or_less
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan
from fabstaff.studies.backtest import Backtest
from fabstaff.studies.interference_check import InterferenceCheck
from fabstaff_cli.views.accuracy import backtest_view
from fabstaff_cli.views.analysis import advice_view, what_if_view
from fabstaff_cli.views.plan import cost_line, costs_view, diff_view, plan_view
from fabstaff_cli.views.sheet import sheet_diff_view, sheet_view
from fabstaff_cli.views.studies import interference_view, simulation_view
from tests.builders import START, fab_of, forecast_of, roster_of

# An operator gives 9 hours a shift, so 36 hours need two on each of the day's two shifts.
TWO_A_SHIFT = {"X": [36]}


def lines_of(view):
    console = Console(file=StringIO(), width=300, markup=False)
    for part in view:
        console.print(part)
    return [" ".join(line.split()) for line in console.file.getvalue().splitlines()]


def planned(people="a", scenarios=(), center="X", **settings):
    fab = fab_of([center], horizon_days=1, **settings)
    forecast = forecast_of(TWO_A_SHIFT, scenarios=[{"X": [hours]} for hours in scenarios])
    return fab, forecast, make_plan(fab, roster_of(dict.fromkeys(people, "X")), forecast)[0]


@pytest.mark.parametrize(
    ("amount", "currency", "text"),
    [
        (2400.4, None, "2,400"),
        (12.5, None, "12.50"),
        (2400, "NT$", "NT$2,400"),
        (2400, "TWD", "TWD 2,400"),
        (-2400, "€", "-€2,400"),
    ],
)
def test_money_follows_its_label(amount, currency, text):
    assert money(amount, currency) == text


def test_a_change_of_cost_is_in_words():
    assert [*map(more_or_less, [1200, -1200, 1e-9])] == ["1,200 more", "1,200 less", "the same"]


@pytest.mark.parametrize(
    ("scenarios", "total", "rest"),
    [
        ((), "4,800", ""),
        # 2 and 6 overtime shifts are 4 on average; 0 and 2 are 1.
        ((36, 72), "9,600", "; its ups and downs add 4,800"),
        ((18, 36), "2,400", "; its ups and downs take off 2,400"),
    ],
)
def test_the_overtime_shifts_listed_add_up_to_the_overtime_cost(scenarios, total, rest):
    rest += ", on average over the forecast's scenarios" * bool(rest)
    listed = "the expected demand needs 2 overtime shifts at 2,400 = 4,800"
    *_, plan = planned(scenarios=scenarios)
    assert lines_of(plan_view(plan))[-1] == f"Overtime {total}: {listed}{rest}."


def test_the_overtime_of_shifts_that_no_crew_works_is_listed_too():
    shifts = {"rotation_start": START, "crews": {"A": "1"}, "run_uncrewed": True}
    fab = fab_of("X", horizon_days=1, shifts=shifts)
    roster = roster_of({"a": {"qualified": "X", "crew": "A"}})
    lines = lines_of(plan_view(make_plan(fab, roster, forecast_of(TWO_A_SHIFT))[0]))
    assert lines[3:5] == ["X A 2 1 1 a", "X - 2 (shifts that no crew works)"]
    assert any("needs 3 overtime shifts at 2,400 = 7,200" in line for line in lines)


def test_the_plan_says_what_p_star_and_the_ideal_are():
    *_, plan = planned()
    assert lines_of(plan_view(plan))[-3:-1] == [
        "p*: the number of operators that costs least, given enough qualified people.",
        "Cost 7,200 = normal 2,400 + overtime 4,800 + training 0; 2,400 above the ideal "
        "(every center at its cheapest staffing, with no training).",
    ]


def test_a_plan_that_leaves_required_positions_empty_may_be_below_the_ideal():
    *_, plan = planned("ab", center={"id": "X", "min_operators": 3})
    assert "; 2,400 below the ideal" in cost_line(plan)
    assert cost_line(plan).endswith(", since required positions are empty.")


def test_advice_and_what_if_give_the_same_hire_the_same_words():
    """A second operator takes over 4,800 of overtime for 2,400 of pay."""
    context = planned(costs={"currency": "NT$"})
    hire = WhatIfRequest(hires=[{"qualified": ["X"]}])
    assert lines_of(advice_view(advise(*context)))[3] == "X NT$4,800 less NT$2,400 less"
    assert lines_of(what_if_view(what_if(*context, hire)))[:2] == [
        "It would cost NT$4,800 (NT$2,400 less than plan 1)",
        "Normal pay NT$2,400 more, overtime NT$4,800 less, training the same.",
    ]


def test_the_currency_is_in_diffs_reasons_and_cost_curves():
    before, after = (planned(people, costs={"currency": "TWD"})[2] for people in ("ab", "a"))
    diff = make_diff(before, after, "b left", 1)
    assert lines_of(diff_view(diff))[0] == "Plan 1 costs TWD 7,200 (TWD 2,400 more)"
    assert diff.changes[0].reason.endswith("over 1 day goes from TWD 0 to TWD 4,800.")
    assert any("cost in TWD over 1 day" in line for line in lines_of(costs_view(after)))


def test_the_currency_changes_the_plan_and_not_the_forecast():
    plain, labelled = fab_of("X"), fab_of("X", costs={"currency": "TWD"})
    assert plain.demand_digest() == labelled.demand_digest()
    assert plain.digest() != labelled.digest()


def test_without_a_currency_no_json_mentions_one():
    context = planned()
    for model in *context, advise(*context):
        assert "currency" not in model.model_dump_json()


@pytest.mark.parametrize("label", ["", "123456789", "a\nb"])
def test_a_currency_is_one_line_of_up_to_eight_characters(label):
    assert fab_of("X", costs={"currency": "12345678"}).costs.currency == "12345678"
    with pytest.raises(ValidationError, match=r"costs\.currency"):
        fab_of("X", costs={"currency": label})


def test_a_plan_stored_without_rate_or_start_times_is_shown_and_exported(tmp_path):
    stored = planned(scenarios=(36, 72))[2].model_dump(exclude={"overtime_rate", "shift_starts"})
    plan = Plan.model_validate(stored)
    assert lines_of(plan_view(plan))[-1] == (
        "Overtime 9,600: the expected demand needs 2 overtime shifts; "
        "the cost is the mean over the forecast's scenarios."
    )
    export_plan(plan, tmp_path / "plan.csv")
    overtime = (tmp_path / "plan-overtime.csv").read_text().splitlines()
    assert overtime[1:] == ["X,2026-01-05,1,,1,", "X,2026-01-05,2,,1,"]


def night_first_sheet():
    fab, _, plan = planned(shifts={"day_starts": "19:00"})
    return make_sheet(fab, plan, now=datetime(2026, 1, 5, tzinfo=UTC))[0]


def test_a_shift_is_named_by_its_start_and_by_its_production_day_if_that_differs():
    sheet = night_first_sheet()
    assert [line for line in lines_of(sheet_view(sheet)) if "2026" in line] == [
        "Mon 2026-01-05 19:00 to 07:00",
        "Tue 2026-01-06 07:00 to 19:00 (production day 2026-01-05)",
    ]
    gaps = lines_of(sheet_diff_view(make_sheet_diff(None, sheet, "", None)))[-2:]
    assert [line.partition(" is 1 short")[0] for line in gaps] == [
        "X on 2026-01-05 at 19:00",
        "X on 2026-01-06 at 07:00 (production day 2026-01-05)",
    ]


def test_a_gap_stored_without_its_start_is_named_by_an_ordinal():
    stored = json.loads(make_sheet_diff(None, night_first_sheet(), "", None).model_dump_json())
    del stored["uncovered"][-1]["starts"]
    last = lines_of(sheet_diff_view(SheetDiff.model_validate(stored)))[-1]
    assert last.startswith("X on 2026-01-05 in the day's 2nd shift is 1 short.")


def headers_of(view):
    tables = (part for part in view if hasattr(part, "columns"))
    return [" ".join(str(column.header).split()) for table in tables for column in table.columns]


def test_a_backtest_says_whose_error_each_column_is():
    ours = {"center_totals": 0.01, "center_days": 0.03}
    mean = {"center_totals": 0.02, "center_days": 0.04}
    result = Backtest(accuracy={}, days=7, replays=[], forecast=ours, trailing_mean=mean)
    assert "All 1.0% 2.0% 3.0% 4.0%" in lines_of(backtest_view(result))
    assert headers_of(backtest_view(result))[1:5] == [
        "Center totals, forecast",
        "Center totals, 28-day mean",
        "Center-days, forecast",
        "Center-days, 28-day mean",
    ]


def test_a_backtest_says_where_a_simple_forecast_does_as_well():
    day = {"forecast": 0.1, "yesterday": 0.08, "trailing_mean": 0.2, "forecasts": 3}
    accuracy = {"first_day": day, "first_week": day | {"yesterday": 0.11}}
    result = Backtest(accuracy=accuracy, days=7, replays=[], forecast=None, trailing_mean=None)
    lines = lines_of(backtest_view(result))
    assert {"First day 10.0% 8.0% 20.0% 3", "28-day totals - - - 0"} <= set(lines)
    assert lines[-1] == 'The forecast does no better than "yesterday again" on the first day.'


def test_interference_says_which_columns_are_simulated():
    waiting = {"work_center": "X", "wait_minutes": 1, "capacity_lost": 0.1}
    estimate = waiting | {"machines": 3, "bottleneck": False, "too_much": False}
    check = InterferenceCheck(estimated=[estimate], simulated=[waiting], warnings=[])
    assert headers_of(interference_view(check))[2:] == [
        "Wait, estimated",
        "Wait, simulated",
        "Capacity lost, estimated",
        "Capacity lost, simulated",
    ]


def test_a_simulation_explains_each_column_about_tools():
    shares = {"load": 0.5, "utilisation": 0.6, "availability": 0.9}
    report = SimulationReport(
        start=START,
        days=1,
        warm_up_days=0,
        moves_per_day={"X": 1},
        throughput=[],
        tools=[{"tool_group": "T", "work_center": "X", "queue": 2, **shares}],
        bottleneck="T",
        overloaded=False,
        left_out=[],
        warnings=[],
    )
    text = " ".join(lines_of(simulation_view(report)))
    assert "Load Busy Up Queue" in text
    assert all(f"{column}: " in text for column in ("Load", "Busy", "Up", "Queue"))


def test_a_plan_that_follows_the_demand_says_why_it_is_below_the_ideal():
    fab = fab_of(
        [{"id": c, "min_operators": 0} for c in "XY"], horizon_days=14, shifts={"per_day": 1}
    )
    forecast = forecast_of({"X": [18] * 7 + [0] * 7, "Y": [0] * 7 + [18] * 7})
    plan, _ = make_plan(fab, roster_of({"a": "X|Y"}), forecast)
    assert plan.cost.above_ideal == 14 * 1200 - 14 * 2400
    assert cost_line(plan).endswith("since staffing changes over time.")
