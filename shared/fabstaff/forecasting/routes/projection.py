"""Projecting daily moves by sending the WIP and the starts down the learnt routes."""

from collections.abc import Iterator
from datetime import date
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fabstaff.fab.production_plan import MixRow
from fabstaff.forecasting.log.outages import DAY
from fabstaff.forecasting.routes.learn import Routes
from fabstaff.forecasting.routes.lot_traces import Ints, Lots
from fabstaff.forecasting.seasonality import Floats

# Lots are copied, each copy with a share of the weight, until about this many are on their way.
# The luck of the draw then moves a center's daily total far less than a real day varies.
_SAMPLE_LOTS = 60_000
_LONGEST_ROUTE = 10_000  # moves; stops lots that a log shows circling for ever
_GOLDEN_RATIO = (5**0.5 - 1) / 2


def start_rates(
    routes: Routes, mix: list[MixRow], first_day: date, days: range
) -> dict[str, Floats]:
    """Lots started on each day. Until its first row in the mix, a product keeps its recent rate."""
    rates = {product: np.full(len(days), rate) for product, rate in routes.start_rates.items()}
    for row in sorted(mix, key=lambda row: row.key):
        since = max(0, (row.since - first_day).days - days.start)
        rates.setdefault(row.product, np.zeros(len(days)))[since:] = row.lots_per_day
    return {product: rates[product] for product in sorted(rates) if rates[product].any()}


def project(
    routes: Routes, rates: dict[str, Floats], start_days: range, seen_until: int, centers: int
) -> Floats:
    """Moves by center on each of `start_days`, the days that `rates` cover.

    Lots were last looked at when the time was `seen_until`. If the feed has been silent since,
    they go on unseen, and so do the starts.
    """
    random = np.random.default_rng(0)
    sample_lots = list(_initial_samples(routes, rates, start_days, seen_until, random))
    step, time, weights = map(np.concatenate, zip(*sample_lots, strict=True))
    days = len(start_days)
    moves = np.zeros((centers + 1) * (days + 1))
    for lots, weight in advance_lots(
        routes, Lots(step, time), weights, start_days.stop * DAY, random
    ):
        day = np.maximum(lots.time // DAY - start_days.start + 1, 0)  # day 0 collects the past
        moves += np.bincount(routes.center_of[lots.step] * (days + 1) + day, weight, len(moves))
    return moves.reshape(centers + 1, days + 1)[:centers, 1:]


def advance_lots(
    routes: Routes, lots: Lots, tags: NDArray[Any], until: int, random: np.random.Generator
) -> Iterator[tuple[Lots, NDArray[Any]]]:
    """The lots that are still in the fab after each successive move, with their tags."""
    for _ in range(_LONGEST_ROUTE):
        if not len(tags):
            break
        yield lots, tags
        lots, goes_on = routes.transitions.draw(lots, random)
        goes_on &= lots.time < until
        lots, tags = lots.where(goes_on), tags[goes_on]


def releases_of(routes: Routes, product: str | None, count: int) -> Lots:
    """First moves for new lots. A product with no whole route borrows from all other products."""
    if product in routes.releases:
        return _spread(routes.releases[product], count)
    return _spread(Lots(*map(np.concatenate, zip(*routes.releases.values(), strict=True))), count)


def _initial_samples(
    routes: Routes,
    rates: dict[str, Floats],
    start_days: range,
    seen_until: int,
    random: np.random.Generator,
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """The step, time and weight of each sample lot's first move that history has not counted."""
    first_seen = np.concatenate([np.empty(0, np.int64), *routes.wip_without_route.values()])
    lots = len(routes.wip.step) + len(first_seen) + sum(map(np.sum, rates.values()))
    copies = max(1, int(_SAMPLE_LOTS / max(lots, 1)))

    waiting = routes.wip.where(np.arange(len(routes.wip.step)).repeat(copies))
    moved, goes_on = routes.transitions.draw(waiting, random, routes.time_at_step.repeat(copies))
    moved = moved.where(goes_on & (moved.time < start_days.stop * DAY))
    yield *moved, np.full(len(moved.step), 1 / copies)

    # A lot on a route with no known end restarts, at the time it did start, on a borrowed one.
    borrowed = releases_of(routes, None, len(first_seen) * copies)
    yield borrowed.step, first_seen.repeat(copies), np.full(len(borrowed.step), 1 / copies)

    for product, rate in rates.items():
        per_day = np.ceil(rate * _SAMPLE_LOTS / max(lots, 1)).astype(np.int64)
        release = releases_of(routes, product, per_day.sum())
        time = np.repeat(start_days, per_day) * DAY + release.time % DAY
        weight = np.repeat(rate / np.maximum(per_day, 1), per_day)
        unseen = time >= seen_until
        yield release.step[unseen], time[unseen], weight[unseen]


def _spread(lots: Lots, count: int) -> Lots:
    """`count` of the lots, picked so that every stretch of the picks is an even sample."""
    return lots.where((np.arange(count) * _GOLDEN_RATIO % 1 * len(lots.step)).astype(np.int64))
