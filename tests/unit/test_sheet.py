"""The shift sheet on small fabs worked out by hand."""

from collections import Counter
from datetime import UTC, date, datetime, timedelta

import pytest

from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter
from fabstaff.fab.calendar import slots_of
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.shifts.diff import make_sheet_diff
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.planning import make_plan
from tests.builders import (
    FOUR_CREWS,
    PAPER_HOURS,
    PAPER_QUALIFICATIONS,
    START,
    fab_of,
    forecast_of,
    roster_of,
)
from tests.unit.test_arrangements import away, day

# A works days and B nights on days 0 and 1; C and D do on days 2 and 3.
ONE_EACH = {crew.lower(): {"qualified": "X", "crew": crew} for crew in "ABCD"}


def sheet_of(people=ONE_EACH, hours=None, history=None, at=None, rules=None, **arranged):
    """A sheet and its history. `at` is hours into day 0, for a fab that follows the clock."""
    hours = hours or {"X": 18}
    now = datetime(2026, 1, 5, tzinfo=UTC) + timedelta(hours=at or 0)
    start = START if at is None else None
    fab = fab_of(hours, start=start, horizon_days=28, shifts=FOUR_CREWS, sheet=rules or {})
    forecast = forecast_of({center: [h] * 28 for center, h in hours.items()}, start=now.date())
    plan, _ = make_plan(fab, roster_of(people), forecast, arrangements=Arrangements(**arranged))
    return make_sheet(fab, plan, history, now)


def calls_of(sheet):
    return [
        ((shift.day - START).days, shift.shift, call.operator)
        for shift in sheet.shifts
        for cover in shift.work_centers
        for call in cover.calls
    ]


def working(sheet, shift=0):
    return [
        "".join(duty.operator for duty in each.work_centers[0].working)
        for each in sheet.shifts
        if each.shift == shift
    ]


def test_the_calls_and_gaps_are_the_overtime_of_the_plan():
    fab = fab_of("X", shifts=FOUR_CREWS)
    plan, _ = make_plan(fab, roster_of(ONE_EACH), forecast_of({"X": [27, 18, 45, 9, 36]}))
    sheet, _ = make_sheet(fab, plan)
    extra = {
        (s.day, s.shift): len(c.calls) + c.uncovered for s in sheet.shifts for c in s.work_centers
    }
    assert +Counter(extra) == {(each.day, each.shift): each.operators for each in plan.overtime}
    assert calls_of(sheet)


def test_an_absence_is_covered_by_the_only_one_who_has_had_their_rest():
    # b starts as the shift ends, and d has just come off the night before.
    sheet, _ = sheet_of(absences=[away("a", 0, 0)])
    assert calls_of(sheet) == [(0, 0, "c")]
    assert [each.operator for each in sheet.shifts[0].work_centers[0].absent] == ["a"]


def test_a_proposal_stays_though_a_newcomer_would_make_it_fairer():
    absences = [away("a", 0, 1)]
    before, history = sheet_of(absences=absences)
    more = ONE_EACH | {"c2": {"qualified": "X", "crew": "C"}}
    assert len({who for *_, who in calls_of(sheet_of(more, absences=absences)[0])}) == 2
    assert calls_of(sheet_of(more, history=history, absences=absences)[0]) == calls_of(before)


def test_a_call_no_longer_needed_is_cancelled_unless_its_shift_has_begun():
    _, history = sheet_of(absences=[away("a", 1, 1)], at=0)
    assert calls_of(sheet_of(history=history, at=23)[0]) == []
    assert len(calls_of(sheet_of(history=history, at=25)[0])) == 1


def test_nobody_is_called_for_less_than_half_a_shift():
    absences = [away("a", 0, 0)]
    early, history = sheet_of(absences=absences, at=5)
    late, _ = sheet_of(absences=absences, at=7)
    assert (calls_of(early), calls_of(late)) == ([(0, 0, "c")], [])
    assert late.shifts[0].work_centers[0].reason.startswith("More than half of the shift is over")
    assert calls_of(sheet_of(absences=absences, history=history, at=7)[0]) == calls_of(early)


def test_over_months_the_cap_holds_the_calls_go_round_and_the_history_levels_off():
    people = {f"{name}{n}": data for name, data in ONE_EACH.items() for n in range(2)}
    history, worked, sizes = None, Counter(), []
    for shift in range(2 * 86):  # to the end of March
        sheet, history = sheet_of(people, {"X": 45}, history, at=12 * shift + 1, rules={"days": 2})
        now = sheet.shifts[0]
        worked.update((now.day.month, call.operator) for call in now.work_centers[0].calls)
        sizes.append(len(history.worked))
    # Demand asks for a call a day. Three 12-hour shifts each are all that 46 hours allow.
    assert worked == {(month, who): 3 for month in (1, 2, 3) for who in people}
    assert max(sizes) == 63


def test_the_shifts_worked_before_a_crew_change_count_as_work():
    _, history = sheet_of(at=0)  # b works the night of day 1, which ends as day 2 begins
    people = ONE_EACH | {"b": {"qualified": "X", "crew": "A"}}
    absences = [away("a", 2, 2), away("c", 2, 2)]
    today = {"at": 48.5, "rules": {"days": 1}, "absences": absences}
    assert calls_of(sheet_of(people, **today)[0]) == [(2, 0, "b")]
    assert calls_of(sheet_of(people, history=history, **today)[0]) == []


SPARE_AT_Y = {
    f"{crew}{n}": {"qualified": centers, "crew": crew, "work_center": centers[0]}
    for crew in "ABCD"
    for n, centers in enumerate(["X", "Y", "Y|X"])
}


@pytest.mark.parametrize(
    ("rules", "pins", "lent"),
    [
        ({}, [], []),
        ({"lend": True}, [], [("A2", "Y")]),
        ({"lend": True}, [OperatorAtCenter(operator="A2", work_center="Y")], []),
    ],
)
def test_a_spare_operator_is_lent_only_if_that_is_on_and_they_are_not_pinned(rules, pins, lent):
    hours, absences = {"X": 18, "Y": 18}, [away("A0", 0, 0)]
    sheet, _ = sheet_of(SPARE_AT_Y, hours, rules=rules, absences=absences, pins=pins)
    at_x, at_y = sheet.shifts[0].work_centers
    assert [(duty.operator, duty.lent_from) for duty in at_x.working] == lent
    assert (len(at_x.calls), len(at_y.working)) == ((0, 1) if lent else (1, 2))


def test_nobody_is_called_where_they_are_barred_or_their_qualification_will_have_lapsed():
    hours, absences = {"X": 18, "Y": 18}, [away("A0", 1, 1), away("C0", 1, 1), away("D0", 1, 1)]
    lapsing = SPARE_AT_Y["C2"] | {"last_worked": {"X": day(-182)}}
    bars = [OperatorAtCenter(operator="D2", work_center="X")]
    sheet, _ = sheet_of(SPARE_AT_Y | {"C2": lapsing}, hours, absences=absences, bars=bars)
    assert calls_of(sheet) == []
    assert "1 pinned elsewhere or barred" in sheet.shifts[2].work_centers[0].reason


def test_changes_dated_ahead_and_returns_show_on_their_days():
    upcoming = [
        Join(
            operator="n", effective=day(1), joiner=Operator(operator="n", qualified="X", crew="A")
        ),
        Leave(operator="c", effective=day(3)),
        Transfer(operator="n", effective=day(5), crew="C"),
    ]
    sheet, _ = sheet_of(upcoming=upcoming, absences=[away("a", -20, 3)])
    assert working(sheet) == ["", "n", "c", "", "an", "a", "n"]
    assert sheet.shifts[2].work_centers[0].working[0].provisional


def test_a_roster_without_crews_has_nobody_to_call():
    fab, trained = fab_of(PAPER_HOURS), dict.fromkeys(PAPER_QUALIFICATIONS, "|".join(PAPER_HOURS))
    plan, _ = make_plan(fab, roster_of(trained), forecast_of(PAPER_HOURS))
    covers = [cover for shift in make_sheet(fab, plan)[0].shifts for cover in shift.work_centers]
    assert sum(cover.uncovered for cover in covers) == 43200 / 2400  # the paper's overtime
    assert {cover.reason for cover in covers if cover.uncovered} == {
        "The roster has no crews, so nobody is known to be off duty."
    }


def test_shifts_follow_the_wall_clock_when_it_goes_back():
    fab = fab_of("X", timezone="Europe/Berlin", shifts={"day_starts": "07:00"})
    assert [slot.seconds / 3600 for slot in slots_of(fab, date(2026, 10, 24))] == [12, 13]


def test_the_diffs_rebuild_the_sheet_and_a_shift_that_ends_is_no_change():
    first, history = sheet_of(at=1)
    second, history = sheet_of(history=history, at=13)
    third, _ = sheet_of(history=history, at=25, absences=[away("a", 1, 4)])
    assert make_sheet_diff(first, second, "", 1) is None
    table = {}
    for diff in make_sheet_diff(None, first, "", None), make_sheet_diff(second, third, "", 1):
        for change in diff.changes:
            key = change.day, change.shift, change.operator
            assert table.get(key) == change.origin
            table[key] = change.to
    assert {key for key, center in table.items() if center and key[0] > START} == {
        (shift.day, shift.shift, each.operator)
        for shift in third.shifts
        for each in shift.work_centers[0].working + shift.work_centers[0].calls
    }


def test_someone_who_goes_home_ill_has_worked_until_then():
    # b, on the night of day 0, leaves at hour 22. Nobody else can take the morning that a misses.
    people = ONE_EACH | {"c": {"qualified": "", "crew": "C"}, "d": {"qualified": "", "crew": "D"}}
    absences = [away("a", 1, 1), away("b", 0, 0)]
    _, history = sheet_of(people, absences=absences[:1], at=13)
    people["b"] = {"qualified": "X", "crew": "D"}  # which frees them from the next night
    for hour in 22, 25:
        sheet, history = sheet_of(people, history=history, absences=absences, at=hour)
        assert (1, 0, "b") not in calls_of(sheet)
    assert (1, 0, "b") in calls_of(sheet_of(people, absences=absences, at=22)[0])


@pytest.mark.parametrize(
    ("who", "rules", "broken"),
    [
        ("b", {}, "b would rest under 11 hours by working on 2026-01-07 at 00:00"),
        ("a", {"max_consecutive_days": 3}, "a would work over 3 days in a row by working on"),
        ("a", {}, None),
    ],
)
def test_a_change_of_crew_that_breaks_a_rule_is_warned_of(who, rules, broken):
    sheet, _ = sheet_of(upcoming=[Transfer(operator=who, effective=day(2), crew="C")], rules=rules)
    assert [broken in warning for warning in sheet.warnings] == ([True] if broken else [])


def test_a_joiner_without_a_qualification_is_a_trainee_where_that_pays():
    joiner = Operator(operator="n", qualified=[], crew="A", work_center="X")
    upcoming = [Join(operator="n", effective=day(1), joiner=joiner)]
    sheet, _ = sheet_of(hours={"X": 36}, upcoming=upcoming)
    duties = sheet.shifts[2].work_centers[0].working
    assert [(each.operator, each.needs_training) for each in duties] == [("a", False), ("n", True)]
