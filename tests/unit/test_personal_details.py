"""Telling a person's details from a colleague's, and an id from a number."""

import pytest

from fabstaff.fab.personal_details import json_without_details
from fabstaff_cli.person.export import _masked


@pytest.mark.parametrize(
    ("who", "text", "left"),
    [
        ("9", "9 is absent on 2026-01-09 [flu]", "9 [erased]"),
        ("9", "the absence of 9 on 2026-01-05 was cancelled", "the [erased]"),
        ("9", "the absence of operator 9 on 2026-01-05 is over", "the [erased]"),
        (
            "9",
            "Because 4 is absent on 2026-01-05 and 9 is absent on 2026-01-06: is called to Etch.",
            "Because 4 is absent on 2026-01-05 and 9 [erased]: is called to Etch.",
        ),
        (
            "9",
            "4's shift was swapped for 9's, overriding a rule: x",
            "4's shift was swapped for 9's, [erased]",
        ),
        ("王 小明", "王 小明 is absent on 2026-01-05", "王 小明 [erased]"),
    ],
)
def test_a_text_is_cut_where_it_tells_of_the_leaver_s_absence_or_override(who, text, left):
    assert json_without_details({"because": text}, who) == {"because": left}


@pytest.mark.parametrize(
    ("who", "value"),
    [
        ("9", {"operator": "4", "override": "9 is ill, so to cover an absence"}),
        ("9", {"because": "4 accepted a call, overriding a rule: 9 hours rest, for an absence"}),
        ("12", {"because": "25 is absent on 2026-01-12 (this replaces the absence [ward 12])"}),
        ("9", {"because": "4 is absent on 2026-01-05 and 9 left"}),
        ("op 7", {"because": "op 7 b is absent on 2026-01-05"}),
        ("王", {"because": "王 小明 is absent on 2026-01-05"}),
    ],
)
def test_a_colleague_s_details_are_left_whole(who, value):
    assert json_without_details(value, who) == value


@pytest.mark.parametrize(
    ("who", "text", "exported"),
    [
        ("7", "7 worked overtime for 2 hours", None),
        ("7", "The position saves 28 in overtime over 28 days.", None),
        ("7", "7 left (this drops the absence on 2026-01-02 [ward 2])", None),
        ("王 小明", "王 小明 is absent on 2026-01-05", None),
        (
            "7",
            "moves to Etch, in place of 2, 28.",
            "moves to Etch, in place of a colleague, a colleague.",
        ),
        ("7", "Because 2 is absent on 2026-01-05: moves.", "Because a colleague [...]: moves."),
        (
            "7",
            "Because the absence of 2 on 2026-01-05 was cancelled: moves.",
            "Because the [...]: moves.",
        ),
        ("王 小明", "Because 王 left: moves.", "Because a colleague left: moves."),
    ],
)
def test_an_export_hides_colleagues_and_keeps_numbers_and_its_own_words(who, text, exported):
    assert _masked(text, who, {"2", "28", "王"}, "reason") == (exported or text)
