"""What the work centers can put through, learnt from how their waits grow with their queues.

A lot that finds `q` lots at a center is done after about `free wait + q / capacity`. So regressing
waits on queues gives the share of the wait that is queueing. With `m` machines at a load of `u`,
that share is about `u` to the power of `m`. The log does not tell `m`, and it is taken as 2: one
would overrate nearly every center, and more would make a limit out of a trace of queueing.
Throughput over load is the capacity. A center whose waits ignore its queue has shown no limit.
"""

from dataclasses import dataclass

import numpy as np

from fabstaff.forecasting.arrays import Flags, Floats, Ints, latest_before, parts_of, ratio
from fabstaff.forecasting.forecast import Bottleneck
from fabstaff.forecasting.log.outages import DAY
from fabstaff.forecasting.routes.transitions import Transitions
from fabstaff.forecasting.seasonality import LEVEL_DAYS

_SLOTS = 96  # in a day; a lot finds the queue of the quarter hour in which it arrives
_PERIODS = 4  # in a day, for comparing the waits of two centers
_SHARED_VARIANCE = 0.5
_STANDARD_ERRORS = 2


@dataclass(frozen=True)
class Capacity:
    """Each group of centers that share tools, as the weeks before each of some days showed it.

    All but `members` are by day and group.
    """

    members: Flags
    """A mask of each group's work centers."""
    throughput: Floats
    """Moves a day."""
    load: Floats
    """The share of the capacity that the throughput uses, or 0 if no limit shows."""
    wait: Floats
    """The days that a move takes with its queue."""
    route_wait: Floats
    """The days that the same moves take on the learnt routes."""

    def on(self, days: slice) -> "Capacity":
        """The capacity as of some of the days."""
        by_day = self.throughput, self.load, self.wait, self.route_wait
        return Capacity(self.members, *(values[days] for values in by_day))

    def bottlenecks(self, centers: list[str]) -> list[Bottleneck]:
        """The groups that have shown a limit as of the last day, for publishing."""
        return [
            Bottleneck(
                work_centers=[centers[center] for center in np.flatnonzero(self.members[group])],
                moves_per_day=round(self.throughput[-1, group], 1),
                load=self.load[-1, group],
                wait_hours=round(24 * self.wait[-1, group], 3),
                route_wait_hours=round(24 * self.route_wait[-1, group], 3),
            )
            for group in np.argsort(-self.load[-1], kind="stable")
            if self.load[-1, group]
        ]

    @classmethod
    def of(cls, bottlenecks: list[Bottleneck], centers: list[str]) -> "Capacity":
        """The capacity that a forecast published."""
        members = [[center in each.work_centers for center in centers] for each in bottlenecks]
        return cls(
            members=np.array(members, bool).reshape(-1, len(centers)),
            throughput=np.array([[each.moves_per_day for each in bottlenecks]]),
            load=np.array([[each.load for each in bottlenecks]]),
            wait=np.array([[each.wait_hours for each in bottlenecks]]) / 24,
            route_wait=np.array([[each.route_wait_hours for each in bottlenecks]]) / 24,
        )


def learn_capacity(
    transitions: Transitions, center_of: Ints, daily_moves: Floats, days: range
) -> Capacity:
    """The capacity as it could be known at the start of each of `days`."""
    censoring, margin = transitions.censoring, transitions.censoring.waiting_days
    # Next to an end of the log or an outage, the longer waits are missing.
    whole_days = censoring.unbroken(2 * margin + 1)[margin:-margin]
    by_center = _by_slot(transitions, center_of, len(daily_moves)) * whole_days[:, None]
    members = _sharing_tools(waited=by_center[2], usual=by_center[3])
    queue, arrivals, waited, usual = np.einsum("gc,kcds->kgds", members, by_center, optimize=True)

    window = latest_before(np.array(days) - margin, whole_days, LEVEL_DAYS)
    moves, waited_in_all, usual_in_all = (window @ x.sum(-1).T for x in (arrivals, waited, usual))
    lately = latest_before(np.array(days), censoring.seen, LEVEL_DAYS)
    return Capacity(
        members=members,
        throughput=ratio(lately @ (members @ daily_moves).T, lately.sum(1, keepdims=True), 0),
        load=np.sqrt(_queueing_share(queue, waited, usual, window)).round(3),
        wait=ratio(waited_in_all, moves, 0) / DAY,
        route_wait=ratio(usual_in_all, moves, 0) / DAY,
    )


def _queueing_share(queue: Floats, waited: Floats, usual: Floats, window: Flags) -> Floats:
    """The share of the waits that the queues explain, by window of days and group.

    Waits are taken relative to the usual ones of their steps, which differ more than queues do.
    That slowness `y` is regressed on the queue `x`, and the slope is damped where it is unsure.
    """
    weight, x, y, xx, xy = (
        window[:, None] * by_slot.sum(-1)
        for by_slot in (usual, usual * queue, waited, usual * queue**2, waited * queue)
    )
    mean_x, mean_y = (ratio(_total(each), _total(weight), 0) for each in (x, y))
    spread = xx - 2 * mean_x * x + mean_x**2 * weight
    together = xy - mean_x * y - mean_y * x + mean_x * mean_y * weight
    variance = np.where(_total(spread) > 1e-6 * _total(weight), _total(spread), 0)
    slope = ratio(_total(together), variance, 0)
    # Lots that wait at the same time share their luck, so only days count as independent.
    standard_error = ratio(np.sqrt(_total((together - slope * spread) ** 2)), variance, 0)
    beyond_chance = np.maximum(1 - ratio(_STANDARD_ERRORS * standard_error, slope) ** 2, 0)
    return np.clip(ratio(beyond_chance * slope * mean_x, mean_y, 0), 0, 1)[..., 0]


def _total(by_day: Floats) -> Floats:
    return np.asarray(by_day.sum(-1, keepdims=True))


def _by_slot(transitions: Transitions, center_of: Ints, centers: int) -> Floats:
    """By center, day and slot: the queue, the arrivals, their waits, and their usual waits."""
    days = len(transitions.censoring.seen)
    size, usual_wait = (centers + 1) * days * _SLOTS, (transitions.wait_before * DAY).round()
    columns = np.zeros((4, size))
    for part in parts_of(transitions.there):
        step, began, took = transitions.there[part], transitions.began[part], transitions.took[part]
        first_slot = center_of[step] * days * _SLOTS
        came, left = (first_slot + time // (DAY // _SLOTS) for time in (began, began + took))
        columns[0] += np.bincount(left, None, size)
        for column, values in zip(columns[1:], (None, took, usual_wait[step]), strict=True):
            column += np.bincount(came, values, size)
    growth = columns[1] - columns[0]
    columns[0] = growth.cumsum() - growth  # every lot that came has left, so each center ends at 0
    return columns.reshape(4, centers + 1, days, _SLOTS)[:, :centers]


def _sharing_tools(waited: Floats, usual: Floats) -> Flags:
    """A mask of the centers in each group whose waits rise and fall together.

    Two bays that staff the same tools are one bottleneck: when one has less work, the other can
    put more through than it ever has.
    """
    waited, usual = (x.reshape(len(x), -1, _SLOTS // _PERIODS).sum(-1) for x in (waited, usual))
    slowness = np.log(ratio(waited + 1, usual + 1))
    slowness -= slowness.mean(1, keepdims=True)
    covariance = slowness @ slowness.T
    correlation = ratio(covariance, np.sqrt(np.outer(*[covariance.diagonal()] * 2)), 0)
    together = (correlation > _SHARED_VARIANCE**0.5) | np.eye(len(usual), dtype=bool)
    while ((wider := together @ together) != together).any():
        together = wider
    return np.unique(together, axis=0)[::-1]
