"""A swap that an operator asks for, a colleague accepts and a supervisor approves."""

from contextlib import suppress
from random import Random

import pytest

from fabstaff.errors import InputError
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.supervisor.situation import Situation
from fabstaff_scheduler.call_changes import enter
from fabstaff_scheduler.service import Scheduler
from tests.unit.week import EVENTS, Week, crews_of, day

SHIFTS = "a1", 1, "c1", 2
REVERSED = "c1", 2, "a1", 1


def take(week, *steps, shifts=SHIFTS, **data):
    return [week.swap(*shifts, f"swap.{step}", **data) for step in steps]


def statuses(week):
    return [each.status for each in week.history.swap_requests]


def test_no_shift_changes_until_the_approval_and_each_step_is_answered_and_may_be_repeated():
    week = Week()
    for step in "requested", "accepted":
        assert [diff.changes for diff in take(week, step, step, "requested")] == [[], [], []]
        assert (statuses(week), week.working(1)) == ([step], ["a1"])
    take(week, "approved", "approved", "requested", "accepted")
    assert (week.working(1), week.working(2)) == (["c1"], ["a1"])
    assert (statuses(week), len(week.history.swaps)) == ([], 1)
    for step in "withdrawn", "declined", "rejected":
        with pytest.raises(InputError, match="that swap has been made"):
            take(week, step)


@pytest.mark.parametrize(
    ("earlier", "step", "refusal"),
    [
        ([], "approved", "never made"),
        ([], "accepted", "never made"),
        (["requested"], "approved", "c1 has not yet accepted"),
        (["requested", "withdrawn"], "accepted", "was withdrawn"),
        (["requested", "accepted", "withdrawn"], "approved", "was withdrawn"),
        (["requested", "accepted", "declined"], "approved", "was declined"),
        (["requested", "declined", "declined"], "accepted", "was declined"),
        (["requested", "accepted", "rejected", "declined"], "accepted", "was rejected"),
        (["requested", "accepted", "rejected", "requested"], "approved", "not yet accepted"),
    ],
)
def test_a_step_out_of_turn_is_refused(earlier, step, refusal):
    week = Week()
    take(week, *earlier)
    with pytest.raises(InputError, match=refusal):
        take(week, step, override="please")


@pytest.mark.parametrize("step", ["requested", "accepted", "declined", "withdrawn"])
def test_naming_the_two_the_other_way_round_gives_nobody_the_others_say(step):
    week = Week()
    take(week, "requested")
    with pytest.raises(InputError, match=r"a1's request|it was a1 who asked"):
        take(week, step, shifts=REVERSED)


def test_the_approval_checks_things_as_they_then_stand_and_only_its_override_counts():
    week = Week()
    take(week, "requested", "accepted", override="the operators' own reason")
    week.absent("b1", 1)
    week.send("call.accepted", "c1", 1, shift=1, work_center="X", override="short")
    with pytest.raises(InputError, match="c1 would rest under 11 hours"):
        take(week, "approved")
    week.replan()
    assert [(r.status, r.override) for r in week.history.swap_requests] == [("accepted", None)]
    take(week, "approved", shifts=REVERSED, override="exam")
    assert week.history.swaps[0].override == "exam"


def test_a_request_says_nothing_of_the_colleague_but_whether_they_are_on_the_roster():
    week = Week()
    week.absent("c1", 0, 9, kind="sick")
    take(week, "requested", shifts=("a1", 1, "c1", 4))  # nor has c1 a shift that day
    assert week.history.swap_requests[0].other_shift is None
    with pytest.raises(InputError, match=r"^operator C1 is not on the roster$"):
        take(week, "requested", shifts=("a1", 1, "C1", 2))


def test_an_acceptance_checks_only_the_colleagues_side_and_gives_no_cause():
    week = Week()
    take(week, "requested")
    week.absent("a1", 2)
    week.absent("c1", 1)
    with pytest.raises(InputError, match=r"^operator c1 is not free on 2026-01-06 at 00:00$"):
        take(week, "accepted")
    week.back("c1")
    take(week, "accepted")
    with pytest.raises(InputError, match="a1 is absent"):
        take(week, "approved")


@pytest.mark.parametrize(
    ("shifts", "refusal"),
    [
        (("a1", 2, "c1", 3), "a1 has no regular shift on 2026-01-07"),
        (("a1", 1, "c1", -1), "2026-01-04 is over"),
        (("a1", 1, "c1", 402), "over 366 days ahead"),
    ],
)
def test_a_request_that_could_never_be_met_is_refused(shifts, refusal):
    with pytest.raises(InputError, match=refusal):
        take(Week(), "requested", shifts=shifts)


@pytest.mark.parametrize("answer", ["requested", "accepted", "declined", "rejected"])
@pytest.mark.parametrize("shifts", [SHIFTS, REVERSED])
def test_a_request_lapses_with_the_earlier_shift(shifts, answer):
    week = Week()
    take(week, "requested", answer, shifts=shifts)
    week.at(35)
    assert statuses(week) == [answer]
    week.at(36 if shifts == SHIFTS or answer == "accepted" else 48)
    assert statuses(week) == []


@pytest.mark.parametrize("leaver", ["a1", "c1"])
def test_a_request_lapses_when_either_leaves(leaver):
    week = Week(crews_of(a=2, c=2))
    take(week, "requested", "accepted")
    del week.people[leaver]
    week.replan()
    assert statuses(week) == []


def test_a_swap_ends_every_request_for_either_of_its_shifts():
    week = Week(crews_of(a=2, c=2))
    for shifts in SHIFTS, ("a2", 1, "c2", 2), ("a1", 4, "c2", 3):
        take(week, "requested", shifts=shifts)
    week.swap("a1", 1, "c2", 2)
    assert [each.day for each in week.history.swap_requests] == [day(4)]


def test_requests_cannot_pile_up_whether_open_or_declined():
    week = Week()
    for offset in range(2, 27):
        take(week, "requested", "declined", shifts=("a1", 1, "c1", offset))
    assert statuses(week) == ["declined"] * 5
    for offset in range(30, 40):
        take(week, "requested", shifts=("a1", 1, "c1", offset))
    with pytest.raises(InputError, match="a1 has 10 open requests"):
        take(week, "requested")
    take(week, "requested", shifts=REVERSED)  # being asked uses up nobody's allowance


@pytest.mark.parametrize("seed", range(3))
def test_the_index_and_the_journal_give_what_the_whole_history_gives(seed):
    week, random = Week(crews_of(a=2, c=2)), Random(seed)
    stored = dict(week._stored)
    scheduler = Scheduler("test", stored, week.clock)
    plan, expected = scheduler._state.plan, week.history
    steps = ["requested", "accepted"] * 4 + ["declined", "rejected", "withdrawn", "approved"]
    for _ in range(150):
        one = {"operator": random.choice(["a1", "a2"]), "day": day(random.choice([1, 4, 5]))}
        other = {"other_operator": random.choice(["c1", "c2"]), "other_day": day(2)}
        event = EVENTS[f"swap.{random.choice(steps)}"].of(one | other, "test")
        with suppress(InputError):
            expected, _ = enter(Situation(week.fab, plan, expected, week.clock.now()), event)
        with suppress(InputError):
            scheduler.handle(event)
        stored |= scheduler.pop_dirty_fields()
        stored = {name: value for name, value in stored.items() if value is not None}
    restarted = Scheduler("test", stored, week.clock)
    restarted.produce("a test")
    found = ShiftHistory.model_validate_json(restarted.snapshot_fields()["shift_history"])
    assert expected.swap_requests or expected.swaps
    assert (found.swap_requests, found.swaps) == (expected.swap_requests, expected.swaps)
