"""`check` reports every error of a `fab.toml` in one run, and none that only follows another."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabstaff.files.check import check_folder
from fabstaff.files.diagnostics import Diagnostics
from fabstaff.files.fab_toml.reader import fab_in, file_settings_in
from fabstaff.files.fab_toml.usable import UsableSettings
from tests.builders import FOUR_CREWS, settings_of
from tests.unit.folders import write

MANY_MISTAKES = """
name = "x"
timezone = "Mars"
horizon = 5
colour = "red"
unstaffed = ["Etch", "", "Store", ""]
[shifts]
availabilty = 0.7
crews = {A = "13--", B = "2x--", C = "--11"}
[costs]
normal_shift = "lots"
training = 1
[files]
date_order = "YDM"
[files.moves]
shet = "a"
[[work_centers]]
id = "Litho"
minutes_per_move = -1
time_based = [{hours = 1}, {hours = 1, every_days = 7, nmae = "clean"}, {every_days = 7}]
[[work_centers]]
id = "Etch"
min_operator = 2
machines = 0
[[work_centers]]
id = "Litho"
"""
TABLES = {
    "roster": "operator,qualified,crew\n1,Litho,A\n2,Lihto,A\n",
    "mix": "product,from,lots_per_day\nP,2026-01-05,many\n",
    "moves": "time,work_center,tool\n2026-01-02 08:00,,T-1\nsoon,Litho,\n",
}
ROSTER_ERROR = 'roster.csv row 3, column "qualified"'
MIX_ERROR = 'mix.csv row 2, column "lots_per_day"'
MOVES_ERROR = 'moves.csv row 3, column "time"'
LITHO = {"id": "Litho", "tools": ["T-*"]}


def check(tmp_path, settings, **tables):
    """The errors of fab.toml, the locations of the other errors, and the warnings."""
    found = check_folder(write(tmp_path, settings, **tables)).diagnostics
    errors = [error.partition(": ") for error in found.errors()]
    return (
        [cause for file, _, cause in errors if file == "fab.toml"],
        [location for location, _, _ in errors if location != "fab.toml"],
        [warning.partition(": ")[2] for warning in found.warnings],
    )


def assert_one_error_starts_with_each(errors, starts):
    assert len(errors) == len(starts), errors
    for start in starts:
        assert sum(error.startswith(start) for error in errors) == 1, (start, errors)


def test_mistakes_of_every_kind_are_reported_together(tmp_path):
    errors, _, _ = check(tmp_path, MANY_MISTAKES)
    expected = [
        '"horizon" is not a setting. Did you mean "horizon_days"?',
        '"colour" is not a setting.',
        '"Litho" is listed twice',
        '"Etch" is listed twice',
        'timezone: "Mars" is not a time zone',
        "unstaffed[1]: string should have at least 1 character",
        "unstaffed[3]: string should have at least 1 character",
        'shifts: "availabilty" is not a setting. Did you mean "availability"?',
        "shifts: crews need rotation_start",
        'shifts: crew A has the pattern "13--"',
        'shifts: crew B has the pattern "2x--"',
        "costs.normal_shift: input should be a valid number",
        "costs.overtime_shift: is required",
        "files.date_order: input should be",
        'files.moves: "shet" is not a setting. Did you mean "sheet"?',
        "work_centers[0].minutes_per_move: input should be greater",
        "work_centers[0].time_based[0].every_days: is required",
        'work_centers[0].time_based[1]: "nmae" is not a setting. Did you mean "name"?',
        "work_centers[0].time_based[2].hours: is required",
        'work_centers[1]: "min_operator" is not a setting. Did you mean "min_operators"?',
        "work_centers[1].machines: input should be greater",
    ]
    assert_one_error_starts_with_each(errors, expected)


def test_each_bad_pattern_is_one_error_in_either_form(tmp_path):
    crews = {"A": "13", "B": "08:00 -", "C": ["07:00", "20:00"], "D": "19:00 -", "E": "4"}
    errors, _, _ = check(tmp_path, {"shifts": FOUR_CREWS | {"day_starts": "7:00", "crews": crews}})
    starts = ["shifts: crew A", 'shifts.crews.B: "08:00"', 'shifts.crews.C: "20:00"']
    assert_one_error_starts_with_each(errors, [*starts, "shifts: crew E"])


def test_start_times_are_not_blamed_for_a_bad_start_of_the_day(tmp_path):
    shifts = FOUR_CREWS | {"day_starts": 7, "crews": {"A": "07:00 19:00 -"}}
    errors, _, _ = check(tmp_path, {"shifts": shifts})
    assert_one_error_starts_with_each(errors, ["shifts.day_starts: write the time in quotes"])


@pytest.mark.parametrize(
    ("shifts", "error"),
    [
        ({"per_day": "three", "rotation_start": "2026-01-05"}, "shifts.per_day: input should be"),
        ({"perday": 3, "rotation_start": "2026-01-05"}, 'shifts: "perday" is not a setting'),
        ({"perday": "x", "rotation_start": "2026-01-05"}, 'shifts: "perday" is not a setting'),
        ({"per_day": 3, "rotation_start": "soon"}, "shifts.rotation_start: input should be"),
        ({"per_day": 3, "rotation": "2026-01-05"}, 'shifts: "rotation" is not a setting'),
    ],
)
def test_one_mistake_is_one_error(tmp_path, shifts, error):
    errors, _, _ = check(tmp_path, {"shifts": shifts | {"crews": {"A": "123-"}}})
    assert_one_error_starts_with_each(errors, [error])


@pytest.mark.parametrize(
    "mistake",
    [
        {"horizon_days": 0},
        {"unstaffed": ["Litho"]},
        {"unstaffed": "Store"},
        {"shifts": {"crew": {"A": "9"}}},
        {"work_centers": [LITHO, {"id": "Litho"}]},
        {"work_centers": [{"id": "Litho", "tools": "T-*"}]},
        {"work_centers": [{"ID": "Litho", "tool": ["T-*"]}]},
        {"files": {"date_order": "YDM", "roster": {"min_level": 0}}},
        {"files": {"mvoes": {}}},
        {"files": 1},
    ],
)
def test_the_tables_are_checked_in_spite_of_errors_in_the_settings(tmp_path, mistake):
    errors, others, warnings = check(tmp_path, {"work_centers": [LITHO]} | mistake, **TABLES)
    assert errors
    assert (others, warnings) == ([ROSTER_ERROR, MIX_ERROR, MOVES_ERROR], [])


@pytest.mark.parametrize(
    ("mistake", "checked", "unchecked"),
    [
        ({"work_centers": [{"tools": ["T-*"]}, {"id": "X"}]}, [MIX_ERROR, MOVES_ERROR], "roster"),
        ({"files": {"moves": {"columns": "When"}}}, [ROSTER_ERROR, MIX_ERROR], "moves"),
        ({"files": {"demand": {"file": ""}, "mix": 1}}, [ROSTER_ERROR, MOVES_ERROR], "mix, demand"),
    ],
)
def test_a_table_that_needs_a_broken_setting_is_named_as_unchecked(
    tmp_path, mistake, checked, unchecked
):
    _, others, warnings = check(tmp_path, {"work_centers": [LITHO]} | mistake, **TABLES)
    assert others == checked
    assert warnings == [f"not checked until fab.toml is put right: {unchecked}."]


_KEYS = st.sampled_from(
    [
        *["shifts", "shift", "crews", "per_day", "work_centers", "id", "tools", "unstaffed"],
        *["files", "moves", "move", "columns", "file", "costs", "time_based", "timezone", "zzz"],
    ]
)
_VALUES = st.recursive(
    st.sampled_from(["", "A", "1-", 0, 2, -1.5, True]),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_KEYS, inner, max_size=3),
)


@given(st.dictionaries(_KEYS, _VALUES, max_size=3))
def test_any_settings_are_either_accepted_or_explained(changes):
    toml = settings_of(["Litho"]) | changes
    for read in fab_in, file_settings_in:
        diagnostics = Diagnostics()
        assert (read(toml, diagnostics) is None) == bool(len(diagnostics))
    UsableSettings.of(toml)
