"""The cheapest flow through a network, by OR-Tools."""

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from fabstaff.staffing.costs.requirements import Ints

# OR-Tools stops every thread of its process while it solves, a service's heartbeat among them.
# A network with this many arcs takes about a second.
_MOST_ARCS_IN_THIS_PROCESS = 200_000


class Arcs(NamedTuple):
    """A network's arcs, between nodes that are numbered from 0."""

    tail: Ints
    head: Ints
    capacity: Ints
    cost: Ints


def cheapest_flow(arcs: Arcs, supplies: Sequence[int], whole: bool = True) -> Ints:
    """The flow on each arc. It carries all the nodes' supplies if `whole`, else the most it can."""
    if len(arcs.tail) > _MOST_ARCS_IN_THIS_PROCESS:
        import loky  # its process ends by itself after ten idle seconds

        with suppress(OSError):  # a container without /dev/shm can start none
            solving = loky.get_reusable_executor(1).submit(_solve, arcs, supplies, whole)
            return np.asarray(solving.result())
    return _solve(arcs, supplies, whole)


def _solve(arcs: Arcs, supplies: Sequence[int], whole: bool) -> Ints:
    flow = SimpleMinCostFlow()
    numbers = flow.add_arcs_with_capacity_and_unit_cost(*arcs)
    flow.set_nodes_supplies(np.arange(len(supplies)), np.array(supplies))
    status = flow.solve() if whole else flow.solve_max_flow_with_min_cost()
    if status != flow.OPTIMAL:
        raise RuntimeError(f"a min-cost flow ended with {status}")
    return np.array(flow.flows(numbers))
