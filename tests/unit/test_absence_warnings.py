"""A plan warns of absences beyond the sheet that leave a center without its people."""

import pytest

from fabstaff.fab.arrangements import Arrangements
from fabstaff.staffing.planning import make_plan
from tests.builders import fab_of, forecast_of, roster_of
from tests.unit.test_preview import PEOPLE, SHIFTS, away, day


def warnings(*absences, people=PEOPLE, centers="XY", shifts=SHIFTS, **arranged):
    """The warnings of absences, each as (whether calls can cover it, when)."""
    fab = fab_of(centers, horizon_days=14, shifts=shifts)
    forecast = forecast_of({"X": [18] * 14, "Y": [18] * 14})
    arrangements = Arrangements(absences=list(absences), **arranged)
    plan, _ = make_plan(fab, roster_of(people), forecast, arrangements=arrangements)
    found = [warning for warning in plan.warnings if warning.startswith("Absences")]
    assert all("qualified for X " in warning for warning in found)
    return [("on duty" in warning, warning.partition(", on ")[2]) for warning in found]


@pytest.mark.parametrize("first", [8, 40, 4000])
def test_a_holiday_for_all_who_can_run_a_center_is_warned_of_near_or_far(first):
    found = warnings(away("ax", first, first + 4), away("cx", first + 2, first + 3))
    assert found == [
        (False, f"2 days from {day(first + 2)} to {day(first + 3)}."),
        (True, f"3 days from {day(first)} to {day(first + 4)}."),
    ]


def test_days_on_the_sheet_days_off_and_closed_days_are_not_warned_of():
    assert warnings(away("ax", 0, 6), away("cx", 0, 6), away("ay", 10, 11)) == []
    closed = SHIFTS | {"closed_dates": [day(40)]}
    assert warnings(away("ax", 40, 40), away("cx", 40, 40), shifts=closed) == []


SPARE = PEOPLE | {"spare": {"qualified": "X|Y", "crew": "A"}}
SHORT = [(True, f"{day(40)}.")]


@pytest.mark.parametrize(
    ("arranged", "expected"),
    [
        ({}, []),
        ({"bars": [{"operator": "spare", "work_center": "X"}]}, SHORT),
        ({"upcoming": [{"change": "leave", "operator": "spare", "effective": day(40)}]}, SHORT),
        ({"upcoming": [{"change": "leave", "operator": "spare", "effective": day(41)}]}, []),
        (
            {
                "upcoming": [
                    {"change": "crew", "operator": "spare", "effective": day(9), "crew": "C"}
                ]
            },
            SHORT,
        ),
        ({"centers": [{"id": "X", "min_operators": 2}, "Y"]}, SHORT),
    ],
)
def test_a_colleague_counts_only_if_they_can_work_there_that_day(arranged, expected):
    assert warnings(away("ax", 40, 40), people=SPARE, **arranged) == expected


def test_a_joiner_counts_from_their_first_day():
    joiner = {"operator": "new", "qualified": "X", "crew": "A"}
    join = {"change": "join", "operator": "new", "effective": day(41), "joiner": joiner}
    assert warnings(away("ax", 40, 41), upcoming=[join]) == SHORT


def test_a_roster_without_crews_has_nobody_to_call():
    found = warnings(away("x", 40, 40), people={"x": "X", "y": "Y"})
    assert found == [(False, f"{day(40)}.")]
