"""Previews of the shifts, above all on days that the sheet and the forecast do not reach."""

from datetime import UTC, datetime, timedelta

import pytest

from fabstaff.errors import InputError
from fabstaff.fab.arrangements import Arrangements
from fabstaff.shifts.preview import preview
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.analysis.what_if import WhatIfRequest
from fabstaff.staffing.planning import make_plan
from tests.builders import START, fab_of, forecast_of, roster_of

NOW = datetime(2026, 1, 5, tzinfo=UTC)
# One shift a day. Crew A works days 0 and 1 of every four, and crew C days 2 and 3.
SHIFTS = {"per_day": 1, "rotation_start": START, "crews": {"A": "11--", "C": "--11"}}
RULES = {"min_rest_hours": 0, "max_consecutive_days": 31, "max_overtime_hours_per_month": 744}
PEOPLE = {
    f"{crew.lower()}{center.lower()}": {"qualified": center, "crew": crew}
    for crew in "AC"
    for center in "XY"
}


def day(offset):
    return START + timedelta(offset)


def away(operator, first, last):
    return {"operator": operator, "from": day(first), "to": last and day(last)}


def ask(x_hours=(18,) * 14, rules=RULES, shifts=SHIFTS, known=(), **asked):
    fab = fab_of("XY", horizon_days=14, shifts=shifts, sheet=rules)
    forecast = forecast_of({"X": list(x_hours), "Y": [18] * 14})
    plan, _ = make_plan(fab, roster_of(PEOPLE), forecast, arrangements=Arrangements(absences=known))
    _, history = make_sheet(fab, plan, None, NOW)
    return preview(fab, forecast, plan, history, WhatIfRequest(**asked), NOW)


def calls(result):
    return [(c.operator, (c.day - START).days) for c in result.sheet_changes if c.overtime and c.to]


def gaps(result):
    return [(gap.work_center, (gap.day - START).days, gap.operators) for gap in result.uncovered]


@pytest.mark.parametrize("first", [0, 4, 8, 12, 200, 4000])
def test_a_holiday_needs_calls_on_its_working_days_however_far_off_it_is(first):
    result = ask(absences=[away("ax", first, first + 3)])
    assert (calls(result), gaps(result)) == ([("cx", first), ("cx", first + 1)], [])
    assert any("forecast ends on 2026-01-18" in w for w in result.warnings) == (first >= 12)


def test_a_center_goes_short_on_every_day_that_all_who_can_run_it_are_away():
    result = ask(absences=[away("ax", 100, 109), away("cx", 100, 109)])
    assert gaps(result) == [("X", offset, 1) for offset in range(100, 110)]


def test_beyond_the_horizon_a_weekday_needs_what_it_usually_does():
    mondays_need_two = [36, 18, 18, 18, 18, 18, 18] * 2
    result = ask(mondays_need_two, absences=[away("ax", 28, 29), away("cx", 28, 29)])
    assert gaps(result) == [("X", 28, 2), ("X", 29, 1)]


def test_a_closed_day_beyond_the_horizon_needs_nobody():
    closed = SHIFTS | {"closed_dates": [day(101)]}
    result = ask(shifts=closed, absences=[away("ax", 100, 102), away("cx", 100, 102)])
    assert gaps(result) == [("X", 100, 1), ("X", 102, 1)]


@pytest.mark.parametrize("first", [0, 40])
def test_a_holiday_that_is_cut_short_cancels_its_later_calls(first):
    result = ask(known=[away("ax", first, first + 5)], absences=[away("ax", first, first + 1)])
    cancelled = [c.day for c in result.sheet_changes if c.overtime and not c.to]
    assert (calls(result), cancelled) == ([], [day(first + 4), day(first + 5)])


def test_a_gap_that_is_there_anyway_is_not_the_holidays():
    assert gaps(ask([90] * 14, absences=[away("ay", 8, 9)])) == []


def test_calls_count_towards_the_monthly_limit_from_one_week_to_the_next():
    # Days 28 to 40 are in February, and crew A works seven of them. 72 hours allow three calls.
    rules = RULES | {"max_overtime_hours_per_month": 72}
    result = ask(rules=rules, absences=[away("ax", 28, 40)])
    assert (len(calls(result)), len(gaps(result))) == (3, 4)


def test_a_preview_says_where_it_stops():
    result = ask(absences=[away("ax", 20, 5000), away("cx", 20, 5000)])
    assert max(offset for _, offset, _ in gaps(result)) == 81
    assert f"stops after {day(81)}" in result.warnings[-1]


def test_a_leave_dated_far_ahead_shows_its_first_week():
    result = ask(leaves=[{"operator": "ax", "effective": day(40)}])
    assert calls(result) == [("cx", 40), ("cx", 41), ("cx", 44), ("cx", 45)]


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [
        ({"absences": [away("zz", 1, 2)]}, "operator zz is not on the roster"),
        ({"absences": [away("ax", -9, -8)]}, "is over"),
        ({"pins": [{"operator": "ax", "work_center": "Z"}]}, '"Z", which is not a work center'),
        (
            {key: [{"operator": "ax", "work_center": "Y"}] for key in ("pins", "bars")},
            "they are pinned to it",
        ),
    ],
)
def test_what_the_planner_would_refuse_is_refused(asked, refusal):
    with pytest.raises(InputError, match=refusal):
        ask(**asked)
