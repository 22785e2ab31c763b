"""Choosing whom to call and lend. Equal problems give equal answers, however busy the machine."""

from collections.abc import Iterator
from itertools import compress
from typing import NamedTuple

from fabstaff.shifts.solvers.min_cost_flow import Network
from fabstaff.shifts.solvers.mip import Program
from fabstaff.shifts.solvers.problem import CoverOption, CoverProblem, grouped

LARGEST_PROGRAM = 4_000
"""The most options for an integer program. This many take seconds, and more take minutes."""


class Choice(NamedTuple):
    """The calls and loans that a solver chose."""

    options: list[CoverOption]
    """The chosen options, which together keep every rule."""
    proven: bool
    """Whether no other choice is better. If not, more options may still fit beside these."""


def choose(problem: CoverProblem) -> Choice:
    """The best calls and loans for a problem.

    The min-cost flow decides if its answer keeps the rules, as it does unless people are scarce.
    Otherwise the integer program decides, if the problem is small enough.
    """
    network = Network(problem)
    best = list(compress(problem.options, network.best_flow()))
    legal = list(_within_rules(problem, best))
    if len(legal) == len(best):
        return Choice(best, proven=True)
    if len(problem.options) <= LARGEST_PROGRAM:
        flow, proven = Program(problem, network).best_flow()
        return Choice(list(compress(problem.options, flow)) or legal, proven)
    # What the flow gains by moving a call may rest on a broken rule, so proposed calls come first.
    made = [
        option
        for option in problem.options
        if option.kept > 1 or option.place.slot in problem.imminent
    ]
    if 0 < len(made) < len(problem.options):
        legal = choose(problem._replace(options=made)).options
    return Choice(legal, proven=False)


def _within_rules(problem: CoverProblem, options: list[CoverOption]) -> Iterator[CoverOption]:
    """The options, less each call that breaks a rule given the operator's earlier calls."""
    for operator, own in grouped(options, lambda option: option.operator).items():
        schedule = problem.schedules[operator].copy()
        for option in own:
            if option.lent_from:
                yield option
            elif schedule.allows_call(option.place.slot):
                schedule.add_call(option.place.slot)
                yield option
