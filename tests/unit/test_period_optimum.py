"""Plans over periods against an exact integer program, on small random fabs."""

import pytest

from fabstaff.fab.roster import Roster
from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.planning import make_plan
from tests.period_fabs import random_fab
from tests.period_program import EMPTY_POSITION, Fab, least_cost, price_of


def planned(seed, **size):
    settings, roster, forecast, arrangements = case = random_fab(seed, **size)
    return Fab(*case), make_plan(settings, roster, forecast, arrangements=arrangements)[0]


def test_a_plan_costs_what_following_it_costs_and_is_nearly_always_the_optimum():
    found, least = [], []
    for fab, plan in map(planned, range(60)):
        empty_positions, price = divmod(price_of(fab, plan) + 5, EMPTY_POSITION)
        fewest, optimum = divmod(least_cost(fab).found + 5, EMPTY_POSITION)
        assert empty_positions == fewest
        assert price > optimum - 5
        found.append(price), least.append(optimum)
        if not any("No crew works" in warning for warning in plan.warnings):
            own = plan.cost.overtime + plan.cost.training + plan.cost.reassignment
            assert own == pytest.approx(price - 5, abs=0.02)
    assert sum(own < best + 5 for own, best in zip(found, least, strict=True)) >= 0.95 * len(found)
    assert sum(found) <= 1.01 * sum(least)


@pytest.mark.parametrize("seed", range(8))
def test_periods_never_cost_more_than_one_center_throughout(seed):
    settings, roster, forecast, _ = random_fab(seed, people=12, centers=4)
    shifts = settings.shifts.model_copy(update={"crews": {"A": "1", "B": "1"}})
    settings = settings.model_copy(
        update={
            "shifts": shifts,
            "work_centers": [
                c.model_copy(update={"training_days": 0}) for c in settings.work_centers
            ],
        }
    )
    weekly, throughout = (
        make_plan(each, roster, forecast)[0].cost for each in (settings, settings.with_one_period())
    )
    assert weekly.total + weekly.reassignment <= throughout.total + throughout.reassignment + 0.02


@pytest.mark.parametrize("seed", range(8))
def test_equal_input_in_any_order_gives_an_equal_plan_and_planning_again_changes_nothing(seed):
    settings, roster, forecast, arrangements = random_fab(seed, people=12, centers=4)
    plan, carryover = make_plan(settings, roster, forecast, arrangements=arrangements)

    reordered = settings.model_copy(update={"work_centers": settings.work_centers[::-1]})
    other, _ = make_plan(
        reordered, Roster(operators=roster.operators[::-1]), forecast, arrangements=arrangements
    )
    assert (other.assignments, other.planned_changes) == (plan.assignments, plan.planned_changes)

    again, _ = make_plan(settings, roster, forecast, carryover, arrangements=arrangements)
    assert make_diff(plan, again, "nothing happened", 1) is None
    assert again.planned_changes == plan.planned_changes


@pytest.mark.parametrize("seed", range(4))
def test_a_plan_and_its_carryover_are_what_validation_would_make_of_them(seed):
    settings, roster, forecast, arrangements = random_fab(seed, people=12, centers=4)
    for made in make_plan(settings, roster, forecast, arrangements=arrangements):
        read = type(made).model_validate_json(text := made.model_dump_json())
        assert (read, read.model_dump_json()) == (made, text)
