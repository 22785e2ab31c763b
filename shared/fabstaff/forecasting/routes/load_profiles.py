"""Load profiles: the moves that one lot of a product makes, by center and days since its start."""

from collections.abc import Iterator, Mapping
from statistics import fmean
from typing import NamedTuple

import numpy as np

from fabstaff.fab.process_model import ProcessModel, Product
from fabstaff.forecasting.forecast import LoadProfile
from fabstaff.forecasting.log.outages import DAY
from fabstaff.forecasting.routes.learn import Routes
from fabstaff.forecasting.routes.lot_traces import Lots
from fabstaff.forecasting.routes.projection import advance_lots, releases_of
from fabstaff.forecasting.seasonality import Floats
from fabstaff.simulation.load import MINUTES_A_DAY, raw_minutes, visits
from fabstaff.simulation.run import Run

MOST_PRODUCTS = 100  # a job shop has thousands, and every forecast carries their load profiles
_LOTS = 200  # of each product


class LoadProfileArrays(NamedTuple):
    """A product's load profile as arrays."""

    rates: Floats
    """Lots started on each day."""
    moves: Floats
    """The moves of one lot, by center and day."""


def busiest(rates: Mapping[str, Floats]) -> list[str]:
    """The names of the `MOST_PRODUCTS` products with most starts, in alphabetical order."""
    return sorted(sorted(rates, key=lambda name: (-rates[name].sum(), name))[:MOST_PRODUCTS])


def to_load_profiles(
    profiles: dict[str, LoadProfileArrays], centers: list[str], days: int
) -> Iterator[LoadProfile]:
    """The busiest products' load profiles, rounded and trimmed for the forecast."""
    for product in busiest({product: profile.rates for product, profile in profiles.items()}):
        rates, moves = profiles[product]
        daily = (np.trim_zeros(row, "b").tolist() for row in moves[:, :days].round(3))
        yield LoadProfile(
            product=product,
            lots_per_day=rates[:days].round(4).tolist(),
            moves={center: row for center, row in zip(centers, daily, strict=True) if row},
        )


def along_routes(
    routes: Routes, rates: dict[str, Floats], centers: int, days: int
) -> dict[str, LoadProfileArrays]:
    """Load profiles from learnt routes. A product that `rates` lacks has no starts."""
    rates = dict.fromkeys(routes.releases, np.zeros(days)) | rates
    products = busiest(rates)
    releases = (releases_of(routes, product, _LOTS) for product in products)
    step, time = map(np.concatenate, zip(*releases, strict=True))
    moves = np.zeros((len(products), centers + 1, days))
    product_of = np.arange(len(products)).repeat(_LOTS)
    random = np.random.default_rng(0)
    for lots, product in advance_lots(
        routes, Lots(step, time % DAY), product_of, days * DAY, random
    ):
        np.add.at(moves, (product, routes.center_of[lots.step], lots.time // DAY), 1 / _LOTS)
    return {
        name: LoadProfileArrays(rates[name], moves[n, :centers]) for n, name in enumerate(products)
    }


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
