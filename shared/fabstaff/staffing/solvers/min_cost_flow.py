"""Who goes where within one crew, as a min-cost flow.

    operator ──────────────► a center they are qualified for ──► sink, by one arc per position,
    operator ─► training hub ─► any center                        at minus the overtime it saves
    operator ──────────────────────────────────────────────────► sink, if qualified for nothing

Each further position saves less, so the flow fills a center's positions in order by itself.
That is what the paper's ordering constraints and its three cases are for. A pin or a bar only
takes arcs away, so the flow stays exact.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import chain, islice, repeat

import numpy as np
from numpy.typing import ArrayLike
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from fabstaff.staffing.costs.requirements import Ints
from fabstaff.staffing.solvers.problem import AssignmentProblem, Candidate, CenterPositions

_NO_TRAINING = -1


def assign(problem: AssignmentProblem) -> list[int | None]:
    """Each candidate's center, or None for a candidate who is not worth training for any.

    The result fills the most required positions, then costs least, then reassigns the fewest
    people, then trains the fewest.
    """
    candidates, centers, reassignment, *_ = problem
    if not candidates:
        return []
    alike = defaultdict(list)
    for index, candidate in enumerate(candidates):
        alike[candidate].append(index)
    network = _Network(centers, reassignment, {kind: len(group) for kind, group in alike.items()})

    goes_to = network.solve()
    trained_for = iter(goes_to[network.hub])
    chosen: list[int | None] = [None] * len(candidates)
    for node, group in enumerate(alike.values(), start=network.first_group):
        for index, head in zip(group, goes_to[node], strict=True):
            if head != network.sink:
                chosen[index] = next(trained_for) if head == network.hub else head
    return chosen


class _Network:
    """The flow network of the centers, the hub, the sink and groups of like candidates."""

    def __init__(
        self, centers: Sequence[CenterPositions], reassignment: int, groups: dict[Candidate, int]
    ) -> None:
        self._centers, self._reassignment, self._groups = centers, reassignment, groups
        self._people = sum(groups.values())
        self.hub, self.sink, self.first_group = range(len(centers), len(centers) + 3)

    def solve(self) -> dict[int, list[int]]:
        """For the hub and each group, the node that each of its people goes to."""
        tail, head, capacity, *objectives = np.hstack([self._choices(), *self._positions()])
        supplies = [0] * self.sink + [-self._people, *self._groups.values()]
        flow = SimpleMinCostFlow()
        arcs = flow.add_arcs_with_capacity_and_unit_cost(
            tail, head, capacity, self._cost(*objectives)
        )
        flow.set_nodes_supplies(np.arange(len(supplies)), np.array(supplies))
        if (status := flow.solve()) != flow.OPTIMAL:
            raise RuntimeError(f"the assignment flow ended with {status}")
        people = flow.flows(arcs) * (tail >= self.hub)
        goes_to = defaultdict(list)
        for node, to in np.repeat([tail, head], people, axis=1).T.tolist():
            goes_to[node].append(to)
        return goes_to

    def _choices(self) -> Ints:
        """The arcs from each group of candidates."""
        options = [self._options(candidate) for candidate in self._groups]
        group = np.repeat(np.arange(len(options)), [len(each) for each in options])
        head = np.fromiter(chain.from_iterable(options), np.int64)
        training = np.fromiter(chain.from_iterable(map(dict.values, options)), np.int64)
        current = np.array([-1 if c.current is None else c.current for c in self._groups])[group]
        size = np.array([*self._groups.values()])[group]
        reassigned, trained = (current >= 0) & (current != head), training != _NO_TRAINING
        money = training * trained + reassigned * self._reassignment
        return _arcs(self.first_group + group, head, size, money, 0, reassigned, trained)

    def _options(self, candidate: Candidate) -> dict[int, int]:
        """The nodes open to a candidate, each with its training cost or `_NO_TRAINING`."""
        options: dict[int, int] = {}
        # The hub leads everywhere at the center's rate, so it is closed to anyone who may not go
        # somewhere, or costs more there.
        qualified, current, own_rates, pinned, barred = candidate
        dearer = own_rates and any(cost > self._centers[c].training for c, cost in own_rates)
        if dearer or barred or pinned is not None:
            options.update(enumerate(center.training for center in self._centers))
        else:
            options[self.hub] = 0
            if current is not None:
                options[current] = self._centers[current].training
        options.update(own_rates)
        usable = [center for center in qualified if center not in barred] if barred else qualified
        options.update(dict.fromkeys(usable or [self.sink], _NO_TRAINING))
        if pinned is not None:
            return {pinned: options[pinned]}
        for center in barred:
            del options[center]
        return options

    def _positions(self) -> Iterator[Ints]:
        """The arcs from the hub to each center, and on for each run of like positions."""
        centers, people = np.arange(len(self._centers)), self._people
        yield _arcs(
            self.hub, centers, people, np.array([c.training for c in self._centers]), 0, 0, 0
        )
        counts = [min(max(c.required, len(c.savings)), people) for c in self._centers]
        padded = (
            islice(chain(c.savings, repeat(0)), n)
            for c, n in zip(self._centers, counts, strict=True)
        )
        saving, center = np.fromiter(chain.from_iterable(padded), np.int64), centers.repeat(counts)
        rank = np.arange(len(center)) - np.searchsorted(center, center)
        required = rank < np.array([c.required for c in self._centers])[center]
        first = np.flatnonzero(np.diff([center, saving, required], prepend=-1).any(0))
        size = np.diff(first, append=len(center))
        yield _arcs(center[first], self.sink, size, -saving[first], required[first], 0, 0)
        yield _arcs(centers, self.sink, people, 0, 0, 0, 0)

    def _cost(self, money: Ints, required: Ints, reassigned: Ints, trained: Ints) -> Ints:
        """One cost per arc that ranks the four objectives, each above all the later ones."""
        # A flow is optimal if no cycle improves it. A cycle passes each center, the hub and the
        # sink at most once, so it changes the reassignments and the trainings by less than this.
        weight = self.first_group + 1
        # Filling a required position costs at most a reassignment, a training and another
        # position's saving. With bars it may take a chain of such steps, through every center.
        steps = weight if any(candidate.barred for candidate in self._groups) else 1
        # The solver multiplies costs by the number of nodes. Only rates of many digits in a very
        # large fab exceed that room, and then the last digits are dropped.
        room = 2**58 // (steps * weight**2 * (self.first_group + len(self._groups)))
        money = money // max(int(np.gcd.reduce(money)), int(abs(money).max()) // room + 1)
        money -= required * (3 * steps * abs(money).max() + 1)
        return (money * weight + reassigned) * weight + trained


def _arcs(*columns: ArrayLike) -> Ints:
    """Arcs by tail, head, capacity, money, and whether each is required, reassigns and trains."""
    return np.array(np.broadcast_arrays(*columns), np.int64)
