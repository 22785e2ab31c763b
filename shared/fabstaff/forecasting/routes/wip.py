"""Where the lots in progress stood at the start of each day."""

import numpy as np

from fabstaff.forecasting.arrays import Floats, Ints, histogram, parts_of, ratio
from fabstaff.forecasting.log.outages import DAY
from fabstaff.forecasting.routes.learn import Routes
from fabstaff.forecasting.routes.lot_traces import LotTraces
from fabstaff.forecasting.routes.transitions import Transitions

_FEWEST_LEFT = 0.01  # of the lots started; a lot this far on has next to nothing left to do
_FINEST, _LONGEST = 16, 64  # waits are counted in 16ths of their step's mean, up to 64 means


class Wip:
    """The lots in the fab at the start of some days, by their age on a route."""

    def __init__(
        self, traces: LotTraces, transitions: Transitions, routes: Routes, days: range
    ) -> None:
        move, day = _latest_moves(traces, transitions, days)
        firsts = np.flatnonzero(traces.first)
        first_seen = traces.time[firsts[np.searchsorted(firsts, move, "right") - 1]]
        columns = day, traces.step[move], traces.time[move], traces.product[move], first_seen
        # Sorted, so that the order in which moves arrived cannot change a sum.
        order = np.lexsort((traces.last[move], *columns))
        day, step, time, product, first_seen = (column[order] for column in columns)

        wait, placed = transitions.wait_after[step], routes.route_of[step] >= 0
        waited = ratio(day - time / DAY, wait, 0)
        lots = np.where(traces.last[move][order], _still_there(transitions, step, waited), 1)
        # Lots are spread evenly over their step by how long they have waited. Going by the mean
        # wait instead would release all the overdue lots at once. After an outage, though, an
        # overdue lot has most likely gone on unseen.
        censoring = transitions.censoring
        outages_before = np.append(0, np.cumsum(~censoring.seen))
        watched = outages_before[day] == outages_before[time // DAY]
        typical = placed & watched & censoring.shows_wip[day]
        progress = np.where(watched, _rank(waited, lots * typical), waited)
        age = np.where(placed, routes.age[step] + progress * wait, day - first_seen / DAY)
        lots[placed] /= np.maximum(routes.lots_after[step[placed]], _FEWEST_LEFT)

        self._shape = len(days), len(routes.names), routes.moves.shape[1]
        inside = age < self._shape[2] - 1
        self._day, self._age = day[inside] - days.start, age[inside].astype(int) + 1
        self._route, self._lots = routes.route_of[step[inside]], lots[inside]
        self._product = product[inside]

    def products_without_route(self) -> set[int]:
        """The products that on the last day have lots at steps with no place on a route."""
        latest = (self._route < 0) & (self._day == self._shape[0] - 1)
        return set(self._product[latest].tolist())

    def lots(self, route_shares: Floats) -> Floats:
        """The WIP in lots started, by day, route and days since their start.

        `route_shares` has each product's share on each route. A lot at a step with no place is put
        there at the age since it was first seen. A product without any share is left out.
        """
        wip, placed = np.zeros(self._shape), self._route >= 0
        lots = self._lots * (route_shares.sum(1) > 0)[self._product]
        np.add.at(wip, (self._day[placed], self._route[placed], self._age[placed]), lots[placed])
        by_route = lots[~placed, None] * route_shares[self._product[~placed]]
        np.add.at(wip.swapaxes(1, 2), (self._day[~placed], self._age[~placed]), by_route)
        return wip


def _latest_moves(traces: LotTraces, transitions: Transitions, days: range) -> tuple[Ints, Ints]:
    """Pairs of a move and a day, where at that day's start the move was a waiting lot's latest."""
    made = (traces.time // DAY).astype(np.int16)
    until = np.roll(made, -1)
    recent = transitions.censoring.may_be_waiting[made[traces.last]]
    until[traces.last] = np.where(recent, days[-1], 0)
    np.maximum(made, days.start - 1, out=made)
    np.minimum(until, days[-1], out=until)
    move = np.flatnonzero(until > made)
    nights = until[move] - made[move]
    night = np.arange(nights.sum()) - np.repeat(nights.cumsum() - nights, nights)
    return move.repeat(nights), made[move].repeat(nights) + 1 + night


def _rank(values: Floats, weights: Floats) -> Floats:
    """The share of the weight that is at smaller values, with half of that at equal ones."""
    _, group = np.unique(values, return_inverse=True)
    weight = np.bincount(group, weights)
    return ratio(weight.cumsum() - weight / 2, weight.sum(), 0.5)[group]


def _still_there(transitions: Transitions, step: Ints, waited: Floats) -> Floats:
    """The chance that a lot has not left, given its wait so far in units of its step's mean."""
    unit = (transitions.wait_after * DAY / _FINEST).astype(np.int32) + 1
    took, here, most = transitions.took, transitions.here, _FINEST * _LONGEST
    waits = (np.minimum(took[part] // unit[here[part]], most) for part in parts_of(took))
    longer = histogram(waits, most + 1)[::-1].cumsum()[::-1] / len(took)
    leaves = transitions.end_chance[step]
    waits_on = (1 - leaves) * longer[np.clip(waited * _FINEST, 0, len(longer) - 1).astype(int)]
    return ratio(waits_on, waits_on + leaves)
