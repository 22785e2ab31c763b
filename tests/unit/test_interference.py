from fractions import Fraction
from functools import cache
from itertools import product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fabstaff.simulation.experiment import OperatorCoverage
from fabstaff.staffing.costs.tool_queue import tools_waiting
from fabstaff.staffing.planning import make_plan
from tests import oracle
from tests.builders import START, fab_of, forecast_of, roster_of
from tests.unit.models import model_of, run, step


@cache
def by_balance_equations(machines, operators, load):
    """Tools in the queue, from the birth-death chain in exact fractions."""
    if not load or not operators:
        return machines if load else 0
    calls, chances = load / (machines - load), [Fraction(1)]
    for down in range(1, machines + 1):
        chances.append(chances[-1] * (machines - down + 1) * calls / min(down, operators))
    return sum(max(0, n - operators) * p for n, p in enumerate(chances)) / sum(chances)


def test_two_tools_and_one_operator():
    # Calls as fast as service: 0, 1 and 2 tools are down in the ratio 1 : 2 : 2.
    assert tools_waiting(2, 1, np.array(1.0)) == pytest.approx(2 / 5)


@given(st.integers(1, 60), st.integers(0, 99))
def test_the_queue_is_that_of_the_balance_equations_and_convex(machines, percent):
    load = Fraction(machines * percent, 100)
    waiting = [
        float(tools_waiting(machines, c, np.array(float(load)))) for c in range(machines + 2)
    ]
    expected = [float(by_balance_equations(machines, c, load)) for c in range(min(machines, 6))]
    assert waiting[: len(expected)] == pytest.approx(expected, abs=1e-9)
    assert np.diff(waiting, 2).min() > -1e-9


@pytest.mark.parametrize("operators", [2, 3])
def test_a_simulation_of_busy_tools_confirms_the_queue(operators):
    # 20 tools that never lack work each call every 100 minutes, for 10 minutes of service.
    model = model_of({"X": 20}, {"A": [step("X", {"mean": 100, "spread": 50})]})
    coverage = {"X": OperatorCoverage([operators], 720, minutes_per_move=10)}
    (waiting,) = run(model, {"A": 290}, days=150, coverage=coverage).waiting
    assert waiting.capacity_lost == pytest.approx(
        tools_waiting(20, operators, np.array(2.0)) / 20, rel=0.2
    )


def test_tools_wait_through_a_shift_without_operators():
    model = model_of({"X": 1}, {"A": [step("X", 1)]})
    (waiting,) = run(model, {"A": 500}, coverage={"X": OperatorCoverage([5, 0], 720, 0.1)}).waiting
    assert waiting.capacity_lost == pytest.approx(0.5, abs=0.01)


def plan_for(center, people=1, **settings):
    fab = fab_of([{"id": "X", "minutes_per_move": 3, "machines": 2} | center], **settings)
    roster = roster_of({f"op{n}": "X" for n in range(people)})
    return make_plan(fab, roster, forecast_of({"X": [18] * 5}))[0]


def test_a_plan_estimates_the_loss_and_flags_only_a_bottleneck():
    plan = plan_for({"bottleneck": True})
    (loss,) = plan.interference
    assert (loss.capacity_lost, loss.wait_minutes, loss.too_much) == (0.2, 2, True)
    assert plan.warnings == [
        "X is a bottleneck, and its tools lose about 20.0% of their time waiting for an operator."
    ]
    assert plan_for({}).warnings == plan_for({"bottleneck": True}, people=2).warnings == []


@pytest.mark.parametrize(
    ("rate", "p_star", "overtime", "idle"),
    [(100, 1, 0, 4800), (300, 2, 0, 14400), (600, 2, 24000, 0)],
)
def test_idle_tools_raise_p_star_and_then_call_in_overtime(rate, p_star, overtime, idle):
    # A second operator saves 0.4 tools for 12 hours: 480, 1,440 or 2,880 a shift.
    plan = plan_for({}, interference={"idle_tool_hour": rate})
    assert (plan.staffing[0].p_star, plan.cost.overtime, plan.cost.idle) == (p_star, overtime, idle)
    assert plan.cost.total == 12000 + overtime


def test_crews_that_share_a_shift_serve_one_queue_of_tools():
    shifts = {"rotation_start": START, "crews": {"A": "1", "B": "1", "C": "2"}}
    center = {"id": "X", "machines": 3, "minutes_per_move": 10, "idle_tool_hour": 50}

    def idle_cost(crews):
        people = {f"op{n}": {"qualified": "X", "crew": crew} for n, crew in enumerate(crews)}
        case = fab_of([center], shifts=shifts), roster_of(people), forecast_of({"X": [18] * 5})
        return make_plan(*case)[0].cost.idle

    assert idle_cost("ABC") == idle_cost("AAC") < idle_cost("AC")


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.integers(0, 12), min_size=2, max_size=2), min_size=2, max_size=2),
    st.lists(st.sampled_from(["X", "Y", "X|Y"]), max_size=5),
    st.sampled_from([30, 150, 800]),
)
def test_with_an_idle_cost_no_assignment_or_overtime_is_better(quarters, people, rate):
    """A quarter is 4.5 hours, which keeps one operator busy for a quarter of the day."""
    centers = [{"id": name, "machines": 6, "min_operators": 0} for name in "XY"]
    fab = fab_of(centers, interference={"idle_tool_hour": rate})
    forecast = forecast_of(
        {c: [4.5 * q for q in days] for c, days in zip("XY", quarters, strict=True)}
    )
    needs = oracle.needs(fab, forecast, None)

    def center_cost(center, staff):
        loads = [Fraction(q, 4) for q in quarters["XY".index(center)] for _ in range(2)]
        return sum(
            min(
                2400 * (present - staff) + rate * 12 * by_balance_equations(6, present, load)
                for present in range(max(staff, need), 8)
            )
            for need, load in zip(needs[center][0], loads, strict=True)
        )

    best = min(
        sum(center_cost(center, chosen.count(center)) for center in "XY")
        + 3600 * sum(center not in own for center, own in zip(chosen, people, strict=True))
        for chosen in product("XY", repeat=len(people))
    )
    cost = make_plan(fab, roster_of({f"op{n}": q for n, q in enumerate(people)}), forecast)[0].cost
    assert cost.overtime + cost.training + cost.idle == pytest.approx(float(best), abs=0.02)
