"""Projecting daily moves by sending the WIP and the starts down the routes, as a fluid.

Lots age by a day each day. Where they would ask more of a bottleneck than it puts through at its
usual wait, the wait there grows until the two agree. Lots that visit it then age more slowly, and
pile up before it.
"""

import numpy as np

from fabstaff.forecasting.arrays import Floats, ratio
from fabstaff.forecasting.routes.capacity import Capacity

_TOLERANCE = 0.002  # of a bottleneck's moves
_FIRST_NEWTON_STEPS = 12
_NEWTON_STEPS = 3  # on later days, which start from the delays of the day before


def project(profiles: Floats, wip: Floats, starts: Floats, capacity: Capacity) -> Floats:
    """Moves by run, center and day, for several runs at once.

    `profiles` has one lot's moves by route, age and center. `wip` has the lots by run, route and
    age, `starts` the new lots by run, route and day, and `capacity` one row, or one for each run.
    """
    runs, _, days = starts.shape
    moves_at_age = profiles.reshape(-1, profiles.shape[-1])
    queues, lots = _Queues(capacity, moves_at_age, runs), wip.copy()
    moves = np.zeros((runs, profiles.shape[-1], days))
    for day in range(days):
        lots[..., 0] += starts[..., day]
        steps = _NEWTON_STEPS if day else _FIRST_NEWTON_STEPS
        flow = queues.flow(lots.reshape(runs, len(moves_at_age)), steps)
        moves[..., day] = flow @ moves_at_age
        flow = flow.reshape(lots.shape)
        lots -= flow
        lots[..., 1:] += flow[..., :-1]
    return moves


class _Queues:
    """The delay at each bottleneck: the days that a move there takes beyond the routes' wait."""

    def __init__(self, capacity: Capacity, moves_at_age: Floats, runs: int) -> None:
        self._visits = moves_at_age @ capacity.members.T
        self._limited = (capacity.load > 0) & (capacity.route_wait > 0)
        self._most_moves = ratio(capacity.throughput, capacity.load, 0)
        self._free_wait = (1 - capacity.load) * capacity.wait
        self._route_wait = np.where(self._limited, capacity.route_wait, 1)
        self._delay = np.zeros((runs, len(capacity.members)))

    def flow(self, lots: Floats, newton_steps: int) -> Floats:
        """The lots that age by a day today, out of the lots by run and age."""
        visits = self._visits
        for _ in range(newton_steps):
            days_taken = 1 + self._delay @ visits.T
            flow = lots / days_taken
            # By Little's law the queue is moves × wait, and wait = free wait + queue / capacity.
            wait = self._route_wait + self._delay
            moves = flow @ visits
            excess = moves - self._most_moves * (1 - self._free_wait / wait)
            busy = self._limited & ((self._delay > 0) | (excess > 0))
            if not (busy & (abs(excess) > _TOLERANCE * moves)).any():
                return flow
            # The slope is that of changing all busy bottlenecks together, so no step overshoots.
            slope = (flow / days_taken * (busy @ visits.T)) @ visits
            slope += self._most_moves * self._free_wait / wait**2
            self._delay = np.maximum(self._delay + ratio(excess, slope, 0), 0) * busy
        return lots / (1 + self._delay @ visits.T)
