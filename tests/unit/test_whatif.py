"""What-if and advice, against making the change for real and against hand calculations."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fabstaff.errors import InputError
from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter, Training
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.roster import Operator
from fabstaff.forecasting.mix_what_if import with_mix
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.analysis.what_if import WhatIfRequest, what_if
from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.planning import make_plan
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.unit import logs, test_forecast_model
from tests.unit.test_forecast_routes import PAST, STEADY, A, near
from tests.unit.test_pins import PAPER, restricted_cases


def ask(case, **asked):
    fab, _, forecast = case
    return what_if(fab, forecast, make_plan(*case)[0], WhatIfRequest(**asked))


@given(restricted_cases(), st.data())
@settings(max_examples=100)
def test_the_answer_is_the_diff_that_the_change_would_bring(restricted, data):
    (fab, roster, forecast), arrangements = restricted
    live, carryover = make_plan(fab, roster, forecast, arrangements=arrangements)
    level = data.draw(st.sampled_from(live.staffing))
    leavers = [person.operator for person in roster.operators[1:2]]
    hire = {"qualified": [level.work_center], "crew": level.crew}
    asked = WhatIfRequest(leavers=leavers, hires=[hire], costs={"overtime_shift": 3000})
    result = what_if(fab, forecast, live, asked)

    dearer = fab.model_copy(update={"costs": fab.costs.model_copy(update={"overtime_shift": 3000})})
    roster = roster.joined_by(Operator(operator="hire-1", **hire))
    roster = roster.without(*leavers) if leavers else roster
    real, _ = make_plan(dearer, roster, forecast, carryover, arrangements=arrangements)
    diff = make_diff(live, real, asked.in_words(), 1)
    assert (result.changes, result.cost, result.cost_change) == (
        diff.changes,
        real.cost,
        diff.cost_change,
    )


def test_asking_nothing_changes_nothing():
    result = ask(PAPER)
    assert (result.changes, result.staffing, result.cost_change) == ([], [], 0)


def test_a_lapsed_qualification_stays_lapsed():
    stale = {"qualified": "X|Y", "last_worked": {"X": "2025-01-01"}}
    case = (
        fab_of("XY"),
        roster_of({"a": "X", "b": "Y", "c": stale}),
        forecast_of({"X": [18], "Y": [0]}),
    )
    assert ask(case, leavers=["a"]).cost.training == 3600


@pytest.mark.parametrize(
    ("asked", "refusal"),
    [
        ({"leavers": ["op9"]}, "operator op9 is not on the roster"),
        ({"hires": [{"qualified": ["W11"]}]}, '"W11", which is not a work center'),
        ({"hires": [{"crew": "A"}]}, "the roster has no crews"),
        ({"hires": [{"count": 1000}, {}]}, "at most 1,000"),
        ({"mix": [{"product": "A", "lots_per_day": 1}]}, "does not follow the mix"),
    ],
)
def test_a_question_that_cannot_be_answered_is_refused_by_name(asked, refusal):
    with pytest.raises(InputError, match=refusal):
        ask(PAPER, **asked)


def remixed(forecast, *rows):
    tables = [{"id": c, "minutes_per_move": 6, "fixed_hours_per_day": 2} for c in "XYZ"]
    mix = [MixRow(since=logs.at(day).date(), product=p, lots_per_day=rate) for day, p, rate in rows]
    return with_mix(fab_of(tables, horizon_days=forecast.days), forecast, mix)


def test_another_mix_goes_down_the_route_and_holds_until_the_next_row():
    # A lot is at X on the day it starts, at Y two days later and at Z after four.
    result = remixed(logs.forecast(A, mix=[*STEADY, (5, "A", 0)]), (0, "A", 60))
    assert logs.moves_at("X", result) == near([60, 60, 60, 60, 60, 0, 0])
    assert logs.moves_at("Y", result) == near([24, 24, 60, 60, 60, 60, 60])
    assert logs.moves_at("Z", result) == near([24, 24, 24, 24, 60, 60, 60])
    assert result.work_centers[0].hours[0] == near(60 * 6 / 60 + 2)


def test_another_mix_adds_nothing_on_a_day_that_the_fab_is_shut():
    moves = logs.lots("A", [("10", "X", 0), ("20", "Y", 0.25)], 24, PAST)
    weekdays = [move for move in moves if move["time"].weekday() < 5]
    result = remixed(logs.forecast(weekdays, mix=[(0, "A", 10)]), (0, "A", 20))
    assert logs.moves_at("X", result) == near([28] * 5 + [0, 0])  # 140 lots a week, on five days


def test_a_mix_beyond_any_fab_is_refused():
    long_route = logs.lots("A", [(str(step), "X", step / 10) for step in range(150)], 4, PAST)
    with pytest.raises(InputError, match="over 100,000 hours"):
        remixed(logs.forecast(long_route, mix=[(0, "A", 4)]), (0, "A", 10_000))


def test_supplied_demand_does_not_follow_another_mix():
    supplied = [{"work_center": "X", "day": START, "hours": 40}]
    result = remixed(logs.forecast(A, mix=STEADY, demand=supplied), (0, "A", 60))
    assert result.work_centers[0].hours[:2] == near([40, 8])


def test_another_mix_for_a_simulated_fab_follows_its_model():
    # In the model, A is at X and two days later at Y. B is at Z three times.
    before = test_forecast_model.forecast([], [(-99, "A", 24), (-99, "B", 10)])
    after = remixed(before, (0, "A", 36), (0, "B", 20))
    more = {c: np.subtract(logs.moves_at(c, after), logs.moves_at(c, before)) for c in "YZ"}
    assert more["Y"] == pytest.approx([0, 0, 12, 12, 12], abs=0.5)
    assert more["Z"][1:] == pytest.approx([30] * 4, abs=0.5)


def test_a_forecast_has_the_past_hours_and_leaves_a_silent_day_open():
    moves = logs.steady(100, [day for day in range(-70, 0) if day != -2])
    past = logs.forecast(moves).work_centers[0].past_hours
    assert past == [100 * 6 / 60 + 2] * 54 + [None, 12]


def advice_for(people, hours, fab=None, **arranged):
    fab, forecast = fab or fab_of(hours), forecast_of({c: [h] * 5 for c, h in hours.items()})
    plan, _ = make_plan(fab, roster_of(people), forecast, arrangements=Arrangements(**arranged))
    return advise(fab, forecast, plan)


def test_one_more_is_worth_what_the_best_reshuffle_saves():
    # Y is one short on 10 shifts. A hire at X frees a for it; a hire at Z has to be trained.
    advice = advice_for({"a": "X|Y", "b": "Y", "c": "Z"}, {"X": 18, "Y": 36, "Z": 18})
    assert [(each.work_center, each.saves, each.net) for each in advice.one_more] == [
        ("X", 24000, 12000),
        ("Y", 24000, 12000),
        ("Z", 24000 - 3600, 12000 - 3600),
    ]


def test_a_hire_who_fills_a_required_position_comes_first():
    people = {crew: {"qualified": "X", "crew": crew} for crew in "ABC"}
    best = advice_for(people, {"X": 0}, fab_of("X", shifts=FOUR_CREWS)).one_more[0]
    assert (best.crew, best.fills_shortfall) == ("D", True)


SPARE_AT_Y = {"a": "X", "b": "Y", "c": "Y", "d": "Y|Z", "e": "Z"}, {"X": 18, "Y": 18, "Z": 18}


def test_the_center_that_depends_on_one_person_gets_a_spare_operator_as_stand_in():
    advice = advice_for(*SPARE_AT_Y, bars=[OperatorAtCenter(operator="b", work_center="X")])
    assert [(each.work_center, each.operator) for each in advice.depends_on_one] == [("X", "a")]
    first = advice.cross_train[0]
    assert (first.operator, first.work_center, first.saves) == ("c", "X", 24000)


def test_a_training_under_way_is_not_advised_again():
    training = Training(operator="b", work_center="X", status="requested", since=START)
    advised = advice_for(*SPARE_AT_Y, trainings=[training]).cross_train
    assert "X" not in [each.work_center for each in advised]


def test_whom_the_plan_assigns_untrained_is_trained_first():
    fab, _, forecast = PAPER
    plan, _ = make_plan(*PAPER)
    (untrained,) = [assignment for assignment in plan.assignments if assignment.needs_training]
    first = advise(fab, forecast, plan).cross_train[0]
    assert (first.operator, first.work_center) == (untrained.operator, "W3")
