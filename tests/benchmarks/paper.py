"""the flow against the paper's programs, at 300 operators and 20 centers"""

from functools import partial

from fabstaff.staffing.planning import make_plan
from fabstaff.staffing.solvers.min_cost_flow import assign
from fabstaff.staffing.solvers.paper_mip import PaperSolver
from tests.benchmarks.measure import median_seconds, verdict
from tests.benchmarks.solve import fab_for, instance


def problem_of(case):
    problems = []
    make_plan(*case, solver=lambda problem: problems.append(problem) or assign(problem))
    return problems[0]


def run():
    hours, qualified = instance(300, 20)
    print("  equations  flow ms  paper ms  ratio")
    for scale in 1, 0.85, 0.5:
        problem, solver = problem_of(fab_for(hours * scale, qualified)), PaperSolver()
        flow = median_seconds(partial(assign, problem), 15)
        paper = median_seconds(partial(solver, problem), 3)
        ratio, equations = paper / flow, solver.programs[0].equations
        figures = f"{flow * 1e3:7.1f}  {paper * 1e3:8.0f}  {ratio:5.0f}"
        print(f"  {equations:9}  {figures} (at least 100: {verdict(ratio >= 100)})", flush=True)
