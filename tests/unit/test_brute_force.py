"""The planner against trying every assignment, on small random fabs."""

from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabstaff.fab.roster import Roster
from fabstaff.staffing.planning import make_plan
from tests import oracle
from tests.builders import START, fab_of, forecast_of, roster_of

# Few distinct prices, so that ties are common.
prices = st.sampled_from([0, 600, 1200, 2400, 3600, 4800, 1234.56])
ROTATIONS = {
    1: [{"A": "1-", "B": "-1"}, {"A": "11-", "B": "--1"}],
    2: [{"A": "12", "B": "21"}, {"A": "1", "B": "2"}],
    3: [{"A": "123", "B": "231", "C": "312"}],
}


@st.composite
def cases(draw):
    names = ["X", "Y", "Z"][: draw(st.integers(1, 3))]
    center, per_day, days = st.sampled_from(names), draw(st.integers(1, 3)), draw(st.integers(1, 4))
    crews = draw(st.sampled_from([{}, {}, *ROTATIONS[per_day]]))
    fab = fab_of(
        [
            {
                "id": name,
                "min_operators": draw(st.integers(0, 2)),
                "training": draw(st.none() | prices),
            }
            for name in names
        ],
        shifts={"per_day": per_day, "availability": 0.7, "crews": crews, "rotation_start": START},
        costs={
            "normal_shift": draw(prices),
            "overtime_shift": draw(prices),
            "training": draw(prices),
            "reassignment": draw(st.none() | prices),
        },
    )
    person = st.fixed_dictionaries(
        {
            "qualified": st.lists(center, unique=True),
            "work_center": st.none() | center,
            "crew": st.sampled_from(list(crews) or [None]),
            "training": st.dictionaries(center, prices, max_size=2),
        }
    )
    people = draw(st.lists(person, max_size=5))
    daily = st.lists(st.integers(0, 600).map(lambda n: n / 10), min_size=days, max_size=days)
    scenario = st.fixed_dictionaries(dict.fromkeys(names, daily))
    forecast = forecast_of(draw(scenario), scenarios=draw(st.lists(scenario, max_size=3)))
    return fab, roster_of({f"op{n}": data for n, data in enumerate(people)}), forecast


def assignments_of(plan):
    return {assignment.operator: assignment.work_center for assignment in plan.assignments}


@given(cases())
def test_no_assignment_is_better(case):
    fab, roster, forecast = case
    plan, _ = make_plan(*case)

    needs = oracle.all_needs(*case)
    names = [person.operator for person in roster.operators]
    options = [fab.center_ids + [None] * (not person.qualified) for person in roster.operators]
    best = min(
        oracle.price(*case, dict(zip(names, chosen, strict=True)), needs)
        for chosen in product(*options)
    )
    ours = oracle.price(fab, roster, forecast, assignments_of(plan), needs)
    assert ours[:4] == best[:4]
    assert plan.cost.total == pytest.approx(float(ours.total), abs=0.02)
    assert sum(short.operators for short in plan.shortfalls) == ours.unfilled


@given(cases())
def test_p_star_is_the_smallest_staffing_of_least_cost(case):
    fab, _, _ = case
    needs = oracle.all_needs(*case)
    normal, overtime = oracle.exact(fab.costs.normal_shift), oracle.exact(fab.costs.overtime_shift)
    for level in make_plan(*case)[0].staffing:
        scenarios = needs[level.crew][level.work_center]
        costs = [
            normal * p * len(scenarios[0])
            + overtime
            * sum(max(0, n - p) for scenario in scenarios for n in scenario)
            / len(scenarios)
            for p in range(20)
        ]
        assert level.p_star == min(range(level.min_operators, 20), key=costs.__getitem__)
        assert level.costs == pytest.approx(
            [float(cost) for cost in costs[: len(level.costs)]], abs=0.01
        )


@given(cases(), st.randoms())
def test_row_order_changes_nothing(case, random):
    fab, roster, forecast = case
    people = [p.model_copy(update={"qualified": p.qualified[::-1]}) for p in roster.operators]
    random.shuffle(people)
    other_fab = fab.model_copy(update={"work_centers": fab.work_centers[::-1]})
    assert make_plan(fab, Roster(operators=people), forecast)[0] == make_plan(*case)[0]
    assert assignments_of(make_plan(other_fab, roster, forecast)[0]) == assignments_of(
        make_plan(*case)[0]
    )


@given(cases())
def test_planning_again_reassigns_nobody(case):
    first, carryover = make_plan(*case)
    second, _ = make_plan(*case, carryover)
    assert second.assignments == first.assignments
    assert second.version == 2
