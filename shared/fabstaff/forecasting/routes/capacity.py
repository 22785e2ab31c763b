"""What the work centers can put through, learnt from how their waits grow with their queues.

A lot that finds `q` lots at a center is done after about `free wait + q / capacity`. So regressing
waits on queues gives the share of the wait that is queueing. With `m` machines at a load of `u`,
that share is about `u` to the power of `m`. The log does not tell `m`, and it is taken as 2: one
would overrate nearly every center, and more would make a limit out of a trace of queueing.
Throughput over load is the capacity. A center whose waits ignore its queue has shown no limit.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fabstaff.forecasting.arrays import Flags, Floats, Ints, latest_before, ratio, sum_by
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

    def total(by_slot: Floats) -> Floats:
        return np.asarray(window @ by_slot.sum(-1).T)

    lately = latest_before(np.array(days), censoring.seen, LEVEL_DAYS)
    return Capacity(
        members=members,
        throughput=ratio(lately @ (members @ daily_moves).T, lately.sum(1, keepdims=True), 0),
        load=np.sqrt(_queueing_share(queue, waited, usual, total)).round(3),
        wait=ratio(total(waited), total(arrivals), 0) / DAY,
        route_wait=ratio(total(usual), total(arrivals), 0) / DAY,
    )


def _queueing_share(
    queue: Floats, waited: Floats, usual: Floats, total: Callable[[Floats], Floats]
) -> Floats:
    """The share of the waits that the queues explain, less what chance could account for.

    Waits are taken relative to the usual ones of their steps, which differ more than queues do.
    """
    slowness, weight = ratio(waited, usual, 0), total(usual)

    def mean(values: Floats) -> Floats:
        return ratio(total(usual * values), weight, 0)

    mean_queue, mean_slowness = mean(queue), mean(slowness)
    covariance = mean(queue * slowness) - mean_queue * mean_slowness
    variance = (mean(queue**2) - mean_queue**2).round(6)
    slope = ratio(covariance, variance, 0)
    unexplained = np.maximum(mean(slowness**2) - mean_slowness**2 - slope * covariance, 0)
    slope -= _STANDARD_ERRORS * np.sqrt(ratio(unexplained, variance * total(np.sign(usual)), 0))
    return np.clip(ratio(slope * mean_queue, mean_slowness, 0), 0, 1)


def _by_slot(transitions: Transitions, center_of: Ints, centers: int) -> Floats:
    """By center, day and slot: the queue, the arrivals, their waits, and their usual waits."""
    days = len(transitions.censoring.seen)
    shape, size = (centers + 1, days * _SLOTS), (centers + 1) * days * _SLOTS
    row = (center_of * days * _SLOTS)[transitions.there]
    left = np.bincount(row + (transitions.began + transitions.took) // (DAY // _SLOTS), None, size)
    row += transitions.began // (DAY // _SLOTS)
    arrivals = np.bincount(row, None, size)
    change = (arrivals - left).reshape(shape)
    waited = sum_by(row, transitions.took, size)
    usual = sum_by(row, (transitions.wait_before * DAY).round()[transitions.there], size)
    columns = np.array([(change.cumsum(1) - change).ravel(), arrivals, waited, usual])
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
