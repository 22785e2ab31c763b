"""The flow of calls with every rule on working time, as an integer program."""

from collections import defaultdict
from collections.abc import Iterable
from math import gcd

import numpy as np
from ortools.linear_solver.pywraplp import Constraint, MPSolverParameters, Solver, Variable

from fabstaff.shifts.solvers.min_cost_flow import SINK, Network, Objectives
from fabstaff.shifts.solvers.problem import CoverOption, CoverProblem, grouped
from fabstaff.shifts.working_time import OperatorSchedule, month_of
from fabstaff.staffing.costs.requirements import Ints

# A limit on nodes and not on time, so that the answer does not depend on the machine.
_SETTINGS = "limits/nodes = 200\nmisc/catchctrlc = FALSE"
# The objectives from this one on are solved second, as one sum of them all would lose digits.
_PREFERENCES = Objectives._fields.index("urgency")


class Program:
    """A cover problem's flow network, plus the rules on rest, runs of days and overtime."""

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
        """The flow on each arc, and whether it is proven best in all but the preferences."""
        demands, preferences = np.split(self._network.objectives, [_PREFERENCES])
        flow, proven = self._maximize(demands, otherwise=np.zeros(len(self._arcs), np.int64))
        for each in filter(np.any, demands):
            self._limit(zip(self._arcs, (-each).tolist(), strict=True), most=-int(each @ flow))
        self._solver.SetHint(self._arcs, flow.tolist())
        return self._maximize(preferences, otherwise=flow)[0], proven

    def _maximize(self, objectives: Ints, otherwise: Ints) -> tuple[Ints, bool]:
        gain = np.zeros(len(self._arcs), np.int64)
        for each in objectives:
            gain = gain * (1 + abs(each) @ self._network.capacity) + each
        objective = self._solver.Objective()
        for arc, coefficient in zip(self._arcs, gain.tolist(), strict=True):
            objective.SetCoefficient(arc, coefficient)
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
        for first in dict.fromkeys(call.place.slot for call in calls):
            later = (call for call in calls if call.place.slot >= first)
            self._limit(self._count(c for c in later if schedule.too_close(first, c.place.slot)), 1)

    def _limit_runs(self, schedule: OperatorSchedule, calls: list[CoverOption]) -> None:
        """Keep a day off in every run of days that would otherwise be too long."""
        fixed = schedule.days
        on_days_off = (call for call in calls if call.place.slot.day not in fixed)
        free = grouped(on_days_off, lambda call: call.place.slot.day)
        runs = [run for day in free for run in schedule.overlong_runs(day, fixed | free.keys())]
        works = {day: self._solver.BoolVar("") for day in free if any(day in run for run in runs)}
        for day, worked in works.items():
            for alike in grouped(free[day], lambda call: call.place.slot).values():
                self._limit([*self._count(alike), (worked, -1)], 0)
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
