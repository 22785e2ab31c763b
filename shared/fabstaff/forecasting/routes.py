"""Each product's route, learnt from what its lots did.

A route is not a list of steps. It is, for each step, everything that lots were seen to do next
and how long that took. Sampling, rework and scrap are then simply among the things lots do,
and step names need no order.
"""

import re
from dataclasses import dataclass
from math import ceil
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.forecasting.coverage import DAY
from fabstaff.forecasting.history import History
from fabstaff.forecasting.rhythm import LEVEL_DAYS

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# An outcome is (step, wait, next step) in one integer, which sorts fast and keeps memory low.
_STEP_BITS, _WAIT_BITS = 19, 25
_NEVER = 2**_WAIT_BITS - 1  # the wait of a lot that left the fab; longer than any history


class Lots(NamedTuple):
    """Lots at the moment when each finished a step."""

    step: Ints
    time: Ints

    def where(self, chosen: Flags | Ints) -> "Lots":
        return Lots(self.step[chosen], self.time[chosen])

    def in_order(self) -> "Lots":
        """Sorted, so that the order in which moves arrived cannot change a forecast."""
        return self.where(np.lexsort((self.time, self.step)))


@dataclass(frozen=True)
class Outcomes:
    """What lots did after each step."""

    _sorted: Ints
    _bounds: Ints

    @classmethod
    def of(cls, packed: Ints, steps: int) -> "Outcomes":
        packed.sort()
        return cls(packed, np.searchsorted(packed, _pack(np.arange(steps + 1), 0, 0)))

    def draw(
        self, lots: Lots, random: np.random.Generator, waited: Ints | None = None
    ) -> tuple[Lots, Flags]:
        """Every lot's next move, like that of a random earlier lot, and whether it makes one.

        A lot that has `waited` follows a lot that waited as long, or moves now if none did.
        """
        low, high = self._bounds[lots.step], self._bounds[lots.step + 1]
        if waited is not None:
            longer = np.searchsorted(self._sorted, _pack(lots.step, waited, 0))
            low = np.where(longer < high, longer, low)
        chosen = low + (random.random(len(low)) * (high - low)).astype(np.int64)
        outcome = self._sorted.take(chosen, mode="clip")
        wait = outcome >> _STEP_BITS & _NEVER
        goes_on = (low < high) & (wait != _NEVER)
        if waited is not None:
            wait = np.maximum(wait, waited)
        return Lots(outcome & 2**_STEP_BITS - 1, lots.time + wait), goes_on


@dataclass(frozen=True)
class Routes:
    center_of: Ints
    """Each step's work center."""
    outcomes: Outcomes
    entries: dict[str, Lots]
    """First moves of new lots, for each product whose route was seen from end to end."""
    start_rates: dict[str, float]
    """Lots started a day lately, for every product seen."""
    in_progress: Lots
    """The latest move of each lot that is on a route with a known end."""
    pioneers: dict[str, Ints]
    """For the other products, when each lot in progress was first seen."""


def traced_moves(history: History) -> Flags:
    """Which moves name a lot, a product and a step."""
    named = np.array([bool(op.product and op.step) for op in history.operations])
    traced: Flags = named[history.operation] & (history.lot > 0)
    return traced


def learn_routes(history: History, traced: Flags, seen: Flags) -> Routes | None:
    """Learn from the traced moves, given the days on which lots could be seen.

    Returns None unless some product was seen from end to end.
    """
    steps = _Steps(history)
    if len(steps.center_of) >= 2**_STEP_BITS:
        return None
    moves, first = _trails(history, traced, steps)
    last = np.append(first[1:], True)
    day = moves.time // DAY
    # Across an outage a lot seems to skip steps and to wait for days, so such pairs teach nothing.
    spell = np.where(seen, np.cumsum(~seen), -1).astype(np.int16)[day]
    pairs = np.flatnonzero(~last[:-1] & (spell[:-1] == spell[1:]) & (spell[1:] >= 0))
    if not len(pairs):
        return None
    here, wait, there = moves.step[pairs], np.diff(moves.time)[pairs], moves.step[1:][pairs]
    sight = _Sight(seen, long_wait=float(np.quantile(wait, 0.999)))

    firsts, lasts = (Lots(*(c[mask].astype(np.int64) for c in moves)) for mask in (first, last))
    ends = np.sort(lasts.step[sight.shows_ends[lasts.time // DAY]])
    has_end = steps.products_with_an_end(ends, here, lasts.step)
    entered = sight.shows_starts[firsts.time // DAY]
    lately = np.flatnonzero(sight.shows_starts)[-LEVEL_DAYS:]
    active = sight.days_after[lasts.time // DAY] < sight.patience
    sources = np.bincount(there, minlength=len(steps.center_of)) == 0

    entries, start_rates, pioneers = {}, {}, {}
    for number, product in enumerate(steps.products):
        own = steps.product_of[firsts.step] == number
        starts = np.isin(firsts.time[own & entered] // DAY, lately).sum()
        start_rates[product] = float(starts / max(len(lately), 1))
        at_source = own & sources[firsts.step]
        if not has_end[number]:
            pioneers[product] = np.sort(firsts.time[own & active])
        elif (own & entered).any():
            entries[product] = firsts.where(own & entered).in_order()
        elif 2 * at_source.sum() > own.sum():  # its lots started in the log's first days
            entries[product] = firsts.where(at_source).in_order()
    if not entries:
        return None

    # Ends show on fewer days than moves do. Repeating some restores their share.
    repeats = round(len(ends) * seen.sum() / sight.shows_ends.sum())
    ends = ends[np.arange(repeats) * len(ends) // repeats]
    outcomes = np.concatenate([_pack(here, wait, there), _pack(ends, _NEVER, 0)])
    return Routes(
        center_of=steps.center_of,
        outcomes=Outcomes.of(outcomes, len(steps.center_of)),
        entries=entries,
        start_rates=start_rates,
        in_progress=lasts.where(active & has_end[steps.product_of[lasts.step]]).in_order(),
        pioneers=pioneers,
    )


class _Steps:
    """Numbers each (product, step, work center) of a history, in the order of their names."""

    def __init__(self, history: History) -> None:
        used = np.bincount(history.operation, minlength=len(history.operations)) > 0
        keys = [
            (op.product, _natural(op.step), op.step, center)
            if op.product and op.step and use
            else None
            for op, center, use in zip(
                history.operations, history.center_of.tolist(), used, strict=True
            )
        ]
        numbers = {key: number for number, key in enumerate(sorted(filter(None, set(keys))))}
        self.of_operation = np.array([numbers[key] if key else 0 for key in keys], np.int32)
        self.products = sorted({product for product, *_ in numbers})
        index = {product: number for number, product in enumerate(self.products)}
        self.product_of = np.array([index[product] for product, *_ in numbers], np.int32)
        self.center_of = np.array([center for *_, center in numbers], np.int64)

    def products_with_an_end(self, ends: Ints, passes: Ints, lots: Ints) -> Flags:
        """A few scrapped lots do not make an end. A last step does, or many finished lots."""
        steps, products = len(self.product_of), len(self.products)
        last_steps = np.bincount(ends, minlength=steps) > np.bincount(passes, minlength=steps)
        finished, started = (np.bincount(self.product_of[s], None, products) for s in (ends, lots))
        has_end: Flags = 4 * finished > started
        has_end[self.product_of[last_steps]] = True
        return has_end


class _Sight:
    """On which days a lot's first or last sighting is really its start or end."""

    def __init__(self, seen: Flags, long_wait: float) -> None:
        self.patience = max(1, min(ceil(2 * long_wait / DAY), int(seen.sum()) // 3))
        """Days without a move after which a lot counts as gone."""
        self.days_after = seen[::-1].cumsum()[::-1] - seen
        days_before = seen.cumsum() - seen
        spells = np.bincount(np.cumsum(~seen)[seen])
        margin = max(1, min(self.patience, int(spells.max()) // 3))
        clear = np.convolve(seen, np.ones(margin + 1)) > margin
        self.shows_starts: Flags = clear[:-margin] & (days_before >= self.patience)
        self.shows_ends: Flags = clear[margin:] & (self.days_after >= self.patience)


def _trails(history: History, traced: Flags, steps: _Steps) -> tuple[Lots, Flags]:
    """The traced moves, lot by lot in time order, and which of them is a lot's first."""
    lot, time = history.lot[traced], history.time[traced]
    step = steps.of_operation[history.operation[traced]]
    order = np.lexsort((step, time, lot, steps.product_of[step]))
    lot, time, step = lot[order], time[order], step[order]
    first = np.append(True, (np.diff(lot) != 0) | (np.diff(steps.product_of[step]) != 0))
    return Lots(step, time), first  # type: ignore[arg-type]


def _pack(step: Ints, wait: Ints | int, then: Ints | int) -> Ints:
    packed = step.astype(np.int64)
    for bits, part in (_WAIT_BITS, wait), (_STEP_BITS, then):
        packed <<= bits
        packed |= part
    return packed


def _natural(name: str) -> str:
    """Sorts step 9 before step 10, which orders two moves of a lot that have the same time."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
