"""Repairing traces in which one name stands for several steps, or one id for several lots."""

from dataclasses import replace

import numpy as np

from fabstaff.forecasting.arrays import Flags, Ints, count_distinct, parts_of, sum_by
from fabstaff.forecasting.routes.lot_traces import LotTraces

MOST_STEPS = 2**20
"""Three steps' numbers must fit in one integer."""

_LOOKS_BACK = 1, 2, 4, 8  # moves; each round doubles the run of moves that a step is known by
_WIDESPREAD = 0.1  # share of the moves
_LONG_WAIT = 0.95  # quantile


def repair(traces: LotTraces) -> tuple[LotTraces, list[str]]:
    """The traces with both repairs made, and a warning for each that was needed."""
    named, warnings = traces.steps, []
    traces = _tell_steps_apart(traces)
    if traces.steps > named:
        warnings.append(
            "Some step names stand for several places in a route, as when names repeat or steps "
            "were renumbered. They were told apart by the steps before them."
        )
    if len(restarts := _restarts(traces)):
        first = traces.first.copy()
        first[restarts] = True
        traces = replace(traces, first=first)
        warnings.append(
            f"Lot ids are reused: {len(restarts):,} time(s) an id came back to the start of its "
            "route after a rest, and was taken for a new lot."
        )
    return traces, warnings


def _tell_steps_apart(traces: LotTraces) -> LotTraces:
    """Split each step at which a lot's earlier moves tell where it goes next.

    Where that is so of many steps, all are split. Otherwise two stretches of a route with the
    same names would still merge at the steps that have only one way on.
    """
    for back in _LOOKS_BACK:
        earlier = _step_before(traces, back)
        ambiguous = _is_ambiguous(traces, earlier)
        if not ambiguous.any():
            break
        to_split = ambiguous[traces.step]
        widespread = to_split.mean() > _WIDESPREAD
        keys = traces.step.astype(np.int64) * (traces.steps + 1)
        keys += earlier if widespread else earlier * to_split
        distinct = np.unique(keys)
        if len(distinct) >= MOST_STEPS:
            break
        was = distinct // (traces.steps + 1)
        traces = replace(
            traces,
            step=np.searchsorted(distinct, keys).astype(np.int32),
            route_of=traces.route_of[was],
            center_of=traces.center_of[was],
        )
        if not widespread:
            break
    return traces


def _step_before(traces: LotTraces, back: int) -> Ints:
    """The step that each move's lot made `back` moves earlier, or `steps` if it made none."""
    earlier = np.roll(traces.step, back)
    early_moves = np.flatnonzero(traces.first)[:, None] + np.arange(back)
    earlier[early_moves[early_moves < len(earlier)]] = traces.steps
    return earlier


def _is_ambiguous(traces: LotTraces, earlier: Ints) -> Flags:
    """A mask of the steps at which the next step depends on the earlier one beyond chance.

    Their mutual information must pay for its parameters, by the Bayesian information criterion,
    and for there being thousands of steps to find it at.
    """
    size, following = traces.steps + 1, np.roll(traces.step, -1)
    following[traces.last] = traces.steps
    triples, moves = count_distinct(
        (traces.step[part].astype(np.int64) * size + earlier[part]) * size + following[part]
        for part in parts_of(earlier)
    )
    step, before, after = np.unravel_index(triples, (size,) * 3)

    def margin(other: Ints) -> tuple[Ints, Ints]:
        """The moves that share each triple's step and `other`, and each step's kinds of `other`."""
        pairs, pair = np.unique(step * size + other, return_inverse=True)
        return np.bincount(pair, moves)[pair], np.bincount(pairs // size, minlength=traces.steps)

    (with_before, ways_in), (with_after, ways_on) = margin(before), margin(after)
    total = sum_by(step, moves, traces.steps)
    surprise = np.log(moves * total[step] / (with_before * with_after))
    parameters = (ways_in - 1) * (ways_on - 1)
    price = parameters * np.log(np.maximum(total, 1)) / 2 + 2 * np.log(size)
    ambiguous: Flags = (parameters > 0) & (sum_by(step, moves * surprise, traces.steps) > price)
    return ambiguous


def _restarts(traces: LotTraces) -> Ints:
    """The moves with which a new lot begins under the id of an earlier one.

    A route reuses ids if the step where most traces end leads to the step where most begin, after
    a long wait. The wait tells this from a route that goes round the same steps again.
    """
    begins, ends = _commonest_step(traces, traces.first), _commonest_step(traces, traces.last)
    returns = np.flatnonzero(begins[traces.step] & ~traces.first)
    closes_route = ends[traces.step[returns - 1]]
    if not closes_route.any():
        return returns[:0]
    ordinary = ~(traces.first | begins[traces.step])
    long_wait = np.quantile(np.diff(traces.time)[ordinary[1:]], _LONG_WAIT) if ordinary.any() else 0
    rested = traces.time[returns] - traces.time[returns - 1] > long_wait
    route, routes = traces.route_of[traces.step[returns]], int(traces.route_of.max()) + 1
    reuses = 2 * sum_by(route, closes_route & rested, routes) > sum_by(route, closes_route, routes)
    restarts: Ints = returns[reuses[route] & (rested | closes_route)]
    return restarts


def _commonest_step(traces: LotTraces, among: Flags) -> Flags:
    """A mask of the step of each route that has most of the given moves."""
    moves = np.bincount(traces.step[among], minlength=traces.steps)
    order = np.lexsort((moves, traces.route_of))
    commonest = np.zeros(traces.steps, bool)
    commonest[order[np.diff(traces.route_of[order], append=-1) != 0]] = True
    return commonest
