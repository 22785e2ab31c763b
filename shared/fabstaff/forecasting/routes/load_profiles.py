"""Load profiles: the moves that one lot of a product makes, by center and days since its start."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fabstaff.fab.process_model import ProcessModel, Product
from fabstaff.forecasting.arrays import Floats, ratio
from fabstaff.forecasting.forecast import Load, LoadProfile
from fabstaff.forecasting.routes.borrowing import RouteShares
from fabstaff.forecasting.routes.learn import Routes
from fabstaff.forecasting.routes.steps import ANY_PRODUCT
from fabstaff.simulation.load import MINUTES_A_DAY, raw_minutes, visits
from fabstaff.simulation.run import Run

MOST_PRODUCTS = 100  # a job shop has thousands, and every forecast carries their load profiles


class LoadProfileArrays(NamedTuple):
    """A product's load profile as arrays."""

    rates: Floats
    """Lots started on each day."""
    moves: Floats
    """The moves of one lot, by center and day."""
    wip: Floats = np.zeros(0)
    """The lots in progress, by days since their start."""

    def published(self, centers: list[str], days: int) -> Load:
        """The profile rounded and trimmed for a forecast of some days."""
        daily = (np.trim_zeros(row, "b").tolist() for row in self.moves.round(3))
        return Load(
            lots_per_day=self.rates[:days].round(4).tolist(),
            moves={center: row for center, row in zip(centers, daily, strict=True) if row},
            wip=np.trim_zeros(self.wip.round(2), "b").tolist(),
        )


def busiest(rates: Mapping[str, Floats]) -> list[str]:
    """The names of the `MOST_PRODUCTS` products with most starts, in alphabetical order."""
    named = rates.keys() - {ANY_PRODUCT}
    return sorted(sorted(named, key=lambda name: (-rates[name].sum(), name))[:MOST_PRODUCTS])


def to_load_profiles(
    profiles: dict[str, LoadProfileArrays], centers: list[str], days: int
) -> Iterator[LoadProfile]:
    """The busiest products' load profiles, for a forecast of some days."""
    for product in busiest({product: profile.rates for product, profile in profiles.items()}):
        yield LoadProfile(product=product, **dict(profiles[product].published(centers, days)))


def along_routes(
    routes: Routes, shares: RouteShares, rates: dict[str, Floats], wip: Floats
) -> dict[str, LoadProfileArrays]:
    """Load profiles from learnt routes, given the WIP by route and age.

    A route's WIP goes with the product that it is named after. The profile of `ANY_PRODUCT` is the
    average of all other starts and WIP, which load the same tools.
    """
    named = busiest({p: r for p, r in rates.items() if r.any() or p not in shares.borrowing})
    profiles, other_wip = {}, wip.copy()
    for product, row in zip(named, shares.of_products(named), strict=True):
        own = np.array([name == product for name in routes.names]) & routes.whole
        moves = np.tensordot(row, routes.moves, 1).T
        profiles[product] = LoadProfileArrays(rates[product], moves, wip[own].sum(0))
        other_wip[own] = 0

    others = np.array([rates[product] * (product not in profiles) for product in shares.products])
    other_starts = shares.shares.T @ others
    if (lots := other_starts.sum(1) + other_wip.sum(1)).any():
        moves = np.tensordot(ratio(lots, lots.sum()), routes.moves, 1).T
        profiles[ANY_PRODUCT] = LoadProfileArrays(other_starts.sum(0), moves, other_wip.sum(0))
    return profiles


def from_model(
    model: ProcessModel, product: Product, runs: list[Run], centers: list[str], days: int
) -> Floats:
    """A product's load profile from its processing times, stretched to the runs' cycle time."""
    center_of = {group.name: group.work_center for group in model.tool_groups}
    kinds = {kind.name for kind in product.lot_types}
    cycles = [
        t.cycle_days for run in runs for t in run.throughput if t.lot_type in kinds and t.lots
    ]
    remaining = np.array([*raw_minutes(model, product), 0]) / MINUTES_A_DAY
    stretch = fmean(cycles) / remaining[0] if cycles and remaining[0] else 1
    ages = (remaining[0] - remaining[1:]) * stretch
    moves = np.zeros((len(centers), days))
    for step, times, age in zip(product.steps, visits(product), ages, strict=True):
        if (center := center_of[step.tool_group]) in centers:
            # Lots start all day, so a step at the age of 1.25 days falls on two days, as 3 to 1.
            moves[centers.index(center)] += times * np.maximum(0, 1 - abs(np.arange(days) - age))
    return moves
