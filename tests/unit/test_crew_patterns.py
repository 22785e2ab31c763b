"""Crew patterns may be typed as start times, and are stored as digits."""

import tomllib

import pytest
from pydantic import ValidationError

from fabstaff.errors import explain
from tests.builders import START, fab_of


def fab_with(pattern, **shifts):
    """Three shifts, at 07:00, 15:00 and 23:00. `pattern` is crew A's, as TOML."""
    crews = tomllib.loads(f"A = {pattern}")
    shifts = {"per_day": 3, "day_starts": "07:00", "rotation_start": START, "crews": crews} | shifts
    return fab_of("X", shifts=shifts)


def refusal_of(pattern, **shifts):
    with pytest.raises(ValidationError) as raised:
        fab_with(pattern, **shifts)
    return explain(raised.value)


@pytest.mark.parametrize(
    "pattern",
    [
        '["07:00", "15:00", "23:00", "-"]',
        '"07:00 15:00 23:00 -"',
        '" 7:00, 15:00,23:00,  - "',
        '[07:00:00, 15:00:00, 23:00:00, "-"]',
    ],
)
def test_start_times_give_the_event_and_the_digest_of_the_short_form(pattern):
    fab, short = fab_with(pattern), fab_with('"123-"')
    assert fab.shifts.crews == {"A": "123-"}
    assert (fab.model_dump_json(), fab.digest()) == (short.model_dump_json(), short.digest())


def test_a_start_after_midnight_belongs_to_the_production_day_before():
    assert fab_with('"06:00 22:00"', day_starts="22:00").shifts.crews == {"A": "21"}


def test_a_long_pattern_is_limited_by_its_days_and_not_by_its_characters():
    assert fab_with(f'"{"07:00 " * 200}"').shifts.crews == {"A": "1" * 200}
    assert "at most 200" in refusal_of(f'"{"07:00 " * 201}"')


@pytest.mark.parametrize(
    ("pattern", "wrong"), [('"07:00 19:00"', "19:00"), ('[1, "-"]', "1"), ('"07:00 off"', "off")]
)
def test_a_time_at_which_no_shift_starts_is_refused_with_the_start_times(pattern, wrong):
    assert refusal_of(pattern) == (
        f'shifts.crews.A: "{wrong}" is not the start of a shift. '
        'For each day write 07:00, 15:00, 23:00, or "-" for a day off'
    )


def test_a_wrong_digit_is_refused_with_the_start_times():
    assert refusal_of('"012-"').endswith('Or write start times, as in "07:00 15:00 23:00 -"')


def test_a_wrong_day_start_is_the_only_complaint():
    assert refusal_of('"07:00 -"', day_starts=7) == (
        'shifts.day_starts: write the time in quotes, as in "07:00" (got 7)'
    )
