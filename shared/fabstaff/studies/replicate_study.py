"""Section 4.2 of the paper: how much does the plan depend on the luck of one simulation?"""

from collections import Counter
from itertools import combinations
from math import dist, sqrt
from statistics import fmean

import numpy as np

from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Money, ValueObject
from fabstaff.forecasting.forecast import CenterForecast, Forecast
from fabstaff.staffing.plan import Plan, PlanCost
from fabstaff.staffing.planning import make_plan


class BestPlan(ValueObject):
    """The operators at each center, and the cost, of the plan that is best over all replicates."""

    operators: list[int]
    cost: PlanCost
    """The plan's mean cost over the replicates."""


class Study(ValueObject):
    """How much the plans made from single replicates differ from each other."""

    work_centers: list[str]
    solutions: list[list[int]]
    """The operators at each work center, all crews together, for each replicate."""
    moves_per_day: float
    distance_percentiles: dict[int, float]
    """Percentiles of the Euclidean distance of two solutions. 1.41 is one operator moved."""
    identical: float
    """The share of pairs of solutions that are the same."""
    within_one_operator: float
    """The share of pairs of solutions that differ by at most one operator moved."""
    best_plan: BestPlan
    """The one plan that costs least across all the replicates."""
    mean_replicate_cost: Money
    """What each replicate's own plan costs on that replicate, which takes hindsight."""
    warnings: list[str]


def study_replicates(fab: FabSettings, roster: Roster, forecast: Forecast) -> Study:
    """Plan on each of a forecast's scenarios, of which it needs two, and compare the plans.

    As in the paper, a plan gives each operator one center throughout.
    """
    fab = fab.with_one_period()

    def plan_on(scenario: dict[str, list[float]]) -> Plan:
        centers = [_with_hours(each, scenario[each.work_center]) for each in forecast.work_centers]
        alone = forecast.model_copy(update={"work_centers": centers, "scenarios": []})
        return make_plan(fab, roster, alone)[0]

    def operators(plan: Plan) -> list[int]:
        counts = Counter(assignment.work_center for assignment in plan.assignments)
        return [counts[center] for center in fab.center_ids]

    plans, best = list(map(plan_on, forecast.scenarios)), make_plan(fab, roster, forecast)[0]
    solutions = list(map(operators, plans))
    distances = np.array([dist(one, other) for one, other in combinations(solutions, 2)])
    return Study(
        work_centers=fab.center_ids,
        solutions=solutions,
        moves_per_day=round(sum(fmean(each.moves) for each in forecast.work_centers), 1),
        distance_percentiles={
            level: round(float(np.percentile(distances, level, method="inverted_cdf")), 2)
            for level in range(10, 101, 10)
        },
        identical=round(float(np.mean(distances == 0)), 4),
        within_one_operator=round(float(np.mean(distances <= sqrt(2) + 1e-9)), 4),
        best_plan=BestPlan(operators=operators(best), cost=best.cost),
        mean_replicate_cost=round(fmean(plan.cost.total for plan in plans), 2),
        warnings=best.warnings,
    )


def _with_hours(center: CenterForecast, hours: list[float]) -> CenterForecast:
    return center.model_copy(update={"hours": hours})
