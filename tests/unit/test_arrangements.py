"""Absences, changes dated ahead, training and lapse warnings, as the days go by."""

from datetime import timedelta

import pytest

from fabstaff.errors import InputError
from fabstaff.events.inputs import RosterReplaced
from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter, Training
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.fab.workforce import Workforce
from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.planning import make_plan
from fabstaff_planner.workforce_state import WorkforceState
from tests.builders import START, fab_of, forecast_of, roster_of
from tests.unit.test_brute_force import assignments_of

FAB = fab_of("XY", horizon_days=28)
ROSTER = roster_of({"a": "X", "b": "Y", "c": "X|Y"})


def day(offset):
    return START + timedelta(days=offset)


def away(operator, first, last):
    return Absence(operator=operator, first=day(first), last=None if last is None else day(last))


def plan_on(offset, carryover=None, fab=FAB, roster=ROSTER, **arranged):
    forecast = forecast_of({"X": [18] * 28, "Y": [36] * 28}, start=day(offset))
    return make_plan(fab, roster, forecast, carryover, arrangements=Arrangements(**arranged))


def test_a_short_absence_leaves_the_plan_alone():
    before, carryover = plan_on(0)
    after, _ = plan_on(0, carryover, absences=[away("a", 0, 12)])
    assert make_diff(before, after, "", 1) is None
    assert after.cost == before.cost


@pytest.mark.parametrize(
    "absences",
    [[away("a", 1, 14)], [away("a", 1, 7), away("a", 8, 14)], [away("a", 1, 14), away("a", 2, 3)]],
)
def test_a_long_absence_takes_the_operator_out_on_its_days_only(absences):
    carryover, centers = None, []
    for offset in 0, 1, 14, 15:
        plan, carryover = plan_on(offset, carryover, absences=absences)
        centers.append(assignments_of(plan))
    usual, without = {"a": "X", "b": "Y", "c": "Y"}, {"b": "Y", "c": "X"}
    assert centers == [usual, without, without, usual]


def test_the_diff_tells_an_absence_from_a_leaver():
    before, carryover = plan_on(0)
    after, _ = plan_on(0, carryover, absences=[away("a", 0, None)])
    reason = make_diff(before, after, "a is absent", 1).changes[0].reason
    assert "leaves X and is out of the plan until their absence ends" in reason
    assert [(p.operator, p.work_center) for p in after.people if p.away] == [("a", "X")]
    assert after.unassigned == []


def test_an_absence_as_long_as_the_horizon_is_long():
    plan, _ = plan_on(0, fab=fab_of("XY", horizon_days=5), absences=[away("a", 0, 4)])
    assert "a" not in assignments_of(plan)


def test_a_qualification_lapses_during_an_absence():
    fab, absences = fab_of("XY", qualifications={"lapse_days": 20}), [away("a", 1, 30)]
    carryover = None
    for offset in range(32):
        plan, carryover = plan_on(offset, carryover, fab, absences=absences)
    assert plan.people[0].lapsed == ["X"]
    assert plan.assignments[0].needs_training


def test_an_absence_cannot_end_before_it_begins():
    with pytest.raises(ValueError, match="ends on 2026-01-04, before it begins on 2026-01-05"):
        away("a", 0, -1)


def test_what_is_over_or_concerns_a_leaver_is_forgotten():
    absences = [away("a", 0, 1), away("b", 0, 7), away("b", 8, 14), away("gone", 0, None)]
    bars = [OperatorAtCenter(operator="gone", work_center="X")]
    workforce = Workforce(roster=ROSTER, arrangements=Arrangements(absences=absences, bars=bars))
    assert workforce.on(day(12)).arrangements == Arrangements(absences=absences[1:3])
    assert workforce.on(day(16)).arrangements == Arrangements()


def test_dated_changes_take_effect_on_their_day():
    workforce = Workforce(roster=roster_of({"a": {"qualified": "X", "crew": "A"}}))
    joiner = Operator(operator="n", qualified=["X"], crew="A")
    for change in [
        Leave(operator="a", effective=day(4)),
        Join(operator="n", effective=day(2), joiner=joiner),
        Transfer(operator="n", effective=day(3), crew="B"),
    ]:
        workforce = Workforce(roster=workforce.roster, arrangements=workforce.expecting(change))

    def crews(offset):
        return {p.operator: p.crew for p in workforce.on(day(offset)).roster.operators}

    assert [crews(offset) for offset in (1, 2, 3, 4)] == [
        {"a": "A"},
        {"a": "A", "n": "A"},
        {"a": "A", "n": "B"},
        {"n": "B"},
    ]
    people = WorkforceState(**dict(workforce))
    assert people.catch_up(FAB, day(3)) == ["n joined", "n changed to crew B"]


def test_a_change_that_could_not_take_effect_is_refused_now():
    leaving = Arrangements(upcoming=[Leave(operator="a", effective=day(2))])
    transfer = Transfer(operator="a", effective=day(3), crew="B")
    with pytest.raises(InputError, match="not on the roster on 2026-01-08, since a is gone from"):
        Workforce(roster=ROSTER, arrangements=leaving).expecting(transfer)


def test_a_dated_change_that_an_export_overtook_is_passed_over():
    arranged = Arrangements(upcoming=[Leave(operator="gone", effective=day(1))])
    assert Workforce(roster=ROSTER, arrangements=arranged).on(day(1)) == Workforce(roster=ROSTER)


def test_training_is_paid_for_once_it_has_started():
    roster = roster_of({"a": "X", "b": "X", "c": "Y"})

    def training_cost(status):
        training = Training(operator="b", work_center="Y", status=status, since=START, due=day(3))
        plan, _ = plan_on(4, roster=roster, trainings=[training])
        assert plan.warnings == ["Training is overdue: b for Y since 2026-01-08."]
        return plan.cost.training, [
            assignment.operator for assignment in plan.assignments if assignment.needs_training
        ]

    assert training_cost("requested")[0] == 3600
    assert training_cost("started") == (0, ["b"])


def test_a_lapse_is_warned_of_thirty_days_ahead_but_not_at_the_center_worked():
    worked = dict.fromkeys("XY", day(-150))  # 183 days from then is day 33
    roster = roster_of({"a": "X", "b": "Y", "c": {"qualified": "X|Y", "last_worked": worked}})
    early, carryover = plan_on(2, roster=roster)
    due, _ = plan_on(3, carryover, roster=roster)
    assert (early.lapses, early.warnings) == ([], [])
    assert [(each.operator, each.work_center, each.day) for each in due.lapses] == [
        ("c", "X", day(33))
    ]
    assert due.people[2].qualified == {"X": day(33), "Y": None}
    assert "c at X on 2026-02-07" in due.warnings[0]


def test_a_change_dated_ahead_to_an_unknown_crew_is_warned_of_before_its_day():
    plan, _ = plan_on(0, upcoming=[Transfer(operator="a", effective=day(9), crew="c")])
    assert 'From 2026-01-14, operator a is in crew "c"' in plan.warnings[0]


def export(people, roster, offset):
    people.apply(RosterReplaced.of(roster, "hr"), FAB, day(offset))
    people.catch_up(FAB, day(offset))


@pytest.mark.parametrize(("days_later", "kept"), [(31, True), (32, False)])
def test_a_bar_outlives_an_export_that_leaves_its_operator_out(days_later, kept):
    bars = [OperatorAtCenter(operator="c", work_center="X")]
    people = WorkforceState(roster=ROSTER, arrangements=Arrangements(bars=bars))
    export(people, ROSTER.without("c"), 0)
    assert people.arrangements.bars == []
    export(people, ROSTER, days_later)
    assert (people.arrangements.bars, people.shelved) == (bars * kept, {})


def test_a_joiner_whom_an_export_lists_early_starts_on_their_day():
    joiner = Operator(operator="n", qualified=["X"])
    join = Join(operator="n", effective=day(14), joiner=joiner)
    people = WorkforceState(roster=ROSTER, arrangements=Arrangements(upcoming=[join]))
    export(people, ROSTER.joined_by(joiner), 0)
    assert people.roster == ROSTER
    people.catch_up(FAB, day(14))
    assert people.roster == ROSTER.joined_by(joiner)
