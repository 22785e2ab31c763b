import numpy as np

from fabstaff.staffing.solvers import network
from fabstaff.staffing.solvers.network import Arcs, cheapest_flow


def test_a_large_network_is_solved_in_another_process(monkeypatch):
    # Parallel arcs that carry one unit each, the dearest first.
    count = 200_001
    ones = np.ones(count, np.int64)
    arcs = Arcs(tail=0 * ones, head=ones, capacity=ones, cost=np.arange(count, 0, -1))
    monkeypatch.delattr(network, "SimpleMinCostFlow")
    assert np.flatnonzero(cheapest_flow(arcs, [2, -2])).tolist() == [count - 2, count - 1]
