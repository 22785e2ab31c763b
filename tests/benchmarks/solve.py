"""one crew's assignment, against scipy on the operator-by-position matrix"""

from collections import Counter
from functools import partial

import numpy as np
from scipy.optimize import linear_sum_assignment

from fabstaff.staffing.costs.requirements import operator_shifts
from fabstaff.staffing.planning import make_plan
from fabstaff.staffing.solvers.min_cost_flow import assign
from fabstaff.staffing.solvers.problem import AssignmentProblem, Candidate, CenterPositions
from tests.benchmarks.measure import median_seconds, seconds, verdict
from tests.builders import COSTS, fab_of, forecast_of, roster_of

SIZES = [(40, 10), (240, 100), (300, 20), (1_000, 100), (2_400, 100), (10_000, 100)]
DAYS = 91
LARGEST_MATRIX = 2_400


def instance(operators, centers):
    """Demand for about 5% more people than there are; each is qualified for one to three."""
    random = np.random.default_rng(operators)
    shares = random.dirichlet(np.full(centers, 5))
    hours = shares[:, None] * operators * 1.05 * 18 * random.gamma(44, 1 / 44, (centers, DAYS))
    qualified = [
        tuple(sorted(random.choice(centers, random.integers(1, 4), replace=False).tolist()))
        for _ in range(operators)
    ]
    return hours, qualified


def fab_for(hours, qualified):
    names = [f"W{index:03}" for index in range(len(hours))]
    fab = fab_of([{"id": name, "min_operators": 0} for name in names], horizon_days=DAYS)
    fab = fab.with_one_period()
    people = {f"{i:05}": "|".join(names[c] for c in each) for i, each in enumerate(qualified)}
    return fab, roster_of(people), forecast_of(dict(zip(names, hours.tolist(), strict=True)))


def flow_input(fab, hours, qualified):
    daily = operator_shifts(hours, fab.shifts)
    need = np.hstack([daily // 2, daily - daily // 2])
    centers = [
        CenterPositions(
            required=0,
            savings=[COSTS["overtime_shift"] * int((row > p).sum()) for p in range(row.max())],
            training=COSTS["training"],
        )
        for row in need
    ]
    return [Candidate(each) for each in qualified], centers


def cost_matrix(candidates, centers):
    """A column for each position that saves overtime, and enough spare ones for everyone."""
    owner = np.repeat(range(len(centers)), [len(center.savings) for center in centers])
    training = np.full((len(candidates), len(centers)), COSTS["training"])
    for row, candidate in enumerate(candidates):
        training[row, list(candidate.qualified)] = 0
    matrix = training[:, owner] - np.concatenate([center.savings for center in centers])
    # Someone who would cost more than they save stays spare, at no cost.
    spare = np.zeros((len(candidates), max(0, len(candidates) - len(owner))))
    return np.hstack([np.minimum(matrix, 0), spare])


def flow_cost(candidates, centers, places):
    trained = sum(p not in c.qualified for c, p in zip(candidates, places, strict=True))
    saved = sum(sum(centers[place].savings[:count]) for place, count in Counter(places).items())
    return trained * COSTS["training"] - saved


def run():
    print("  operators  centers  flow ms  whole plan ms  scipy ms  scipy/flow  scipy/plan")
    flows, plans, baselines = {}, {}, {}
    for operators, count in SIZES:
        hours, qualified = instance(operators, count)
        fab, roster, forecast = fab_for(hours, qualified)
        candidates, centers = flow_input(fab, hours, qualified)
        solve = partial(assign, AssignmentProblem(candidates, centers, COSTS["normal_shift"]))
        flow = flows[operators] = median_seconds(solve, 15)
        plan = plans[operators] = median_seconds(partial(make_plan, fab, roster, forecast), 7)
        line = f"  {operators:9,}  {count:7}  {flow * 1e3:7.1f}  {plan * 1e3:13.1f}"
        if operators <= LARGEST_MATRIX:
            matrix = cost_matrix(candidates, centers)
            least = matrix[linear_sum_assignment(matrix)].sum()
            assert flow_cost(candidates, centers, solve()) == least
            scipy = baselines[operators] = seconds(partial(linear_sum_assignment, matrix))
            line += f"  {scipy * 1e3:8.1f}  {scipy / flow:10.1f}  {scipy / plan:10.1f}"
        print(line, flush=True)
    for what, times, least in ("the flow", flows, 50), ("the whole plan", plans, 40):
        speedup = baselines[2_400] / times[2_400]
        print(
            f"  at 2,400 {what} is {speedup:.0f} times faster than scipy "
            f"(at least {least}: {verdict(speedup >= least)})"
        )
    for small in 240, 1_000:
        growth = flows[10 * small] / flows[small], plans[10 * small] / plans[small]
        print(
            f"  {small:,} to {10 * small:,}: the flow takes {growth[0]:.1f} times as long, the "
            f"whole plan {growth[1]:.1f} (at most 15: {verdict(max(growth) <= 15)})"
        )
