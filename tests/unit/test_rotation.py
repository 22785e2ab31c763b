"""Rotations that themselves break the working-time rules. Patterns begin on Monday, 5 January."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

import fabstaff
from fabstaff.fab.rotation import rotation_warnings
from fabstaff.files.check import check_folder
from tests.builders import FOUR_CREWS, START, fab_of
from tests.unit.folders import write


def warnings_of(crews, rules=None, **shifts):
    shifts |= {"day_starts": "07:00", "rotation_start": START, "crews": crews}
    return list(rotation_warnings(fab_of("X", shifts=shifts, sheet=rules or {})))


def test_each_broken_rule_is_one_warning_that_names_every_crew_and_a_date():
    assert warnings_of({"A": "21--", "B": "11--", "C": "1--2"}) == [
        "The rotation itself breaks sheet.min_rest_hours (11): crew A rests 0 hours before "
        "2026-01-06 at 07:00; crew C rests 0 hours before 2026-01-09 at 07:00. "
        "Change shifts.crews, or the rule."
    ]


def test_days_in_a_row_and_hours_are_counted_across_the_end_of_the_pattern():
    run, week = warnings_of({"A": "111----1111"}, {"max_hours_per_7_days": 72})
    assert "(6): crew A works 7 days in a row from 2026-01-12." in run
    assert "(72): crew A works 84 hours in the 7 days from 2026-01-12." in week


@pytest.mark.parametrize(
    ("crews", "rules", "shifts"),
    [
        ({}, {}, {}),
        (FOUR_CREWS["crews"], {"max_hours_per_7_days": 48, "min_rest_hours": 12}, {}),
        ({"A": "112233-", "B": "-"}, {"max_hours_per_7_days": 48}, {"per_day": 3}),
        ({"A": "1-"}, {"min_rest_hours": 24}, {"per_day": 1}),
        ({"A": "1"}, {}, {"closed_weekdays": ["sun"]}),
    ],
)
def test_a_lawful_rotation_has_no_warning(crews, rules, shifts):
    assert warnings_of(crews, rules, **shifts) == []


def test_a_shutdown_does_not_make_a_rotation_lawful():
    assert len(warnings_of({"A": "1"}, closed_dates=["2026-01-01 to 2026-12-31"])) == 1


@given(st.text("123-", min_size=1, max_size=12), st.integers(0, 60), st.integers(1, 31))
def test_the_warnings_agree_with_a_search_of_the_hours_worked(pattern, rest, days):
    hours = "".join(
        "w" * 8 if turn == shift else "." * 8 for turn in pattern * 40 for shift in "123"
    )
    starts = [8 * n for n in range(len(hours) // 8) if hours[8 * n] == "w"]
    broken = {
        "min_rest_hours": any("w" in hours[start + 8 : start + 8 + rest] for start in starts),
        "max_consecutive_days": re.search(rf"\d{{{days + 1}}}", pattern * 40),
        "max_hours_per_7_days": any(hours[n * 24 :][:168].count("w") > 40 for n in range(12)),
    }
    rules = {"min_rest_hours": rest, "max_consecutive_days": days, "max_hours_per_7_days": 40}
    warned = re.findall(r"sheet\.(\w+)", "".join(warnings_of({"A": pattern}, rules, per_day=3)))
    assert warned == [rule for rule, is_broken in broken.items() if is_broken]


def test_check_and_plans_warn_of_the_rotation(tmp_path):
    shifts = FOUR_CREWS | {"crews": {"A": "21--"}}
    folder = write(tmp_path, {"shifts": shifts}, roster="operator,qualified,crew\na,Litho,A\n")
    assert "crew A rests 0 hours" in fabstaff.plan(folder).warnings[-1]
    assert "crew A rests 0 hours" in check_folder(folder).diagnostics.warnings[0]
