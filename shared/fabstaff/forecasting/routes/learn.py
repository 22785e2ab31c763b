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
    pack_hops,
    wait_of,
)
from fabstaff.forecasting.seasonality import LEVEL_DAYS


class TransitionTable:
    """What lots did after each step: hop to another, or leave the fab."""

    def __init__(self, hops: Ints, ends: Ints, steps: int) -> None:
        self._hops = np.concatenate([hops, pack_hops(ends, NEVER, 0)])
        self._hops.sort()
        self._bounds = np.searchsorted(self._hops, pack_hops(np.arange(steps + 1), 0, 0))

    def draw(
        self, lots: Lots, random: np.random.Generator, waited: Ints | None = None
    ) -> tuple[Lots, Flags]:
        """Every lot's next move, like that of a random earlier lot, and whether it makes one.

        A lot that has `waited` follows a lot that waited as long, or moves now if none did.
        """
        low, high = self._bounds[lots.step], self._bounds[lots.step + 1]
        if waited is not None:
            longer = np.searchsorted(self._hops, pack_hops(lots.step, waited, 0))
            low = np.where(longer < high, longer, low)
        chosen = low + (random.random(len(low)) * (high - low)).astype(np.int64)
        hops = self._hops.take(chosen, mode="clip")
        wait = wait_of(hops)
        goes_on = (low < high) & (wait != NEVER)
        if waited is not None:
            wait = np.maximum(wait, waited)
        return Lots(next_step_of(hops), lots.time + wait), goes_on


@dataclass(frozen=True)
class Routes:
    center_of: Ints
    """Each step's work center."""
    outcomes: TransitionTable
    entries: dict[str, Lots]
    """First moves of new lots, for each product whose route was seen from end to end."""
    start_rates: dict[str, float]
    """Lots started a day lately, for every product seen."""
    in_progress: Lots
    """The latest move of each lot that is on a route with a known end."""
    waited: Ints
    """How long each of them was then seen not to move. In an outage it may have."""
    wip_without_route: dict[str, Ints]
    """For the other products, when each lot in progress was first seen."""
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
    if not len(traces.hops):
        return None
    firsts, lasts = traces.firsts, traces.lasts
    sight = _Censoring(seen, traces.hops)
    ends = np.sort(lasts.step[sight.shows_ends[lasts.time // DAY]])
    has_end = _products_with_an_end(ends, traces, steps)
    entered = sight.shows_starts[firsts.time // DAY]
    active = sight.days_after[lasts.time // DAY] < sight.patience
    lately = np.flatnonzero(sight.shows_starts)[-LEVEL_DAYS:]
    entered_lately = np.isin(firsts.time // DAY, lately)
    product_of_lot = steps.product_of[firsts.step]

    entries, start_rates, wip_without_route = {}, {}, {}
    for number, product in enumerate(steps.products):
        own = product_of_lot == number
        start_rates[product] = float((own & entered_lately).sum() / max(len(lately), 1))
        if not has_end[number]:
            wip_without_route[product] = np.sort(firsts.time[own & active])
        elif (own & entered).any():
            entries[product] = firsts.where(own & entered).in_order()
        elif 2 * (at_head := own & (traces.arrivals[firsts.step] == 0)).sum() > own.sum():
            # All its lots started in the log's first days, at a step that nothing leads to.
            entries[product] = firsts.where(at_head).in_order()
    if not entries:
        return None

    # Ends show on fewer days than hops do. Repeating some restores their share.
    repeats = round(len(ends) * seen.sum() / sight.shows_ends.sum())
    in_progress = lasts.where(active & has_end[product_of_lot]).in_order()
    blind = np.append(np.flatnonzero(~seen), len(seen))
    out_of_sight = blind[np.searchsorted(blind, in_progress.time // DAY)] * DAY
    return Routes(
        center_of=steps.center_of,
        outcomes=TransitionTable(
            traces.hops, ends[np.arange(repeats) * len(ends) // repeats], len(steps)
        ),
        entries=entries,
        start_rates=start_rates,
        in_progress=in_progress,
        waited=np.maximum(out_of_sight - in_progress.time, 0),
        wip_without_route=wip_without_route,
        log_too_short=sight.patience < sight.long_wait,
    )


def _products_with_an_end(ends: Ints, traces: LotTraces, steps: Steps) -> Flags:
    """A few scrapped lots do not make an end. A last step does, or many finished lots."""
    finished = np.bincount(steps.product_of[ends], minlength=len(steps.products))
    started = np.bincount(steps.product_of[traces.firsts.step], minlength=len(steps.products))
    has_end: Flags = 4 * finished > started
    last_steps = np.bincount(ends, minlength=len(steps)) > traces.departures
    has_end[steps.product_of[last_steps]] = True
    return has_end


class _Censoring:
    """On which days a lot's first or last sighting is really its start or end."""

    def __init__(self, seen: Flags, hops: Ints) -> None:
        self.long_wait = float(np.quantile(wait_of(hops), 0.999, overwrite_input=True)) / DAY
        self.patience = max(1, min(ceil(2 * self.long_wait), int(seen.sum()) // 3))
        """Days without a move after which a lot counts as gone."""
        self.days_after = seen[::-1].cumsum()[::-1] - seen
        days_before = seen.cumsum() - seen
        longest_spell = int(np.bincount(np.cumsum(~seen)[seen]).max())
        margin = max(1, min(self.patience, longest_spell // 3))
        clear = np.convolve(seen, np.ones(margin + 1)) > margin
        self.shows_starts: Flags = clear[:-margin] & (days_before >= self.patience)
        self.shows_ends: Flags = clear[margin:] & (self.days_after >= self.patience)
