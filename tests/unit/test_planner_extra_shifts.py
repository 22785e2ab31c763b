"""What the planner makes of the sheet's calls, loans and swaps, and of an absence with no date."""

from datetime import UTC, datetime, time

import pytest

from fabstaff.events import floor, inputs
from fabstaff.events.outputs import SheetChanged
from tests.builders import FOUR_CREWS
from tests.unit.planner import LivePlanner, day

PEOPLE = {
    f"{crew}{center.lower()}": {"qualified": center, "crew": crew}
    for crew in "ABCD"
    for center in "XY"
} | {"Cx": {"qualified": "X|Y", "crew": "C", "last_worked": {"Y": day(-180)}}}  # lapses on day 3
HOURS = {"X": 18, "Y": 18}


def shift(offset, to="Y", operator="Cx", **how):
    starts = datetime.combine(day(offset), time(0), UTC)
    when = {"day": day(offset), "shift": 0, "starts": starts, "ends": starts.replace(hour=12)}
    change = {"operator": operator, "crew": "C", "from": None, "to": to, "reason": ""}
    return change | when | {"overtime": not how} | how


def tell(live, *changes, corrections=()):
    diff = {"version": 2, "previous_version": 1, "plan_version": 1, "uncovered": []}
    return live.handle(SheetChanged, diff | {"changes": changes, "corrections": corrections})


def lapse_of_y(live, offset):
    live.go_to(offset)
    return live.row("Cx").qualified.get("Y")


@pytest.mark.parametrize("how", [{}, {"lent_from": "X"}, {"swapped_with": "Ay"}])
def test_a_shift_outside_the_plan_renews_once_its_day_is_over(how):
    live = LivePlanner(PEOPLE, HOURS)
    assert tell(live, shift(0, **how), shift(1, **how)) is None
    assert [lapse_of_y(live, offset) for offset in (0, 1, 150)] == [day(3), day(183), day(184)]
    assert lapse_of_y(live, 183) == day(184)


def test_a_cancelled_call_renews_nothing():
    live = LivePlanner(PEOPLE, HOURS)
    tell(live, shift(1))
    tell(live, shift(1, to=None))
    assert lapse_of_y(live, 3) is None


def test_a_no_show_takes_a_renewal_back_and_calls_for_a_plan():
    live = LivePlanner(PEOPLE, HOURS)
    tell(live, shift(0), shift(1))
    live.go_to(60)
    assert tell(live, corrections=[shift(1, to=None)])
    assert lapse_of_y(live, 60) == day(183)
    assert tell(live, corrections=[shift(0, to=None)])
    assert lapse_of_y(live, 60) is None


@pytest.mark.parametrize(("worked", "lapses"), [(2, day(185)), (3, None)])
def test_recorded_overtime_renews_only_a_qualification_that_still_held(worked, lapses):
    live = LivePlanner(PEOPLE, HOURS)
    live.go_to(5)
    tell(live, corrections=[shift(worked)])
    assert lapse_of_y(live, 5) == lapses


def test_an_export_keeps_a_renewal():
    live = LivePlanner(PEOPLE, HOURS)
    tell(live, shift(1))
    live.go_to(5)
    live.send(inputs.RosterReplaced, operators=[{"operator": o} | p for o, p in PEOPLE.items()])
    assert live.row("Cx").qualified["Y"] == day(184)


def test_only_the_last_settled_shift_is_kept_and_none_of_someone_gone():
    live = LivePlanner(PEOPLE, HOURS)
    tell(live, shift(0), shift(1), shift(2), shift(2, "X", "Dx"))
    live.send(inputs.OperatorLeft, operator="Dx")
    live.go_to(100)
    assert [(each.operator, each.day) for each in live.state.extra_shifts.shifts] == [
        ("Cx", day(2))
    ]


def days_taken(live, operator, **report):
    plan = live.send(floor.AbsenceReported, {"operator": operator} | report)
    (absence,) = plan.arrangements.absences
    return absence.first, absence.last


def at(offset, hour, people=PEOPLE):
    """A fab whose days start at 07:00. A works by day on days 0 and 1, and B by night."""
    live = LivePlanner(people, HOURS, shifts=FOUR_CREWS | {"day_starts": "07:00"})
    live.go_to(offset, hour)
    return live


@pytest.mark.parametrize(
    ("operator", "hour", "expected"),
    [("Ax", 6.6, 1), ("Bx", 6.6, 0), ("Ax", 18.9, 1), ("Ax", 19, 4), ("Cx", 12, 2)],
)
def test_an_absence_without_a_date_is_for_the_shift_under_way_or_next(operator, hour, expected):
    assert days_taken(at(1, hour), operator) == (day(expected), day(expected))


@pytest.mark.parametrize(
    ("operator", "away", "hour", "is_kept"),
    [
        ("Ax", {"to": None}, 12.9, False),
        ("Ax", {"to": None}, 13.1, True),
        ("Ax", {}, 20, True),
        ("Bx", {"to": None}, 20, False),
        ("Bx", {"to": None}, 30.5, True),
        ("Cx", {"to": None}, 20, False),
        ("Ax", {"from_time": "17:00"}, 16, False),
        ("Ax", {"to_time": "09:00"}, 10, True),
    ],
)
def test_a_return_without_a_date_leaves_a_shift_that_was_missed(operator, away, hour, is_kept):
    live = at(0, 7)
    live.send(floor.AbsenceReported, {"operator": operator, "from": day(0)} | away)
    live.send(floor.AbsenceReported, {"operator": operator, "from": day(9)})
    live.go_to(0, hour)
    absences = live.send(floor.AbsenceEnded, operator=operator).arrangements.absences
    assert {(a.first, a.last) for a in absences} == {(day(n), day(n)) for n in [9] + [0] * is_kept}


def test_a_return_after_a_missed_shift_spares_tomorrow_s_holiday_and_obeys_a_date():
    live = at(0, 7)
    live.send(floor.AbsenceReported, operator="Ax")
    live.send(floor.AbsenceReported, operator="Ax", first=day(1), last=day(5))
    live.go_to(0, 20)
    assert len(live.send(floor.AbsenceEnded, operator="Ax").arrangements.absences) == 2
    (holiday,) = live.send(floor.AbsenceEnded, operator="Ax", on=day(0)).arrangements.absences
    assert (holiday.first, holiday.last) == (day(1), day(5))


def test_a_repeated_report_adds_no_day():
    live = at(1, 6.6)
    assert days_taken(live, "Ax") == days_taken(live, "Ax")


def test_the_next_shift_follows_crew_changes_joins_calls_and_swaps():
    live = at(0, 20)
    live.send(inputs.OperatorCrewChanged, operator="Ax", crew="C", effective=day(1))
    assert days_taken(live, "Ax")[0] == day(2)
    live = at(0, 20)
    live.send(inputs.OperatorJoined, operator="new", qualified=[], crew="A", effective=day(6))
    assert days_taken(live, "new")[0] == day(8)
    live = at(0, 20)
    tell(live, shift(1))
    assert days_taken(live, "Cx")[0] == day(1)
    live = at(0, 20)
    tell(live, shift(1, swapped_with="Ay"), shift(3, "X", "Ay", swapped_with="Cx"))
    assert days_taken(live, "Ay")[0] == day(3)


@pytest.mark.parametrize(("operator", "first"), [("Cx", 0), ("Ax", 1)])
def test_a_longer_absence_takes_in_days_off_but_no_shift_that_was_worked(operator, first):
    assert days_taken(at(0, 20), operator, to=day(5)) == (day(first), day(5))


def test_without_crews_an_absence_is_for_today():
    assert days_taken(at(1, 12, {"x": "X", "y": "Y"}), "x") == (day(1), day(1))
