"""Plans over periods. With one shift a day, 18 hours are one operator, and overtime is 2,400."""

from datetime import timedelta

import pytest

from fabstaff.fab.arrangements import Arrangements
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.analysis.what_if import WhatIfRequest, what_if
from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.planning import make_plan
from fabstaff.staffing.solvers.paper_mip import PaperSolver
from tests.builders import START, fab_of, forecast_of, roster_of
from tests.unit.test_brute_force import assignments_of

TWO_CREWS = {"rotation_start": START, "crews": {"A": "1-", "B": "-1"}}


def day(offset):
    return START + timedelta(days=offset)


def at(center, *others, **fields):
    return {"work_center": center, "qualified": [center, *others]} | fields


def steps(*pairs):
    """A need by day, from pairs of a first day and the operators needed from then on."""
    return lambda offset: [need for first, need in pairs if first <= offset][-1]


class Fab:
    """Centers X and Y, planned again on any day with what the last plan left."""

    def __init__(
        self, people, x, y, training_days=0, period_days=7, minimum=0, shifts=None, **more
    ):
        self.roster, self.needs, self.carryover = roster_of(people), {"X": x, "Y": y}, None
        self.settings = fab_of(
            [{"id": center, "min_operators": minimum} | more.pop(center, {}) for center in "XY"],
            horizon_days=28,
            shifts={"per_day": 1} | (shifts or {}),
            planning={"period_days": period_days},
            qualifications={"training_days": training_days} | more.pop("qualifications", {}),
            **more,
        )

    def forecast(self, today=0):
        def hours(need):
            return [18 * (need(today + n) if callable(need) else need) for n in range(28)]

        return forecast_of({center: hours(need) for center, need in self.needs.items()}, day(today))

    def plan(self, today=0, solver=None, **arranged):
        plan, self.carryover = make_plan(
            self.settings,
            self.roster,
            self.forecast(today),
            self.carryover,
            solver,
            arrangements=Arrangements(**arranged),
        )
        return plan


def planned(plan):
    return [(c.operator, (c.day - START).days, c.origin, c.to) for c in plan.planned_changes]


def controllable(plan):
    return plan.cost.overtime + plan.cost.training + plan.cost.reassignment


def work_moves_to_y(on_day, person=None, **settings):
    """One operator, whose center's work goes to the other center."""
    return Fab(
        {"a": person or at("X")}, steps((0, 1), (on_day, 0)), steps((0, 0), (on_day, 1)), **settings
    )


def test_nobody_is_reassigned_today_for_demand_that_is_weeks_away():
    plan = work_moves_to_y(14, at("X", "Y")).plan()
    assert (assignments_of(plan), planned(plan)) == ({"a": "X"}, [("a", 14, "X", "Y")])
    assert (plan.overtime, controllable(plan)) == ([], 1200)
    assert plan.planned_changes[0].reason == (
        "The position saves 33,600 in overtime, mostly from 2026-01-19 to 2026-02-01; "
        "staying at X would save 0."
    )
    assert [level.p_star for level in plan.staffing] == [0, 0]  # half the days do not pay a wage


@pytest.mark.parametrize("today", range(7))
def test_periods_are_fixed_on_the_calendar(today):
    assert planned(work_moves_to_y(16, at("X", "Y")).plan(today)) == [("a", 14, "X", "Y")]


@pytest.mark.parametrize("today", [0, 3])
@pytest.mark.parametrize("period_days", [28, 100])
def test_a_period_as_long_as_the_horizon_is_one_center_throughout(today, period_days):
    plan = work_moves_to_y(10, at("X", "Y"), period_days=period_days).plan(today)
    assert (assignments_of(plan), planned(plan)) == ({"a": "Y"}, [])
    assert controllable(plan) == 1200 + (10 - today) * 2400


def test_the_papers_model_has_neither_periods_nor_training_time():
    leaves = [{"change": "leave", "operator": "a", "effective": day(3)}]
    plan = work_moves_to_y(7, training_days=14).plan(solver=PaperSolver(), upcoming=leaves)
    assert (assignments_of(plan), planned(plan), plan.assignments[0].ready) == (
        {"a": "Y"},
        [],
        None,
    )
    assert (plan.cost.overtime, plan.cost.training) == (7 * 2400, 3600)


def test_training_starts_early_enough_to_be_of_use_and_no_earlier():
    plan = Fab({"a": at("X")}, 0, steps((0, 0), (21, 1)), training_days=14).plan()
    [change] = plan.planned_changes
    assert (change.day, change.ready, change.needs_training) == (day(7), day(21), True)
    assert (plan.cost.overtime, plan.cost.training) == (0, 3600)
    assert change.reason.endswith("which costs 3,600, and starts work on 2026-01-26.")


def test_a_trainee_does_no_work_for_the_centers_own_training_days():
    plan = Fab({"a": at("X")}, 0, 1, training_days=14, Y={"training_days": 3}).plan()
    assert (assignments_of(plan), plan.assignments[0].ready) == ({"a": "Y"}, day(3))
    assert [entry.day for entry in plan.overtime] == [day(0), day(1), day(2)]
    assert plan.working["Y"][:5] == [[0], [0], [0], [1], [1]]


def test_nobody_trains_for_a_peak_that_is_over_before_they_are_ready():
    plan = Fab({"a": at("X")}, 0, steps((0, 1), (15, 0)), training_days=14).plan()
    assert (assignments_of(plan), planned(plan)) == ({"a": "X"}, [])


def test_a_training_is_paid_once_and_keeps_its_day_of_completion():
    fab = Fab({"a": at("X")}, 0, 1, training_days=10)
    plans = [fab.plan(today) for today in (0, 0, 1, 5, 9, 10)]
    assert [plan.assignments[0].ready for plan in plans] == [day(10)] * 5 + [None]
    assert [plan.cost.training for plan in plans] == [3600, 3600, 0, 0, 0, 0]
    assert "their qualifications are not recorded: a for Y" in plans[-1].warnings[-1]
    assert not any("not recorded" in warning for warning in plans[-2].warnings)


def test_a_training_that_was_reported_as_started_counts_its_days():
    started = {"operator": "a", "work_center": "Y", "status": "started", "since": day(-4)}
    plan = Fab({"a": at("X")}, 0, 1, training_days=10).plan(trainings=[started])
    assert (plan.assignments[0].ready, plan.cost.training) == (day(6), 0)


def test_a_training_pauses_during_a_long_absence():
    away = {"operator": "a", "from": day(2), "to": day(15)}
    plan = Fab({"a": {"work_center": "Y", "qualified": []}}, 0, 1, training_days=5).plan(
        absences=[away]
    )
    assert plan.assignments[0].ready == day(19)


@pytest.mark.parametrize(("busy_days", "center"), [(2, "Y"), (5, "X")])
def test_a_training_under_way_is_dropped_only_for_a_large_saving(busy_days, center):
    # Going back costs 1,200, a change of mind up to 2,400, and wastes a training of 3,600.
    fab = Fab({"a": at("X")}, 0, 1, training_days=14)
    fab.plan()
    fab.needs = {"X": steps((0, 1), (1 + busy_days, 0)), "Y": 0}
    assert assignments_of(fab.plan(1)) == {"a": center}


def test_training_longer_than_the_horizon_is_warned_of():
    plan = Fab({"a": at("X")}, 0, 1, training_days=28).plan()
    assert plan.warnings[-1].startswith("Nobody is trained for X, Y")


def test_a_leavers_successor_trains_in_time():
    fab = Fab({"a": at("X"), "b": at("Y")}, 0, 1, training_days=7)
    plan = fab.plan(upcoming=[{"change": "leave", "operator": "b", "effective": day(17)}])
    assert (planned(plan), plan.overtime) == ([("a", 7, "X", "Y")], [])
    assert plan.cost.normal == (28 + 17) * 1200


def test_a_stand_in_takes_over_on_the_very_day_and_goes_back_after():
    fab = Fab({"a": at("X", "Y"), "b": at("Y")}, steps((0, 0), (17, 1)), 1)
    plan = fab.plan(absences=[{"operator": "b", "from": day(3), "to": day(16)}])
    assert planned(plan) == [("a", 3, "X", "Y"), ("a", 17, "Y", "X")]


def test_nobody_trains_for_a_position_that_a_joiner_will_fill():
    joiner = {"operator": "b", "qualified": ["Y"]}
    join = {"change": "join", "operator": "b", "effective": day(9), "joiner": joiner}
    plan = Fab({"a": at("X")}, 0, 1, training_days=7).plan(upcoming=[join])
    assert (assignments_of(plan), planned(plan)) == ({"a": "X"}, [("b", 9, None, "Y")])
    assert controllable(plan) == 9 * 2400


def test_a_change_of_crew_is_planned_for_in_both_crews():
    people = {"a": at("Y", crew="A"), "b": at("X", "Y", crew="A"), "c": at("X", crew="B")}
    fab = Fab(people, 0, 1, training_days=14, shifts=TWO_CREWS)
    plan = fab.plan(
        upcoming=[{"change": "crew", "operator": "a", "effective": day(10), "crew": "B"}]
    )
    assert planned(plan) == [("b", 10, "X", "Y")]
    assert [(entry.day, entry.crew) for entry in plan.overtime] == [
        (day(n), "B") for n in (1, 3, 5, 7, 9)
    ]


def test_a_certificate_that_ran_out_is_no_qualification():
    plan = Fab({"a": at("X", "Y", expires={"X": day(0)})}, 0, 0).plan()
    assert (assignments_of(plan), plan.people[0].lapsed) == ({"a": "Y"}, ["X"])


def test_a_certificate_that_runs_out_is_planned_for_and_warned_of():
    people = {"a": at("X", "Y", expires={"X": day(10)}), "b": at("Y", "X")}
    plan = Fab(people, 1, 1, training_days=7).plan()
    assert (planned(plan), plan.overtime) == ([("a", 10, "X", "Y"), ("b", 10, "Y", "X")], [])
    assert plan.planned_changes[0].reason.startswith(
        "The certificate for X runs out on 2026-01-15."
    )
    assert (
        "Certificates will expire unless the operators recertify: a at X on 2026-01-15."
        in plan.warnings
    )


def test_with_no_stand_in_an_operator_requalifies_and_the_gap_is_warned_of():
    fab = Fab({"a": at("X", expires={"X": day(10)})}, 1, 0, training_days=3, X={"min_operators": 1})
    plan = fab.plan()
    assert (planned(plan), plan.planned_changes[0].ready) == ([("a", 10, "X", "X")], day(13))
    assert (controllable(plan), plan.shortfalls) == (3600 + 3 * 2400, [])
    assert "Centers are expected to fall below their minimum: X on 2026-01-15." in plan.warnings


@pytest.mark.parametrize(("expires", "warned"), [(44, True), (45, False)])
def test_the_warning_of_an_expiry_allows_for_the_training_time(expires, warned):
    plan = Fab({"a": at("X", expires={"X": day(expires)})}, 1, 0, training_days=14).plan()
    assert [lapse.expires for lapse in plan.lapses] == [True] * warned


def test_a_qualification_is_used_before_it_lapses():
    person = at("X", "Y", last_worked={"Y": day(-20)})
    fab = Fab({"a": person}, 0, steps((0, 0), (21, 1)), qualifications={"lapse_days": 30})
    plan = fab.plan()
    assert (planned(plan), plan.cost.training) == ([("a", 7, "X", "Y")], 0)


@pytest.mark.parametrize("arranged", [{"pins": "X"}, {"bars": "Y"}])
def test_pins_and_bars_hold_in_every_period(arranged):
    [(kind, center)] = arranged.items()
    plan = work_moves_to_y(14, at("X", "Y")).plan(
        **{kind: [{"operator": "a", "work_center": center}]}
    )
    assert (assignments_of(plan), planned(plan), plan.cost_of_pins) == ({"a": "X"}, [], 14 * 2400)


def test_a_minimum_holds_in_every_period():
    fab = Fab({"a": at("X", "Y"), "b": at("Y")}, 0, steps((0, 1), (14, 2)), minimum=1)
    assert planned(fab.plan()) == []


def test_without_news_each_day_follows_the_last_plan():
    # On day 10 a reassignment that day would beat the one planned for day 14.
    fab = work_moves_to_y(11, at("X", "Y"))
    centers = [fab.plan(today).assignments[0].work_center for today in range(16)]
    assert "".join(centers) == "X" * 14 + "YY"


def test_a_planned_change_is_published_as_such_when_its_day_comes():
    fab = work_moves_to_y(14, at("X", "Y"))
    [change] = make_diff(fab.plan(13), fab.plan(14), "a day passed", 1).changes
    assert change.reason == (
        "Because a day passed: moves from X to Y, as planned. The position saves 67,200 in "
        "overtime, mostly from 2026-01-19 to 2026-02-15; staying at X would save 0."
    )


def test_a_planned_change_takes_place_on_its_day_under_a_stale_forecast():
    fab = work_moves_to_y(14, at("X", "Y"))
    fab.plan(12)
    plan, _ = make_plan(fab.settings, fab.roster, fab.forecast(12), fab.carryover, today=day(14))
    assert (assignments_of(plan), planned(plan)) == ({"a": "Y"}, [])


def test_nobody_goes_back_and_forth_on_noise():
    # Each morning the other center looks one overtime shift better, which exceeds a reassignment.
    fab, centers = Fab({"a": at("X", "Y")}, 1, 1), []
    for today in range(10):
        quiet_today = steps((0, 0), (today + 1, 1))
        fab.needs = {"X": quiet_today, "Y": 1} if today % 2 else {"X": 1, "Y": quiet_today}
        centers.append(fab.plan(today).assignments[0].work_center)
    assert centers == ["X"] * 10


def test_real_news_is_acted_on_at_once():
    fab = Fab({"a": at("X", "Y")}, 1, 0)
    fab.plan(1)
    fab.needs = {"X": 0, "Y": 1}
    assert assignments_of(fab.plan(2)) == {"a": "Y"}


def test_a_what_if_is_the_plan_that_would_really_follow():
    people = {"a": at("X"), "b": at("Y"), "c": at("X", expires={"X": day(20)}), "d": at("X")}
    fab = Fab(people, steps((0, 3), (14, 1)), steps((0, 1), (21, 2)), training_days=7)
    fab.plan()
    live = fab.plan(3)
    unchanged = what_if(fab.settings, fab.forecast(3), live, WhatIfRequest())
    assert (unchanged.cost, unchanged.planned_changes) == (live.cost, live.planned_changes)

    imagined = what_if(fab.settings, fab.forecast(3), live, WhatIfRequest(leavers=["b"]))
    fab.roster = fab.roster.without("b")
    real = fab.plan(3)
    assert (imagined.cost, imagined.planned_changes) == (real.cost, real.planned_changes)
    assert real.planned_changes != live.planned_changes


def test_advice_names_a_planned_training_and_values_a_hire_against_it():
    fab = Fab({"a": at("X")}, 0, steps((0, 0), (21, 1)), training_days=14)
    advice = advise(fab.settings, fab.forecast(), fab.plan())
    [training] = advice.cross_train
    assert (training.operator, training.work_center, training.saves) == ("a", "Y", 7 * 2400)
    assert training.reason == "The plan has them start training there on 2026-01-12."
    assert {hire.work_center: hire.saves for hire in advice.one_more} == {"X": 0, "Y": 3600}


def test_someone_who_is_due_to_leave_is_not_advised_as_a_stand_in():
    fab = Fab({"a": at("X"), "b": at("X"), "c": at("X"), "d": at("Y")}, 1, 1)
    plan = fab.plan(upcoming=[{"change": "leave", "operator": "a", "effective": day(20)}])
    advice = advise(fab.settings, fab.forecast(), plan)
    assert [(each.operator, each.work_center) for each in advice.cross_train] == [("b", "Y")]
