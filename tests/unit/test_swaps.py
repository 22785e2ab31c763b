"""Exchanging two regular shifts."""

import pytest

from fabstaff.errors import InputError
from fabstaff.fab.upcoming import Leave, Transfer
from tests.unit.week import Week, crews_of, day


def test_each_works_the_others_shift_without_overtime_until_it_is_undone():
    week = Week()
    before = week.sheet.shifts
    diff = week.swap("a1", 1, "c1", 2)
    assert (week.working(1), week.working(2), week.calls) == (["c1"], ["a1"], [])
    assert [(c.operator, c.to, c.swapped_with) for c in diff.changes] == [
        ("a1", None, "c1"),
        ("c1", "X", "a1"),
        ("a1", "X", "c1"),
        ("c1", None, "a1"),
    ]
    assert week.swap("c1", 2, "a1", 1).changes == []
    week.swap("c1", 2, "a1", 1, "shifts.swap_cancelled")
    assert week.sheet.shifts == before


def test_a_swap_that_breaks_a_rule_is_refused_unless_overridden():
    week = Week()  # b1 would go from the night of day 0 straight to the morning of day 1
    with pytest.raises(InputError, match="b1 would rest under 11 hours on 2026-01-06 at 00:00"):
        week.swap("a1", 1, "b1", 1)
    week.swap("a1", 1, "b1", 1, override="exam")
    assert (week.working(1, 0), week.working(1, 1)) == (["b1"], ["a1"])
    assert week.history.swaps[0].override == "exam"
    assert week.warns("After a swap, b1 would rest under 11 hours")


@pytest.mark.parametrize(
    ("shifts", "refusal"),
    [
        (("a1", 2, "c1", 3), "a1 has no regular shift on 2026-01-07"),
        (("a1", 0, "c1", 3), "the shift of operator a1 on 2026-01-05 at 00:00 is over"),
        (("a1", 1, "a2", 4), "a2 has a shift already"),
        (("a1", 1, "c1", 6), "a1 is absent"),
        (("a1", 1, "c1", 402), "over 366 days ahead"),
        (("a1", 1, "nobody", 2), "not on the roster"),
    ],
)
def test_a_swap_that_cannot_be_worked_is_refused_whatever_the_reason(shifts, refusal):
    week = Week(crews_of(a=2))
    week.absent("a1", 6)
    week.at(13)
    with pytest.raises(InputError, match=refusal):
        week.swap(*shifts, override="please")


def test_a_shift_is_swapped_only_once():
    week = Week(crews_of(c=2))
    week.swap("a1", 1, "c1", 2)
    for again in ("a1", 1, "c2", 3), ("a1", 2, "c2", 3):
        with pytest.raises(InputError, match=r"a1 has a swap on .* already"):
            week.swap(*again)


def test_each_takes_the_others_center_and_must_be_qualified_for_it():
    people = {
        f"{crew}{center}": {"qualified": center, "crew": crew} for crew in "ABCD" for center in "XY"
    }
    people["AX"] |= {"qualified": "X|Y", "work_center": "X"}
    week = Week(people, {"X": 18, "Y": 18})
    with pytest.raises(InputError, match="CY is not qualified for X"):
        week.swap("AX", 1, "CY", 2)
    people["CY"] |= {"qualified": "X|Y", "work_center": "Y"}
    week.replan()
    week.swap("AX", 1, "CY", 2)
    assert (week.working(1, 0, "X"), week.working(2, 0, "Y")) == (["CY"], ["AX"])


def test_calls_keep_the_rules_around_swapped_shifts_and_swaps_around_accepted_calls():
    week = Week()
    week.absent("b1", 1)  # the night before c1's own shift
    week.swap("a1", 4, "c1", 2)
    week.send("call.accepted", "c1", 1, shift=1, work_center="X")
    with pytest.raises(InputError, match="c1 would rest under 11 hours"):
        week.swap("a1", 1, "c1", 6)
    week.swap("a1", 4, "c1", 2, "shifts.swap_cancelled")
    assert week.warns("now breaks a rule: c1 would rest under 11 hours")


def test_a_swap_beyond_the_sheet_shows_when_its_days_come():
    week = Week()
    assert week.swap("a1", 41, "c1", 42).changes == []
    week.at(40 * 24)
    assert (week.working(41), week.working(42)) == (["c1"], ["a1"])


def test_a_swap_half_worked_holds_and_cannot_be_undone():
    week = Week()
    week.swap("a1", 1, "c1", 2)
    week.at(2 * 24)
    with pytest.raises(InputError, match="c1's shift on 2026-01-06 at 00:00 is over"):
        week.swap("a1", 1, "c1", 2, "shifts.swap_cancelled")
    assert week.working(2) == ["a1"]


@pytest.mark.parametrize(
    "change",
    [Leave(operator="c1", effective=day(2)), Transfer(operator="c1", effective=day(2), crew="D")],
)
def test_a_swap_that_the_roster_overtakes_is_off_with_a_warning(change):
    week = Week()
    week.swap("a1", 1, "c1", 2)
    week.replan(upcoming=[change])
    assert week.working(1) == ["a1"]
    assert week.warns("The swap of a1 on 2026-01-06 with c1 on 2026-01-07 no longer fits")
