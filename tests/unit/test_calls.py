"""The life of an overtime call, on small fabs worked out by hand."""

import pytest

from fabstaff.errors import InputError
from fabstaff.fab.calendar import slots_of
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.payroll import month_overtime
from tests.builders import FOUR_CREWS
from tests.unit.week import Week, crews_of, day

TWO_CREWS = {"rotation_start": day(0), "crews": {"A": "1-1-111", "C": "-1-1---"}}


@pytest.fixture
def week():
    """a1 is away on day 0, when only crew C is rested. c2 and c3 have had some overtime."""
    week = Week(crews_of(c=3), {"X": 9})
    week.send("overtime.recorded", "c2", -3, hours=8)
    week.send("overtime.recorded", "c3", -3, hours=7)
    week.absent("a1", 0)
    assert week.calls == [(0, 0, "c1", "proposed")]
    return week


def test_a_call_is_proposed_offered_and_accepted_and_each_step_is_a_change(week):
    for kind, status in ("call.offered", "offered"), ("call.accepted", "accepted"):
        (change,) = week.send(kind, "c1", 0).changes
        assert (change.origin, change.to, change.status) == ("X", "X", status)
        assert week.calls == [(0, 0, "c1", status)]
    assert week.because == "c1 accepted a call to X on 2026-01-05 at 00:00"
    assert week.send("call.offered", "c1", 0).changes == []
    assert week.cover(0).calls[0].phone == "555-010"


def test_the_next_on_the_list_is_called_after_a_decline(week):
    assert week.next_to_ask(0) == [("c3", 7), ("c2", 8)]
    for declines, called in ("c1", "c3"), ("c3", "c2"):
        week.send("call.declined", declines, 0)
        assert week.calls == [(0, 0, called, "proposed")]
    (gap,) = week.send("call.declined", "c2", 0).uncovered
    assert (gap.previous_operators, gap.operators) == (0, 1)
    assert gap.reason == (
        "Of 6 more qualified for X: 3 declined, 2 would rest under 11 hours, 1 absent."
    )
    assert [each.operator for each in week.cover(0).declined] == ["c1", "c3", "c2"]


def test_someone_further_down_the_list_may_decline_too(week):
    week.send("call.declined", "c3", 0)
    assert (week.calls, week.next_to_ask(0)) == ([(0, 0, "c1", "proposed")], [("c2", 8)])


def test_a_second_decline_is_answered_and_changes_nothing(week):
    week.send("call.declined", "c1", 0)
    calls = week.calls
    assert (week.send("call.declined", "c1", 0, shift=0).changes, week.calls) == ([], calls)


@pytest.mark.parametrize("declined", [{}, {"shift": 0}])
@pytest.mark.parametrize(
    ("kind", "status"), [("call.accepted", "accepted"), ("call.decline_withdrawn", "proposed")]
)
def test_a_no_can_become_a_yes_or_be_undone(week, declined, kind, status):
    week.send("call.declined", "c1", 0, **declined)
    week.send(kind, "c1", 0, shift=0)
    assert (week.calls, week.cover(0).declined) == ([(0, 0, "c1", status)], [])


def test_an_entry_about_no_call_is_refused_with_the_calls_there_are(week):
    others = r"\. Their calls are: 2026-01-05 at 00:00"
    for kind in "call.declined", "call.accepted", "call.cancelled", "call.missed":
        with pytest.raises(InputError, match=f"c1 has no call on 2026-01-05 at 12:00{others}"):
            week.send(kind, "c1", 0, shift=1)
    with pytest.raises(InputError, match=r"no shift 2\. A day's shifts are 0 at 00:00, 1 at 12:00"):
        week.send("call.declined", "c1", 0, shift=2)
    with pytest.raises(InputError, match='Did you mean "c1"'):
        week.send("call.offered", "C1", 0, shift=0, work_center="X")


def test_the_supervisors_choice_takes_the_place_of_the_proposal(week):
    week.send("call.offered", "c2", 0, shift=0, work_center="X")
    assert week.calls == [(0, 0, "c2", "offered")]
    week.send("call.cancelled", "c2", 0)
    assert [status for *_, status in week.calls] == ["proposed"]
    with pytest.raises(InputError, match="only proposed"):
        week.send("call.cancelled", week.calls[0][2], 0)


def test_a_choice_that_breaks_a_rule_needs_a_reason_which_is_recorded(week):
    choice = {"shift": 0, "work_center": "X"}
    with pytest.raises(InputError, match=r"b1 would rest under 11 hours\. To override"):
        week.send("call.offered", "b1", 0, **choice)
    week.send("call.offered", "b1", 0, **choice, override="line down")
    week.send("call.accepted", "b1", 0)
    assert (week.cover(0).calls[0].override, week.sheet.warnings) == ("line down", [])
    week.at(13)
    assert week.history.overtime[-1].override == "line down"


@pytest.mark.parametrize(
    ("who", "shift", "why"),
    [("a1", 0, "is absent"), ("b1", 1, "is already on this shift"), ("n", 0, "is not qualified")],
)
def test_no_reason_makes_a_call_of_someone_who_cannot_be_cover(week, who, shift, why):
    week.people["n"] = {"qualified": [], "crew": "C"}
    week.replan()
    with pytest.raises(InputError, match=f"{who} {why}"):
        week.send("call.offered", who, 0, shift=shift, work_center="X", override="please")


def test_an_accepted_call_stands_when_it_is_no_longer_needed_and_says_so(week):
    week.send("call.accepted", "c1", 0)
    diff = week.back("a1")
    assert [(c.to, c.needed) for c in diff.changes if c.overtime] == [("X", False)]
    assert "The call of c1 to X on 2026-01-05 at 00:00 is no longer needed" in diff.warnings[0]
    week.send("call.cancelled", "c1", 0)
    assert (week.calls, week.sheet.warnings) == ([], [])


def test_of_two_calls_for_one_gap_the_one_not_accepted_is_not_needed(week):
    week.send("call.accepted", "c2", 0)
    week.send("call.offered", "c1", 0, shift=0, work_center="X")
    assert [(c.operator, c.needed) for c in week.cover(0).calls] == [("c1", False), ("c2", True)]


def test_an_accepted_call_is_no_cover_while_its_operator_is_absent_and_is_back_after(week):
    week.send("call.accepted", "c1", 0)
    week.absent("c1", 0)
    assert [status for *_, status in week.calls] == ["proposed"]
    assert week.warns("is not cover, as c1 is absent")
    week.back("c1")
    assert week.calls == [(0, 0, "c1", "accepted")]


@pytest.mark.parametrize("accepted", [False, True])
def test_only_an_accepted_call_days_ahead_keeps_someone_from_covering_today(accepted):
    week = Week(crews_of(b=0, d=0), {"X": 0}, TWO_CREWS)
    week.absent("a1", 4, 6)  # three calls, and the month allows no fourth
    for offset in (4, 5, 6) if accepted else ():
        week.send("call.accepted", "c1", offset)
    week.absent("a1", 0)
    assert [offset for offset, *_ in week.calls] == ([4, 5, 6] if accepted else [0, 4, 5])
    reason = week.cover(0 if accepted else 6).reason
    assert ("in the month with their proposed calls" in reason) != accepted
    assert week.next_to_ask(0 if accepted else 6) == ([] if accepted else [("c1", 0)])


@pytest.mark.parametrize("kind", ["call.missed", "call.declined"])
def test_a_no_show_recorded_days_later_takes_the_hours_off_and_can_be_undone(week, kind):
    week.at(3 * 24)
    assert week.hours_of("c1") == 12
    (correction,) = week.send(kind, "c1", 0).corrections
    assert (correction.origin, correction.to, week.hours_of("c1")) == ("X", None, 0)
    assert week.send(kind, "c1", 0).corrections == []
    (correction,) = week.send("call.accepted", "c1", 0).corrections
    assert (correction.to, week.hours_of("c1")) == ("X", 12)


def test_a_call_worked_in_part_is_a_no_show_with_its_hours_recorded_and_never_both(week):
    week.at(24)
    week.send("call.missed", "c1", 0)
    week.send("overtime.recorded", "c1", 0, starts="04:00", hours=8)
    with pytest.raises(InputError, match="would count twice"):
        week.send("call.accepted", "c1", 0)
    assert week.hours_of("c1") == 8


def test_a_no_show_in_the_shift_under_way_is_replaced_and_may_still_turn_up(week):
    with pytest.raises(InputError, match=r"has not begun\. Decline it instead"):
        week.send("call.missed", "c1", 0)
    week.at(1)
    week.send("call.missed", "c1", 0)
    assert week.calls == [(0, 0, "c3", "proposed")]
    week.send("call.accepted", "c1", 0)
    week.at(13)
    assert (week.hours_of("c1"), week.hours_of("c3")) == (12, 7)


@pytest.mark.parametrize("reported", [0, 1])
def test_the_supervisors_choice_replaces_a_proposal_in_the_shift_under_way_too(reported):
    week = Week(crews_of(c=2), {"X": 9})
    week.at(reported)
    week.absent("a1", 0)
    ((*_, proposed, _),) = week.calls
    (chosen,) = {"c1", "c2"} - {proposed}
    week.at(2)
    week.send("call.accepted", chosen, 0)
    assert week.calls == [(0, 0, chosen, "accepted")]
    week.at(13)
    assert (week.hours_of(proposed), week.hours_of(chosen)) == (0, 10)


@pytest.mark.parametrize(("back_at", "hours"), [(4, 0), (7, 9)])
def test_a_call_proposed_in_mid_shift_counts_from_then_and_stands_from_half_time(back_at, hours):
    week = Week()
    week.at(3)
    week.absent("a1", 0)
    week.at(back_at)
    week.back("a1")
    week.at(13)
    assert week.hours_of("c1") == hours


def test_a_call_cancelled_in_mid_shift_was_worked_until_then(week):
    week.send("call.accepted", "c1", 0)
    week.at(8)
    week.send("call.cancelled", "c1", 0)
    assert week.hours_of("c1") == 8


@pytest.mark.parametrize("part", [{"to_time": "00:30"}, {"from_time": "11:30"}])
def test_a_short_absence_takes_only_its_own_time_from_an_accepted_call(week, part):
    week.send("call.accepted", "c1", 0)
    week.absent("c1", 0, shift=0, **part)
    assert week.calls == [(0, 0, "c1", "accepted")]
    assert week.warns("c1 is absent for part of the shift")
    week.at(13)
    assert week.hours_of("c1") == 11.5


@pytest.mark.parametrize(("report", "hours"), [({"starts": "04:00"}, 6), ({}, 12 + 6)])
def test_recorded_hours_correct_a_call_that_they_lie_in_or_else_follow_it(week, report, hours):
    week.at(24)
    week.send("overtime.recorded", "c1", 0, hours=6, **report)
    assert week.hours_of("c1") == hours


def test_a_yes_does_not_hold_for_a_shift_whose_times_have_changed(week):
    week.send("call.accepted", "c1", 0)
    week.configure(shifts=FOUR_CREWS | {"per_day": 3})
    assert "accepted" not in [status for *_, status in week.calls]
    assert week.warns("c1 was asked before the shift's times changed")
    week.send("call.accepted", "c1", 0)
    assert (0, 0, "c1", "accepted") in week.calls


def test_undoing_a_decline_brings_back_a_yes(week):
    for kind in "accepted", "declined", "decline_withdrawn":
        week.send(f"call.{kind}", "c1", 0)
    assert week.calls == [(0, 0, "c1", "accepted")]


def test_an_accepted_call_frees_a_colleague_to_be_lent():
    people = crews_of() | {
        "both": {"qualified": "X|Y", "crew": "A", "work_center": "X"},
        "y": {"qualified": "Y", "crew": "A"},
    }
    week = Week(people, {"X": 9, "Y": 9}, lend=True)
    week.absent("a1", 0)
    week.absent("y", 0)
    week.send("call.accepted", "c1", 0, shift=0, work_center="X")
    assert (week.working(0, 0, "Y"), week.cover(0).calls[0].needed) == (["both"], True)


@pytest.mark.parametrize(("mistake", "hours"), [(False, 5), (True, 12)])
def test_someone_who_goes_home_ill_from_overtime_has_worked_until_then(week, mistake, hours):
    week.at(5)
    week.absent("c1", 0)
    week.at(8)
    if mistake:
        week.back("c1")
    week.at(13)
    assert (week.hours_of("c1"), week.sheet.warnings) == (hours, [])


def test_an_absence_reported_over_a_past_call_does_not_take_its_pay_silently(week):
    week.at(24)
    week.absent("c1", 0, 1)
    assert week.hours_of("c1") == 12
    assert week.warns("The call of c1 on 2026-01-05 at 00:00 counts as worked")


def test_outside_overtime_counts_towards_the_month_and_a_new_report_replaces_the_old():
    week = Week(max_overtime_hours_per_month=16)
    week.absent("a1", 0)
    week.send("overtime.recorded", "c1", -2, hours=5)  # after their own shift, which ends at 12
    assert "1 would pass 16 overtime hours" in week.cover(0).reason
    week.send("overtime.recorded", "c1", -2, hours=4)
    assert week.because == (
        "c1 worked overtime for 4 hours from 2026-01-03 at 12:00, "
        "not 5 hours from 2026-01-03 at 12:00"
    )
    assert week.calls == [(0, 0, "c1", "proposed")]
    week.send("overtime.withdrawn", "c1", -2)
    assert week.hours_of("c1") == 0


def test_outside_overtime_counts_towards_rest_and_is_warned_of_for_an_accepted_call(week):
    week.send("call.accepted", "c1", 0)
    for who in "c1", "c2":
        week.send("overtime.recorded", who, -1, starts="20:00", hours=2)
    assert week.next_to_ask(0) == [("c3", 7)]
    assert week.warns("now breaks a rule: c1 would rest under 11 hours")


@pytest.mark.parametrize(
    ("report", "refusal"),
    [
        ({"offset": 0, "starts": "11:00"}, "overlaps their call on 2026-01-05 at 00:00"),
        ({"offset": -1, "starts": "11:00"}, "overlaps their regular shift"),
        ({"offset": 2}, "from 2025-11-01 to 2026-01-06, and not for 2026-01-07"),
        ({"offset": -3, "work_center": "Z"}, "which is not a work center"),
    ],
)
def test_overtime_that_cannot_be_right_is_refused(week, report, refusal):
    week.at(24)
    with pytest.raises(InputError, match=refusal):
        week.send("overtime.recorded", "c1", **report)


@pytest.mark.parametrize(("weekdays", "called"), [([], False), (["mon"], False), (["tue"], True)])
def test_nobody_is_called_on_their_days_without_overtime(weekdays, called):
    week = Week()
    week.absent("a1", 0)
    week.send("overtime.blocked", "c1", first=day(0), last=None, weekdays=weekdays)
    assert bool(week.calls) == called
    week.send("overtime.unblocked", "c1")
    assert week.calls == [(0, 0, "c1", "proposed")]


@pytest.mark.parametrize(("days_gone", "kept"), [(31, 1), (32, 0)])
def test_a_leavers_days_without_overtime_are_kept_while_the_leave_can_be_undone(days_gone, kept):
    week = Week()
    week.send("overtime.blocked", "c1", first=day(0), last=None)
    del week.people["c1"]
    week.replan()
    week.at(24 * days_gone)
    assert len(week.history.no_overtime) == kept


def test_overtime_is_kept_until_the_end_of_the_month_after_next(week):
    week.at(85 * 24)  # 31 March
    assert week.hours_of("c1") == 12
    week.at(86 * 24)
    assert week.history.overtime == []


def test_the_calls_that_format_1_stored_as_worked_become_overtime_once():
    fab, (slot, _) = Week().fab, slots_of(Week().fab, day(0))
    stored = {"worked": [{"slot": slot, "regular": ["a1"], "called": ["c1"]}]}
    history = ShiftHistory.model_validate(stored).at(fab, slot.ends).at(fab, slot.ends + 1)
    january = month_overtime(history, day(0), day(40))
    assert january.warnings[0] == "Calls are on record only from 2026-01-05."
    assert [(each.operator, each.day, each.hours) for each in history.overtime] == [
        ("c1", day(0), 12)
    ]


def test_taking_over_an_operator_s_own_days_without_overtime_is_no_change_of_days():
    week, days = Week(), {"from": day(1), "to": day(1)}
    week.send("overtime.blocked", "c1", **days, own=True)
    week.send("overtime.blocked", "c1", **days)
    assert week.because == f"c1 takes no overtime on {day(1)}"
