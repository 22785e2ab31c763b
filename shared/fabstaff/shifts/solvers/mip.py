"""The flow of calls with every rule on working time, as an integer program."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from math import gcd

import numpy as np
from ortools.linear_solver.pywraplp import Constraint, MPSolverParameters, Solver, Variable

from fabstaff.shifts.solvers.min_cost_flow import SINK, Network, Objectives
from fabstaff.shifts.solvers.problem import CoverOption, CoverProblem, grouped
from fabstaff.shifts.working_time import OperatorSchedule, month_of
from fabstaff.staffing.costs.requirements import Ints

# A limit on nodes and not on time, so that the answer does not depend on the machine. The
# relaxation is nearly integral, so presolving and cuts would cost more than they save.
_SETTINGS = """
limits/nodes = 200
misc/catchctrlc = FALSE
presolving/maxrounds = 0
presolving/maxrestarts = 0
separating/maxrounds = 0
separating/maxroundsroot = 0
"""
# The objectives are solved in stages that begin with these, as one sum of all would lose digits.
_LATER_STAGES = [Objectives._fields.index(name) for name in ("urgency", "kept")]


class Program:
    """A cover problem's flow network, plus the rules on rest, runs of days and hours."""

    def __init__(self, problem: CoverProblem, network: Network) -> None:
        self._solver, self._network = Solver.CreateSolver("SCIP"), network
        self._solver.SetSolverSpecificParametersAsString(_SETTINGS)
        self._arcs = [self._solver.IntVar(0, most, "") for most in network.capacity.tolist()]
        self._taken = dict(zip(problem.options, self._arcs, strict=False))
        self._conserve_flow()
        calls = (option for option in problem.options if not option.lent_from)
        for operator, own in grouped(calls, lambda call: call.operator).items():
            self._keep_rest(problem.schedules[operator], own)
            self._limit_runs(problem.schedules[operator], own)
            self._limit_weeks(problem.schedules[operator], own)
            self._limit_overtime(problem.schedules[operator], own)

    def best_flow(self) -> tuple[Ints, bool]:
        """The flow on each arc, and whether it is proven to fill the gaps best."""
        stages = np.split(self._network.objectives, _LATER_STAGES)
        flow, proven = self._maximize(stages[0], otherwise=np.zeros(len(self._arcs), np.int64))
        for settled, stage in pairwise(stages):
            for each in filter(np.any, settled):
                terms = ((self._arcs[arc], -int(each[arc])) for arc in each.nonzero()[0])
                self._limit(terms, most=-int(each @ flow))
            self._solver.SetHint(self._arcs, flow.tolist())
            flow, _ = self._maximize(stage, otherwise=flow)
        return flow, proven

    def _maximize(self, objectives: Ints, otherwise: Ints) -> tuple[Ints, bool]:
        gain = np.zeros(len(self._arcs), np.int64)
        for each in objectives:
            gain = gain * (1 + abs(each) @ self._network.capacity) + each
        objective = self._solver.Objective()
        objective.Clear()
        for arc in gain.nonzero()[0]:
            objective.SetCoefficient(self._arcs[arc], int(gain[arc]))
        objective.SetMaximization()
        exactly = MPSolverParameters()
        exactly.SetDoubleParam(exactly.RELATIVE_MIP_GAP, 0)
        if (status := self._solver.Solve(exactly)) not in (Solver.OPTIMAL, Solver.FEASIBLE):
            return otherwise, False
        return np.array([round(a.solution_value()) for a in self._arcs]), status == Solver.OPTIMAL

    def _limit(self, terms: Iterable[tuple[Variable, int]], most: int) -> None:
        row = self._solver.Constraint(-self._solver.infinity(), most)
        for variable, factor in terms:
            row.SetCoefficient(variable, factor)

    def _count(self, options: Iterable[CoverOption]) -> list[tuple[Variable, int]]:
        return [(self._taken[option], 1) for option in options]

    def _conserve_flow(self) -> None:
        balance = defaultdict[int, Constraint](lambda: self._solver.Constraint(0, 0))
        for sign, ends in (-1, self._network.tail), (1, self._network.head):
            for arc, node in zip(self._arcs, ends.tolist(), strict=True):
                if node > SINK:
                    balance[node].SetCoefficient(arc, sign)

    def _keep_rest(self, schedule: OperatorSchedule, calls: list[CoverOption]) -> None:
        """Allow at most one call among a shift and the shifts that start too soon after it."""
        for close in _too_close(schedule, calls):
            self._limit(self._count(close), 1)

    def _limit_runs(self, schedule: OperatorSchedule, calls: list[CoverOption]) -> None:
        """Keep a day off in every run of days that would otherwise be too long."""
        fixed = schedule.days
        on_days_off = (call for call in calls if call.place.slot.day not in fixed)
        free = grouped(on_days_off, lambda call: call.place.slot.day)
        runs = [run for day in free for run in schedule.overlong_runs(day, fixed | free.keys())]
        works = {day: self._solver.BoolVar("") for day in free if any(day in run for run in runs)}
        for day, worked in works.items():
            # One limit for all the calls that exclude each other keeps the relaxation tight.
            for close in _too_close(schedule, free[day]):
                self._limit([*self._count(close), (worked, -1)], 0)
        for run in runs:
            optional = [(works[day], 1) for day in run if day in works]
            self._limit(optional, len(optional) - 1)

    def _limit_weeks(self, schedule: OperatorSchedule, calls: list[CoverOption]) -> None:
        """Cap the hours in any seven days."""
        days = {call.place.slot.day for call in calls}
        for first, last, left in sorted({w for day in days for w in schedule.weeks_through(day)}):
            own = [call for call in calls if first <= call.place.slot.day <= last]
            self._limit_seconds(own, left)

    def _limit_seconds(self, calls: list[CoverOption], most: int) -> None:
        lengths = [call.place.slot.seconds for call in calls]
        unit = gcd(*lengths)  # whole numbers keep the relaxation tight
        terms = ((self._taken[c], length // unit) for c, length in zip(calls, lengths, strict=True))
        self._limit(terms, most // unit)

    def _limit_overtime(self, schedule: OperatorSchedule, calls: list[CoverOption]) -> None:
        """Cap a month's overtime in seconds. The flow counts shifts, whose lengths may differ."""
        for month, own in grouped(calls, lambda call: month_of(call.place.slot)).items():
            if len({call.place.slot.seconds for call in own}) > 1:
                self._limit_seconds(own, schedule.overtime_left(month))


def _too_close(schedule: OperatorSchedule, calls: list[CoverOption]) -> Iterator[list[CoverOption]]:
    """For each shift, its calls and those that start too soon after it. Only one can be worked."""
    for first in dict.fromkeys(call.place.slot for call in calls):
        later = (call for call in calls if call.place.slot >= first)
        yield [call for call in later if schedule.too_close(first, call.place.slot)]
