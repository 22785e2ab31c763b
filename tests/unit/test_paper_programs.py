"""Equations 1-14 of Wu and Fu (2005)."""

import pytest
from hypothesis import given

from fabstaff.staffing.planning import make_plan
from fabstaff.staffing.solvers.paper_mip import PaperSolver
from tests import oracle
from tests.builders import PAPER_HOURS, PAPER_QUALIFICATIONS, fab_of, forecast_of, roster_of
from tests.unit.test_brute_force import assignments_of, cases

# With 9 useful hours a shift, p* is 1 at X and at Y, and overtime ends at 3 and 1: Dm = 2, D = 4.
PEAKY = {"X": [54, 36, 18, 18, 18], "Y": [18] * 5}


def solve(hours, people, **settings):
    solver = PaperSolver()
    plan, _ = make_plan(
        fab_of(hours, **settings), roster_of(people), forecast_of(hours), None, solver
    )
    (program,) = solver.programs
    units = program.problem.units
    matrix = [
        [cell // units if isinstance(cell, int) else cell for cell in program.cells(row)]
        for row in program.rows
    ]
    return plan, program, matrix


def test_the_example_is_table_1_with_the_costs_of_table_3():
    plan, program, matrix = solve(PAPER_HOURS, PAPER_QUALIFICATIONS)
    t = 3600
    assert matrix == [
        [t, 0, t, t, t, 38400 - 36000],
        [t, 0, t, t, t, 50400 - 38400],
        [t, 0, t, t, t, "M"],
        [0, t, t, t, 0, 31200 - 24000],
        [0, t, t, t, 0, "M"],
        [t, t, t, t, 0, 38400 - 26400],
        [t, t, t, t, 0, "M"],
        [t, 0, 0, 0, t, 33600 - 24000],
        [t, 0, 0, 0, t, "M"],
        [0, t, 0, t, t, "M"],
    ]
    assert (program.equations, program.supplies) == ("1-5", [1, 2, 3, 1, 1, 2])
    assert [level.assigned for level in plan.staffing] == [2, 1, 2, 2, 1]
    assert plan.cost.above_ideal == 2400 + 7200 + 3600


@pytest.mark.parametrize(
    ("operators", "equations", "dummy_operators", "dummy_center", "staffing"),
    [
        (1, "1-5", True, False, [1, 0]),
        (2, "1-5", False, False, [1, 1]),
        (3, "10-14", True, False, [2, 1]),
        (4, "6-9", False, False, [3, 1]),
        (6, "6-9", False, True, [5, 1]),
    ],
)
def test_the_case_follows_from_s_dm_and_d(
    operators, equations, dummy_operators, dummy_center, staffing
):
    plan, program, _ = solve(PEAKY, {f"op{n}": "X" for n in range(operators)})
    assert program.equations == equations
    assert (len(program.supplies) == 2, program.rows[-1].center is None) == (
        dummy_operators,
        dummy_center,
    )
    assert [level.assigned for level in plan.staffing] == staffing


def test_added_positions_save_overtime_and_dummies_take_no_base_position():
    _, _, matrix = solve(PEAKY, {"a": "X", "b": "X", "c": "Y"})
    assert matrix == [
        [0, 3600, None],
        [-4 * 2400, 3600 - 4 * 2400, "M"],
        [-2 * 2400, 3600 - 2 * 2400, "M"],
        [3600, 0, None],
    ]


def test_a_long_horizon_does_not_outgrow_m():
    hours = {"X": [180] * 366, "Y": [1] * 366}
    plan, _, _ = solve(hours, {"a": "X", "b": "X"})
    assert [level.assigned for level in plan.staffing] == [1, 1]


def test_the_flow_costs_less_when_it_pays_to_go_above_p_star():
    """The example in docs/paper.md."""
    hours, people = {"X": [27], "Y": [36]}, {"a": "X", "b": "X", "c": "Y"}
    paper, _, _ = solve(hours, people)
    flow, _ = make_plan(fab_of(hours), roster_of(people), forecast_of(hours))
    assert (paper.cost.overtime, paper.cost.training) == (2400, 3600)
    assert (flow.cost.overtime, flow.cost.training) == (4800, 0)


@given(cases())
def test_the_flow_never_costs_more(case):
    flow, paper = make_plan(*case)[0], make_plan(*case, solver=PaperSolver())[0]
    ours, theirs = (oracle.price(*case, assignments_of(plan)) for plan in (flow, paper))
    assert ours.unfilled == theirs.unfilled
    assert ours.objective <= theirs.objective
    assert paper.cost.total == pytest.approx(float(theirs.total), abs=0.02)
