"""Each route as an average lot goes through it, learnt from what its lots did.

The transitions form a Markov chain, in which sampling, rework and scrap are simply among the
things that lots do. The chain gives each step its visits per lot and its place in the order. The
steps are then laid end to end, each as long as lots wait for it, which gives each step an age.
So step names need no order, and the log may be shorter than a route.
"""

from dataclasses import dataclass

import numpy as np

from fabstaff.forecasting.arrays import Flags, Floats, Ints, ratio, sum_by
from fabstaff.forecasting.routes.lot_traces import LotTraces
from fabstaff.forecasting.routes.transitions import Transitions

MOST_ROUTES = 100  # a job shop has thousands, and the others borrow from these
_LONGEST_ROUTE = 10_000  # moves; stops lots that a log shows circling for ever
_LONGEST_CYCLE = 366  # days
_NEGLIGIBLE = 1e-3  # of a lot
_LEAST_ENTRY = 0.05  # the share of a route's starts that makes a step one of its first
_LEAST_NEW = 0.1  # the share of a first step's lots that are new, even if the route loops to it
_FIRST_STRETCH = 0.05  # of a route's moves; a lot first seen there has skipped the steps before


@dataclass(frozen=True)
class Routes:
    """The routes whose end is known, and each step's place on them."""

    names: list[str]
    moves: Floats
    """One lot's moves, by route, days since its start and work center."""
    whole: Flags
    """Whether each route is known from its start. If not, only the WIP follows it."""
    route_of: Ints
    """Each step's index in `names`, or -1 if it has no place on these routes."""
    age: Floats
    """The days from a lot's start until it finishes each step."""
    lots_after: Floats
    """The lots that go on from each step, for each lot started."""
    starts_per_trace: Floats
    """The lots started for each trace that begins at a step. It is 0 in mid-route."""


def learn_routes(
    traces: LotTraces, transitions: Transitions, names: list[str], centers: int
) -> Routes | None:
    """The routes in the traces, or None unless some route was seen from end to end."""
    entry, from_start = _entry_steps(traces, transitions, len(names))
    visits, progress = _follow_chain(transitions, entry, traces.route_of)
    finishing = sum_by(traces.route_of, visits * transitions.end_chance, len(names))
    known = np.flatnonzero(_has_an_end(traces, transitions, len(names)) & (finishing > 0.5))
    volume = sum_by(traces.route_of, transitions.arrivals, len(names))
    known = np.sort(known[np.argsort(-volume[known], kind="stable")[:MOST_ROUTES]])
    if not from_start[known].any():
        return None

    route_of = np.full(traces.steps, -1)
    age, lots_after, moves_per_lot = np.zeros((3, traces.steps))
    starts_per_trace = np.ones(traces.steps)
    for number, route in enumerate(known):
        steps = np.flatnonzero((traces.route_of == route) & (visits > 0))
        steps = steps[np.argsort(progress[steps], kind="stable")]
        line = _Line(transitions, steps, visits[steps], entry[steps])
        route_of[steps], age[steps] = number, np.minimum(line.age, _LONGEST_CYCLE)
        lots_after[steps], moves_per_lot[steps] = line.lots_after, line.moves
        starts_per_trace[steps] = (entry[steps] > 0) * from_start[route] * line.starts_per_entry

    placed, days = route_of >= 0, int(age.max()) + 2
    moves = np.zeros((len(known), days, centers + 1))
    # Lots start all day, so a step at the age of 1.25 days falls on two days, as 3 to 1.
    later, day = np.modf(age[placed])
    for offset, share in enumerate([1 - later, later]):
        cells = route_of[placed], day.astype(int) + offset, traces.center_of[placed]
        np.add.at(moves, cells, moves_per_lot[placed] * share)
    return Routes(
        names=[names[route] for route in known],
        moves=moves[..., :centers],
        whole=from_start[known],
        route_of=route_of,
        age=age,
        lots_after=lots_after,
        starts_per_trace=starts_per_trace,
    )


def _entry_steps(traces: LotTraces, transitions: Transitions, routes: int) -> tuple[Floats, Flags]:
    """The share of its route's lots that enter at each step, and which routes' start that is.

    If no lot was seen to start, lots enter at the steps that nothing leads to. Those are the start
    if most lots were first seen there, as when all started in the log's first days.
    """
    route, starts = traces.route_of, transitions.starts
    # A revised route may begin at a step that used to be in mid-route.
    is_first = _first_steps(route, starts, transitions.arrivals)
    is_first |= _first_steps(route, transitions.latest_starts, transitions.latest_arrivals)
    seen_to_start = sum_by(route, is_first, routes) > 0
    first_seen = np.bincount(traces.step[traces.first], minlength=traces.steps)
    lots = np.where(
        seen_to_start[route], starts * is_first, first_seen * (transitions.arrivals == 0)
    )
    entering = sum_by(route, lots, routes)
    from_start = seen_to_start | (2 * entering > sum_by(route, first_seen, routes))
    return ratio(lots, entering[route], 0), from_start


def _first_steps(route: Ints, starts: Floats, arrivals: Floats) -> Flags:
    """A mask of the steps at which lots are new about as often as anywhere on their route."""
    many = starts > _LEAST_ENTRY * np.bincount(route, starts)[route]
    new, most_new = ratio(starts, starts + arrivals, 0) * many, np.zeros(len(route))
    np.maximum.at(most_new, route, new)
    return np.asarray(new > np.maximum(_LEAST_NEW, 0.75 * most_new[route]))


def _follow_chain(transitions: Transitions, entry: Floats, route_of: Ints) -> tuple[Floats, Floats]:
    """The visits that an entering lot pays to each step, and the share of its moves made by then.

    The number of moves alone would put the steps of a loop after the route's end.
    """
    here, there = transitions.link_from, transitions.link_to
    ways_on = transitions.departures + transitions.ends
    chance = transitions.link_count / ways_on[here]
    lots, visits, (before, after) = entry, entry.copy(), np.zeros((2, len(entry)))
    for move in range(1, _LONGEST_ROUTE):
        lots = sum_by(there, lots[here] * chance, len(entry))
        visits += lots
        before += move * lots
        after = sum_by(here, (1 + after[there]) * chance, len(entry))
        if lots.sum() < _NEGLIGIBLE:
            break
    before = ratio(before, visits, 0)
    in_all = np.where(ways_on > 0, before + after, np.bincount(route_of, visits)[route_of])
    return visits, ratio(before, in_all, 0)


def _has_an_end(traces: LotTraces, transitions: Transitions, routes: int) -> Flags:
    """A mask of the routes with a last step or many finished lots, not just some scrap."""
    lots = np.bincount(traces.route_of[traces.step[traces.first]], minlength=routes)
    has_end: Flags = 4 * sum_by(traces.route_of, transitions.ends, routes) > lots
    has_end[traces.route_of[transitions.end_chance > 0.5]] = True
    return has_end


class _Line:
    """One route's steps laid end to end.

    Lots leave the line where traces end, and join it where traces begin in mid-route. So a split
    adds a lot, scrap takes one away, and a lot that changes its id does both and stays one lot.
    """

    def __init__(
        self, transitions: Transitions, steps: Ints, visits: Floats, entry: Floats
    ) -> None:
        end_chance = transitions.end_chance[steps]
        # A step that no lot has yet been seen to leave loses lots in the chain, but not in the fab.
        lost = visits * np.where(transitions.departures[steps] > 0, end_chance, 1)
        visits_per_lot = visits / np.maximum(1 - (lost.cumsum() - lost), _NEGLIGIBLE)
        joins = ratio(transitions.starts[steps], transitions.arrivals[steps], 0) * (entry == 0)
        change = visits_per_lot * ((1 + joins) * (1 - end_chance) - 1)
        lots_after = np.maximum(1 + change, 0).cumprod()
        moves = np.append(1, lots_after[:-1]) * visits_per_lot * (1 + joins)

        first_stretch = visits_per_lot.cumsum() <= _FIRST_STRETCH * visits_per_lot.sum()
        self.starts_per_entry = max([1, *lots_after[first_stretch][-1:]])
        self.lots_after = lots_after / self.starts_per_entry
        self.moves = moves / self.starts_per_entry
        self.age = (np.maximum(visits_per_lot - entry, 0) * transitions.wait_before[steps]).cumsum()
