"""Each product's route, learnt from what its lots did.

A route is not a list of steps. It is, for each step, everything that lots were seen to do next
and how long that took. Sampling, rework and scrap are then simply among the things lots do,
and step names need no order.
"""

from dataclasses import dataclass
from math import ceil

import numpy as np

from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.outages import DAY
from fabstaff.forecasting.routes.lot_traces import (
    MOST_STEPS,
    NEVER,
    Flags,
    Ints,
    Lots,
    LotTraces,
    Steps,
    next_step_of,
    pack_transitions,
    wait_of,
)
from fabstaff.forecasting.seasonality import LEVEL_DAYS


class TransitionTable:
    """What lots did after each step: the next step and the wait for it, or leaving the fab."""

    def __init__(self, transitions: Ints, ends: Ints, steps: int) -> None:
        self._transitions = np.concatenate([transitions, pack_transitions(ends, NEVER, 0)])
        self._transitions.sort()
        self._bounds = np.searchsorted(
            self._transitions, pack_transitions(np.arange(steps + 1), 0, 0)
        )

    def draw(
        self, lots: Lots, random: np.random.Generator, time_at_step: Ints | None = None
    ) -> tuple[Lots, Flags]:
        """Each lot's next move, drawn from the past transitions, and whether it makes one.

        With `time_at_step`, a lot follows an earlier lot that waited as long, or moves now if none
        did.
        """
        low, high = self._bounds[lots.step], self._bounds[lots.step + 1]
        if time_at_step is not None:
            longer = np.searchsorted(
                self._transitions, pack_transitions(lots.step, time_at_step, 0)
            )
            low = np.where(longer < high, longer, low)
        chosen = low + (random.random(len(low)) * (high - low)).astype(np.int64)
        transitions = self._transitions.take(chosen, mode="clip")
        wait = wait_of(transitions)
        goes_on = (low < high) & (wait != NEVER)
        if time_at_step is not None:
            wait = np.maximum(wait, time_at_step)
        return Lots(next_step_of(transitions), lots.time + wait), goes_on


@dataclass(frozen=True)
class Routes:
    """The routes learnt from a history, and the WIP that is on them."""

    center_of: Ints
    """Each step's work center."""
    transitions: TransitionTable
    releases: dict[str, Lots]
    """The first moves of new lots, for each product whose route was seen from end to end."""
    start_rates: dict[str, float]
    """Lots started a day lately, for every product seen."""
    wip: Lots
    """The latest move of each lot that is on a route with a known end."""
    time_at_step: Ints
    """How long each lot of `wip` has been seen not to move. An outage does not count."""
    wip_without_route: dict[str, Ints]
    """When each lot in progress was first seen, for the products with no known end."""
    log_too_short: bool
    """Whether the log is too short to tell a long wait from the end of a route."""


def learn_routes(history: History, traced: Flags, seen: Flags) -> Routes | None:
    """Learn from the traced moves, given the days on which lots could be seen.

    Returns None unless some product was seen from end to end.
    """
    steps = Steps(history)
    if not traced.any() or len(steps) >= MOST_STEPS:
        return None
    traces = LotTraces.of(history, traced, seen, steps)
    if not len(traces.transitions):
        return None
    first_moves, last_moves = traces.first_moves, traces.last_moves
    censoring = _Censoring(seen, traces.transitions)
    ends = np.sort(last_moves.step[censoring.shows_ends[last_moves.time // DAY]])
    has_end = _products_with_an_end(ends, traces, steps)
    released = censoring.shows_starts[first_moves.time // DAY]
    active = censoring.days_after[last_moves.time // DAY] < censoring.idle_cutoff_days
    lately = np.flatnonzero(censoring.shows_starts)[-LEVEL_DAYS:]
    released_lately = np.isin(first_moves.time // DAY, lately)
    product_of_lot = steps.product_of[first_moves.step]

    releases, start_rates, wip_without_route = {}, {}, {}
    for number, product in enumerate(steps.products):
        own = product_of_lot == number
        start_rates[product] = float((own & released_lately).sum() / max(len(lately), 1))
        if not has_end[number]:
            wip_without_route[product] = np.sort(first_moves.time[own & active])
        elif (own & released).any():
            releases[product] = first_moves.where(own & released).in_order()
        elif 2 * (at_head := own & (traces.arrivals[first_moves.step] == 0)).sum() > own.sum():
            # All its lots started in the log's first days, at a step that nothing leads to.
            releases[product] = first_moves.where(at_head).in_order()
    if not releases:
        return None

    # Ends show on fewer days than transitions do. Repeating some restores their share.
    repeats = round(len(ends) * seen.sum() / censoring.shows_ends.sum())
    wip = last_moves.where(active & has_end[product_of_lot]).in_order()
    unobserved_days = np.append(np.flatnonzero(~seen), len(seen))
    unobserved_from = unobserved_days[np.searchsorted(unobserved_days, wip.time // DAY)] * DAY
    return Routes(
        center_of=steps.center_of,
        transitions=TransitionTable(
            traces.transitions, ends[np.arange(repeats) * len(ends) // repeats], len(steps)
        ),
        releases=releases,
        start_rates=start_rates,
        wip=wip,
        time_at_step=np.maximum(unobserved_from - wip.time, 0),
        wip_without_route=wip_without_route,
        log_too_short=censoring.idle_cutoff_days < censoring.long_wait,
    )


def _products_with_an_end(ends: Ints, traces: LotTraces, steps: Steps) -> Flags:
    """A mask of the products with a last step or many finished lots, not just some scrap."""
    finished = np.bincount(steps.product_of[ends], minlength=len(steps.products))
    started = np.bincount(steps.product_of[traces.first_moves.step], minlength=len(steps.products))
    has_end: Flags = 4 * finished > started
    last_steps = np.bincount(ends, minlength=len(steps)) > traces.departures
    has_end[steps.product_of[last_steps]] = True
    return has_end


class _Censoring:
    """The days on which a lot's first or last sighting is really its start or end."""

    def __init__(self, seen: Flags, transitions: Ints) -> None:
        self.long_wait = float(np.quantile(wait_of(transitions), 0.999, overwrite_input=True)) / DAY
        self.idle_cutoff_days = max(1, min(ceil(2 * self.long_wait), int(seen.sum()) // 3))
        """Days without a move after which a lot counts as gone."""
        self.days_after = seen[::-1].cumsum()[::-1] - seen
        days_before = seen.cumsum() - seen
        longest_spell = int(np.bincount(np.cumsum(~seen)[seen]).max())
        margin = max(1, min(self.idle_cutoff_days, longest_spell // 3))
        clear = np.convolve(seen, np.ones(margin + 1)) > margin
        self.shows_starts: Flags = clear[:-margin] & (days_before >= self.idle_cutoff_days)
        self.shows_ends: Flags = clear[margin:] & (self.days_after >= self.idle_cutoff_days)
