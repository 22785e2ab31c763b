"""What an operator is told of their own work."""

from datetime import timedelta

import pytest

from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.shifts.overview import Overviews
from fabstaff.staffing.plan import Lapse, Plan, PlannedChange
from tests.unit.week import Week, crews_of, day

FEBRUARY_1 = 27


def overviews(week, **planned):
    plan = Plan.model_validate_json(week._stored["plan"]).model_copy(update=planned)
    history = week.history.model_copy(update={"sheet": week.sheet})
    return Overviews(week.fab, plan, history, week.clock.now())


def call(week, kind, who, offset):
    week.send(f"call.{kind}", who, offset, shift=0, work_center="X", override="c2 is sick")


def hours(week, who):
    return [(m.month, m.worked_hours, m.coming_hours) for m in overviews(week).of(who).overtime]


def test_an_operator_has_their_shifts_and_an_offer_but_not_a_proposal():
    week = Week()
    week.absent("a1", 1)
    assert week.calls == [(1, 0, "c1", "proposed")]
    assert [s.day for s in overviews(week).of("c1").shifts] == [day(2), day(3), day(6)]
    call(week, "offered", "c1", 1)
    first = overviews(week).of("c1").shifts[0]
    assert (first.day, first.work_center, first.call) == (day(1), "X", "offered")


def test_a_shift_that_is_over_goes_even_if_the_scheduler_has_stopped():
    week = Week()
    made = overviews(week)
    assert made.holds_at(week.clock.now() + timedelta(hours=11))
    week.clock.set(week.clock.now() + timedelta(hours=12))
    assert not made.holds_at(week.clock.now())
    assert overviews(week).of("a1").shifts[0].day == day(1)


def test_overtime_is_the_sum_that_the_scheduler_shows_a_supervisor():
    week = Week()
    call(week, "accepted", "c1", 0)
    week.at(24)
    week.send("overtime.recorded", "c1", 0, starts="12:00", hours=1.5)
    call(week, "offered", "c1", 4)
    assert hours(week, "c1") == [("2026-01", 13.5, 12)]
    assert week.cover(4).calls[0].overtime_hours == 13.5  # without that call itself
    assert overviews(week).of("c1").overtime[0].limit_hours == 46
    week.absent("c1", 4)
    week.send("call.missed", "c1", 0)
    assert hours(week, "c1") == [("2026-01", 1.5, 0)]


def test_overtime_counts_in_the_month_of_its_production_day():
    shifts = {"day_starts": "07:00", "rotation_start": "2026-01-05"}
    week = Week(shifts=shifts | {"crews": {"A": "11--", "B": "22--", "C": "--11", "D": "--22"}})
    week.at(24 * (FEBRUARY_1 - 1) + 8)
    week.send("call.accepted", "a1", FEBRUARY_1 - 1, shift=1, work_center="X", override="busy")
    call(week, "accepted", "a1", FEBRUARY_1 + 3)
    week.clock.set(week.clock.now() + timedelta(hours=19))  # 03:00 on 1 February
    assert hours(week, "a1") == [("2026-01", 0, 12), ("2026-02", 0, 12)]
    week.at(24 * FEBRUARY_1 + 8)
    assert hours(week, "a1") == [("2026-02", 0, 12)]


def test_nothing_of_a_colleague_of_money_or_of_anyones_reasons_is_given():
    week = Week(crews_of(c=2))
    week.absent("c2", 2, kind="sick")
    week.absent("c1", 6, kind="dentist")
    call(week, "accepted", "c1", 0)
    move = {"crew": "C", "day": day(9), "origin": "X", "to": "Y", "needs_training": True}
    own = overviews(
        week,
        planned_changes=[
            PlannedChange(operator=who, **move, training_cost=3600, reason="c2 is sick")
            for who in ("c1", "c2")
        ],
        lapses=[Lapse(operator=who, work_center="X", day=day(20)) for who in ("c1", "c2")],
    ).of("c1")
    assert [(each.day, each.to) for each in own.moves] == [(day(9), "Y")]
    assert [each.day for each in own.lapses] == [day(20)]
    assert [each.kind for each in own.absences] == ["dentist"]
    assert not any(word in own.model_dump_json() for word in ('"c2', "sick", "3600", "555"))


def test_each_party_sees_a_swap_from_their_own_side():
    people = crews_of()
    week = Week({who: person | {"name": who.upper()} for who, person in people.items()})

    def seen_by(who):
        (swap,) = overviews(week).of(who).swaps
        gives, takes = ((each.day, each.shift) for each in (swap.gives, swap.takes))
        return swap.status, swap.asked, swap.colleague_name, gives, takes

    week.swap("a1", 4, "c1", 6, "swap.requested")
    assert seen_by("a1") == ("requested", True, None, (day(4), 0), (day(6), None))
    assert seen_by("c1") == ("requested", False, "A1", (day(6), 0), (day(4), 0))
    assert overviews(week).of("b1").swaps == []
    week.swap("a1", 4, "c1", 6, "swap.accepted")
    week.swap("a1", 4, "c1", 6, "swap.approved")
    assert seen_by("a1") == ("approved", True, "C1", (day(4), 0), (day(6), 0))
    week.absent("a1", 8)
    swappable = [each.day for each in overviews(week).of("a1").swappable]
    assert swappable[:5] == [day(0), day(1), day(5), day(9), day(12)]  # beyond the sheet too
    week.replan(upcoming=[Transfer(operator="c1", effective=day(1), crew="B")])
    assert seen_by("a1")[0] == "void"


@pytest.mark.parametrize(
    ("who", "expected"),
    [("a1", (True, None, "A")), ("new", (False, day(4), "B")), ("x", (False, None, None))],
)
def test_a_joiner_and_a_stranger_are_told_apart_from_the_roster(who, expected):
    week = Week()
    joiner = Operator(operator="new", crew="B", qualified=["X"])
    join = Join(operator="new", effective=day(4), joiner=joiner)
    week.replan(upcoming=[join, Leave(operator="a1", effective=day(20))])
    own = overviews(week).of(who)
    assert (own.on_roster, own.joins, own.crew) == expected
    assert "leave" not in own.model_dump_json()  # that is for a supervisor to tell


def test_without_crews_every_shift_is_the_teams_and_none_can_be_swapped():
    own = overviews(Week({"op1": "X"}, shifts={})).of("op1")
    assert (own.has_crews, len(own.shifts), own.swappable) == (False, 14, [])
