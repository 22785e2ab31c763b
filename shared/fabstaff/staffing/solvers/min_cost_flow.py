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
from itertools import chain, groupby, islice, repeat

import numpy as np

from fabstaff.staffing.costs.requirements import Ints
from fabstaff.staffing.solvers.network import Arcs, cheapest_flow
from fabstaff.staffing.solvers.problem import AssignmentProblem, Candidate, CenterPositions

# Tail, head, capacity, money, and whether it is a required position, a reassignment, a training.
_Arc = tuple[int, int, int, int, bool, bool, bool]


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
        numbers = chain.from_iterable(chain(self._choices(), self._positions()))
        tail, head, capacity, *objectives = np.fromiter(numbers, np.int64).reshape(-1, 7).T.copy()
        supplies = [0] * self.sink + [-self._people, *self._groups.values()]
        flows = cheapest_flow(Arcs(tail, head, capacity, self._cost(*objectives)), supplies)
        people = flows * (tail >= self.hub)
        goes_to = defaultdict(list)
        for node, to in np.repeat([tail, head], people, axis=1).T.tolist():
            goes_to[node].append(to)
        return goes_to

    def _choices(self) -> Iterator[_Arc]:
        for node, (candidate, size) in enumerate(self._groups.items(), start=self.first_group):
            for head, training in self._options(candidate).items():
                reassigned = candidate.current not in (None, head)
                money = (training or 0) + reassigned * self._reassignment
                yield node, head, size, money, False, reassigned, training is not None

    def _options(self, candidate: Candidate) -> dict[int, int | None]:
        """The nodes open to a candidate, each with its training cost if training is needed."""
        options: dict[int, int | None] = {}
        # The hub leads everywhere at the center's rate, so it is closed to anyone who may not go
        # somewhere, or costs more there.
        dearer = any(cost > self._centers[center].training for center, cost in candidate.training)
        if dearer or candidate.barred or candidate.pinned is not None:
            options.update(enumerate(center.training for center in self._centers))
        else:
            options[self.hub] = 0
            if candidate.current is not None:
                options[candidate.current] = self._centers[candidate.current].training
        options.update(candidate.training)
        usable = [center for center in candidate.qualified if center not in candidate.barred]
        options.update(dict.fromkeys(usable or [self.sink]))
        if candidate.pinned is not None:
            return {candidate.pinned: options[candidate.pinned]}
        return {node: cost for node, cost in options.items() if node not in candidate.barred}

    def _positions(self) -> Iterator[_Arc]:
        for node, center in enumerate(self._centers):
            yield self.hub, node, self._people, center.training, False, False, False
            count = min(max(center.required, len(center.savings)), self._people)
            savings = islice(chain(center.savings, repeat(0)), count)
            positions = ((saving, rank < center.required) for rank, saving in enumerate(savings))
            for (saving, required), alike in groupby(positions):
                yield node, self.sink, len(list(alike)), -saving, required, False, False
            yield node, self.sink, self._people, 0, False, False, False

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
