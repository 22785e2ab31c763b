"""Filling a sheet's gaps, as a min-cost flow.

    source ─► operator ─► their month ─► shifts too close to work two of ─► gap ─► sink
    source ─► a center with people to spare ─► one of them ───────────────► gap

A flow cannot say that two overlapping sets of shifts each allow one call, nor cap a run of days
or a week's hours. So it may break those rules, and no sheet that keeps them all does better.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from fabstaff.shifts.solvers.problem import CoverOption, CoverProblem, grouped
from fabstaff.shifts.working_time import OperatorSchedule, month_of
from fabstaff.staffing.costs.requirements import Ints
from fabstaff.staffing.solvers.network import Arcs, cheapest_flow

SOURCE, SINK = 0, 1


class Objectives(NamedTuple):
    """What a unit of flow on an arc achieves. Each objective ranks above all the later ones."""

    imminent: int = 0
    """1 if the arc fills a gap of today or of the next shift."""
    filled: int = 0
    """1 if the arc fills a gap."""
    essential: int = 0
    """1 if the arc helps to bring a center up to `min_operators`."""
    urgency: int = 0
    """Higher for a sooner gap, since a later one leaves more time to find another way."""
    lent: int = 0
    """1 if the arc is a loan, which costs no overtime."""
    kept: int = 0
    """Higher if the arc keeps a call or a loan that the last sheet proposed."""
    fairness: int = 0
    """Minus n for an operator's nth call, so that the best total is the most even spread."""


class Network:
    """The flow network of a cover problem. Its first arcs are the problem's options, in order."""

    def __init__(self, problem: CoverProblem) -> None:
        self._problem = problem
        self._nodes = defaultdict[Hashable, int](count(SINK + 1).__next__)
        self._arcs: list[tuple[int, ...]] = []
        self._tails: dict[CoverOption, int] = {}
        self._add_loans()
        calls = (option for option in problem.options if not option.lent_from)
        for operator, own in grouped(calls, lambda call: call.operator).items():
            self._add_calls(problem.schedules[operator], own)
        self._add_gaps()
        arcs = np.array([*map(self._arc_of, problem.options), *self._arcs], np.int64).T.copy()
        self.tail, self.head, self.capacity = arcs[:3]
        self.objectives: Ints = arcs[3:]
        """What a unit of flow achieves, by objective and arc."""

    def best_flow(self) -> Ints:
        arcs = Arcs(self.tail, self.head, self.capacity, self._costs())
        most = len(self._problem.options)
        return cheapest_flow(arcs, [most, -most], whole=False)

    def _costs(self) -> Ints:
        """One cost per arc that ranks the objectives. A maximum flow fills the most by itself."""
        # A flow is optimal if no cycle improves it. A cycle has two arcs at the source and two at
        # the sink, where all the objectives lie but `kept`.
        gain, weight = np.zeros(len(self.tail), np.int64), 1
        for name, objective in zip(Objectives._fields[::-1], self.objectives[::-1], strict=True):
            if name != "filled":
                gain += weight * objective
                weight *= 1 + int(objective.sum() if name == "kept" else 2 * abs(objective).max())
        return -gain

    def _arc_of(self, option: CoverOption) -> tuple[int, ...]:
        gap = self._nodes["gap", option.place]
        return self._tails[option], gap, 1, *Objectives(kept=option.kept)

    def _add(self, tail: int, head: int, capacity: int, **objectives: int) -> None:
        self._arcs.append((tail, head, capacity, *Objectives(**objectives)))

    def _add_choice(self, tail: int, options: list[CoverOption]) -> None:
        """Add a node through which at most one of these options can be taken."""
        node = self._nodes["choice", options[0]]
        self._add(tail, node, 1)
        self._tails |= dict.fromkeys(options, node)

    def _add_loans(self) -> None:
        for lender, loans in grouped(self._problem.options, lambda loan: loan.lent_from).items():
            if lender:
                node = self._nodes["lender", lender]
                self._add(SOURCE, node, self._problem.spare[lender], lent=1)
                for own in grouped(loans, lambda loan: loan.operator).values():
                    self._add_choice(node, own)

    def _add_calls(self, schedule: OperatorSchedule, calls: list[CoverOption]) -> None:
        operator, most = self._nodes["operator", calls[0].operator], 0
        for month, own in grouped(calls, lambda call: month_of(call.place.slot)).items():
            node, choices = self._nodes[operator, month], list(_exclusive(schedule, own))
            shortest = min(call.place.slot.seconds for call in own)
            room = min(len(choices), schedule.overtime_left(month) // shortest)
            self._add(operator, node, room)
            for choice in choices:
                self._add_choice(node, choice)
            most += room
        worked = round(sum(call.seconds for call in schedule.calls) / calls[0].place.slot.seconds)
        for earlier in range(most):
            self._add(SOURCE, operator, 1, fairness=-1 - earlier - worked)

    def _add_gaps(self) -> None:
        gaps = self._problem.gaps
        latest_first = sorted({place.slot for place in gaps}, reverse=True)
        for place, (operators, essential) in gaps.items():
            node, urgency = self._nodes["gap", place], latest_first.index(place.slot)
            gains = {"imminent": place.slot in self._problem.imminent, "urgency": urgency}
            self._add(node, SINK, operators - essential, filled=1, **gains)
            self._add(node, SINK, essential, filled=1, essential=1, **gains)


def _exclusive(schedule: OperatorSchedule, calls: list[CoverOption]) -> Iterator[list[CoverOption]]:
    """An operator's calls, given in order of time, in sets so close that only one can be worked."""
    while calls:
        first = calls[0].place.slot
        close = [call for call in calls if schedule.too_close(first, call.place.slot)]
        yield close
        calls = calls[len(close) :]
