"""Pins and bars: the plan against trying every allowed assignment, and the contradictions."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabstaff.errors import InputError
from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter, Training
from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.planning import make_plan
from tests import oracle
from tests.builders import PAPER_HOURS, PAPER_QUALIFICATIONS, START, fab_of, forecast_of, roster_of
from tests.unit.test_brute_force import assignments_of, cases

PAPER = fab_of(PAPER_HOURS), roster_of(PAPER_QUALIFICATIONS), forecast_of(PAPER_HOURS)


def at(operator, center):
    return OperatorAtCenter(operator=operator, work_center=center)


@st.composite
def restricted_cases(draw):
    fab, roster, _ = case = draw(cases())
    center, pins, bars = st.sampled_from(fab.center_ids), [], []
    for person in roster.operators:
        if draw(st.integers(0, 3)) == 0:
            pins.append(at(person.operator, draw(center)))
        else:
            bars += [at(person.operator, each) for each in sorted(draw(st.sets(center)))]
    return case, Arrangements(pins=pins, bars=bars)


def every_price(case, arrangements):
    fab, roster, _ = case
    needs, names = oracle.all_needs(*case), [person.operator for person in roster.operators]

    def allowed(person):
        if pinned := [p.work_center for p in arrangements.pins if p.operator == person.operator]:
            return pinned
        centers = [c for c in fab.center_ids if at(person.operator, c) not in arrangements.bars]
        return centers + [None] * set(centers).isdisjoint(person.qualified)

    for chosen in product(*map(allowed, roster.operators)):
        yield oracle.price(*case, dict(zip(names, chosen, strict=True)), needs)


@given(restricted_cases())
def test_no_allowed_assignment_is_better(restricted):
    case, arrangements = restricted
    plan, _ = make_plan(*case, arrangements=arrangements)
    chosen = assignments_of(plan)

    assert all(chosen[pin.operator] == pin.work_center for pin in arrangements.pins)
    assert all(chosen.get(bar.operator) != bar.work_center for bar in arrangements.bars)
    bound = list(every_price(case, arrangements))
    assert oracle.price(*case, chosen)[:4] == min(bound)[:4]

    def least(prices):
        return min((price.unfilled, price.total) for price in prices)[1]

    extra = least(bound) - least(every_price(case, Arrangements()))
    assert plan.cost_of_pins == pytest.approx(float(extra), abs=0.02)


def test_a_required_position_is_filled_by_a_chain_of_reassignments_however_long():
    # Each may go only one center along, at the cost of a move and a training. Nothing is saved.
    centers = [f"W{n}" for n in range(9)]
    people = {f"op{n}": {"qualified": [c], "work_center": c} for n, c in enumerate(centers[:-1])}
    bars = [
        at(f"op{n}", center)
        for n in range(8)
        for center in centers
        if center not in centers[n : n + 2]
    ]
    fab = fab_of([{"id": "W0", "min_operators": 0}, *centers[1:]])
    no_demand = forecast_of({center: [0] for center in centers})
    plan, _ = make_plan(fab, roster_of(people), no_demand, arrangements=Arrangements(bars=bars))
    assert plan.shortfalls == []
    assert plan.cost.training == 8 * 3600


def test_a_pin_shows_its_cost_and_the_diff_names_it():
    # X needs 1 a shift and Y 2. Pinning the third to X leaves Y one short on 10 shifts,
    # which is cheaper than training the first for Y.
    case = fab_of("XY", costs={"training": 50_000}), roster_of({"a": "X", "b": "Y", "c": "X|Y"})
    forecast = forecast_of({"X": [18] * 5, "Y": [36] * 5})
    free, carryover = make_plan(*case, forecast)
    pinned, _ = make_plan(
        *case, forecast, carryover, arrangements=Arrangements(pins=[at("c", "X")])
    )
    assert (free.cost_of_pins, pinned.cost_of_pins) == (0, 10 * 2400)
    (change,) = make_diff(free, pinned, "c was pinned to X", 1).changes
    assert change.reason.startswith(
        "Because c was pinned to X: moves from Y to X. Is pinned there."
    )


def test_a_pin_to_a_center_that_is_gone_is_ignored_with_a_warning():
    plan, _ = make_plan(*PAPER, arrangements=Arrangements(pins=[at("op1", "Litho")]))
    assert plan.assignments == make_plan(*PAPER)[0].assignments
    assert plan.warnings == ['Operator op1 has a pin to "Litho", which is not a work center.']


LEARNING = Training(operator="op1", work_center="W3", status="started", since=START)


@pytest.mark.parametrize(
    ("method", "argument", "refusal"),
    [
        ("with_pin", at("op1", "W2"), "op1 cannot be pinned to W2: they are barred from it"),
        ("with_pin", at("op1", "W4"), "op1 cannot be pinned to W4: they are pinned to W1"),
        ("with_bar", at("op1", "W1"), "op1 cannot be barred from W1: they are pinned to it"),
        ("with_bar", at("op1", "W3"), "op1 cannot be barred from W3: they are to train there"),
        ("with_training", LEARNING.model_copy(update={"work_center": "W2"}), "barred from it"),
        ("with_training", LEARNING.model_copy(update={"status": "requested"}), "since 2026-01-05"),
        ("without_pin", "op2", "op2 is not pinned"),
        ("without_bar", at("op1", "W5"), "op1 is not barred from W5"),
    ],
)
def test_a_contradiction_is_refused_by_name(method, argument, refusal):
    in_force = Arrangements(pins=[at("op1", "W1")], bars=[at("op1", "W2")], trainings=[LEARNING])
    with pytest.raises(InputError, match=refusal):
        getattr(in_force, method)(argument)


def test_saying_it_again_changes_nothing():
    once = Arrangements().with_pin(at("a", "X")).with_bar(at("a", "Y")).with_training(LEARNING)
    assert once.with_pin(at("a", "X")).with_bar(at("a", "Y")).with_training(LEARNING) == once
