"""The paper's three integer programs as written, with a MIP solver.

Two things differ from the text. R is a saving, so its sign is turned. And in equations 10-14 a
dummy operator may not take one of the p* base positions, which could empty a center.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal, NamedTuple

from ortools.linear_solver import pywraplp

from fabstaff.staffing.solvers.problem import AssignmentProblem, Candidate, CenterPositions

M: Literal["M"] = "M"
Cell = int | Literal["M"] | None
"""A cost, the paper's very large number, or None where an assignment is forbidden."""


class Positions(NamedTuple):
    """A row of the assignment matrix: one position, or several that are alike."""

    center: int | None
    """The center's index, or None for the dummy work center."""
    number: int
    """The position's number at its center: the paper's k."""
    demand: int
    saving: int = 0
    if_dummy: Cell = None
    """The cost of leaving the position to a dummy operator."""


@dataclass
class Program:
    """An assignment matrix as in Tables 4, 6 and 7, and its solution."""

    problem: AssignmentProblem
    equations: Literal["1-5", "6-9", "10-14"]
    rows: list[Positions]
    groups: dict[Candidate, list[int]]
    """The indices of the operators in each group with the same qualifications."""
    chosen: list[list[int]] = field(default_factory=list)

    @property
    def supplies(self) -> list[int]:
        """The size of each group, and last the number of dummy operators if there are any."""
        dummies = sum(row.demand for row in self.rows) - len(self.problem.candidates)
        return [*map(len, self.groups.values()), *[dummies] * (dummies > 0)]

    def cells(self, row: Positions) -> list[Cell]:
        """A row's costs, one for each entry of `supplies`."""

        def cost(group: Candidate) -> Cell:
            if row.center is None:
                return M
            rate = group.training_cost(row.center, self.problem.centers[row.center].training)
            return (0 if row.center in group.qualified else rate) - row.saving

        return [*map(cost, self.groups), row.if_dummy][: len(self.supplies)]


class PaperSolver:
    """A `Solver` that keeps the programs it solved. The paper has no cost of reassignment."""

    def __init__(self) -> None:
        self.programs: list[Program] = []

    def __call__(self, problem: AssignmentProblem) -> list[int | None]:
        if not problem.candidates:
            return []
        program = formulate(problem)
        program.chosen = _solve(program)
        self.programs.append(program)
        center_of: list[int | None] = [None] * len(problem.candidates)
        for column, group in enumerate(program.groups.values()):
            rows = zip(program.rows, program.chosen, strict=True)
            centers = [row.center for row, chosen in rows for _ in range(chosen[column])]
            _assign_group(group, centers, problem, center_of)
        return center_of


def formulate(problem: AssignmentProblem) -> Program:
    """The one of the paper's three programs that fits a problem.

    The choice compares the supply S with the cheapest staffing Dm, and with the staffing D that
    needs no overtime.
    """
    centers, groups = problem.centers, defaultdict(list)
    for index, candidate in enumerate(problem.candidates):
        groups[candidate._replace(current=None)].append(index)
    supply, dm = len(problem.candidates), sum(center.p_star for center in centers)
    if supply <= dm:
        rows = [row for index, center in enumerate(centers) for row in _removable(index, center)]
        return Program(problem, "1-5", rows, groups)

    rows = [row for index, center in enumerate(centers) for row in _base_and_added(index, center)]
    d = sum(row.demand for row in rows)
    if supply < d:
        return Program(problem, "10-14", rows, groups)
    dummy_center = [Positions(None, 0, supply - d)] if supply > d else []
    return Program(problem, "6-9", rows + dummy_center, groups)


def _removable(index: int, center: CenterPositions) -> list[Positions]:
    """A center's p* positions as rows, any of which may be left empty.

    Removing the k-th position costs C(p* − k) − C(p* − k + 1); a required one costs M.
    """

    def removal(k: int) -> Cell:
        left = center.p_star - k
        return M if left < center.required else center.savings[left] - center.pay

    return [Positions(index, k, 1, if_dummy=removal(k)) for k in range(1, center.p_star + 1)]


def _base_and_added(index: int, center: CenterPositions) -> list[Positions]:
    """The p* base positions as one row, then a row for each further one that saves something."""
    savings = filter(None, center.savings[center.p_star :])
    added = [Positions(index, k, 1, saving, M) for k, saving in enumerate(savings, start=1)]
    return [Positions(index, 0, center.p_star), *added] if center.p_star else added


def _solve(program: Program) -> list[list[int]]:
    solver = pywraplp.Solver.CreateSolver("SCIP")
    rows, supplies, units = program.rows, program.supplies, program.problem.units
    costs = [program.cells(row) for row in rows]
    # The paper's 100,000 is too small for a long horizon. This exceeds any sum of other cells.
    big = 1 + 2 * sum(
        row.demand * max((abs(cell) for cell in cells if isinstance(cell, int)), default=0)
        for row, cells in zip(rows, costs, strict=True)
    )
    objective, columns = solver.Objective(), [solver.Constraint(n, n) for n in supplies]  # 3, 7, 11
    variables = []
    for row, cells in zip(rows, costs, strict=True):
        filled = solver.Constraint(row.demand, row.demand)  # 2, 8, 12
        variables.append([solver.IntVar(0, 0 if c is None else row.demand, "") for c in cells])
        for variable, cell, column in zip(variables[-1], cells, columns, strict=True):
            objective.SetCoefficient(variable, (big if cell == M else int(cell or 0)) / units)
            filled.SetCoefficient(variable, 1)
            column.SetCoefficient(variable, 1)
    if len(supplies) > len(program.groups):
        for (row, this), (below, following) in pairwise(zip(rows, variables, strict=True)):
            if row.center == below.center and program.equations == "1-5":
                solver.Add(this[-1] >= following[-1])  # 4
            elif row.center == below.center:
                solver.Add(this[-1] <= following[-1])  # 14
    exactly = pywraplp.MPSolverParameters()
    exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
    if (status := solver.Solve(exactly)) != solver.OPTIMAL:
        raise RuntimeError(f"the program of equations {program.equations} ended with {status}")
    return [[round(variable.solution_value()) for variable in line] for line in variables]


def _assign_group(
    group: list[int],
    centers: list[int | None],
    problem: AssignmentProblem,
    center_of: list[int | None],
) -> None:
    """Give a group's centers to its operators, leaving as many as possible where they are.

    The dummy center is no place to work, so its people stay where they are qualified.
    """
    reassigned = []
    for index in group:
        if (current := problem.candidates[index].current) is not None and current in centers:
            centers.remove(current)
            center_of[index] = current
        else:
            reassigned.append(index)
    for index, center in zip(reassigned, centers, strict=True):
        qualified, current, *_ = problem.candidates[index]
        spare = current if current in qualified else next(iter(qualified), None)
        center_of[index] = spare if center is None else center
