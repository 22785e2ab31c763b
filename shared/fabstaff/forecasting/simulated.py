"""Forecasting moves by simulating the fab's process model, as the paper does."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

import numpy as np

from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.arrays import Floats
from fabstaff.forecasting.routes.load_profiles import LoadProfileArrays, from_model
from fabstaff.simulation.experiment import Experiment, backdated, mean_loads, whole_mix
from fabstaff.simulation.replicates import Simulate
from fabstaff.simulation.run import run_warnings


class Simulated(NamedTuple):
    """The result of a forecast by simulation."""

    moves: Floats
    """The simulated moves, by replicate, center and day."""
    load_profiles: dict[str, LoadProfileArrays]
    warnings: list[str]


@dataclass(frozen=True)
class SimulationForecaster:
    """Forecasts moves and tool loads from a process model and a mix."""

    fab: FabSettings
    model: ProcessModel
    mix: list[MixRow]
    today: date
    simulate: Simulate

    @property
    def products(self) -> set[str]:
        """The products that have both a route and a rate."""
        scheduled = {row.product for row in whole_mix(self.model, self.mix)}
        return scheduled & {product.name for product in self.model.products}

    def moves(self, running: set[str], only: list[str] | None = None) -> Simulated:
        """The moves of all products, or only of some.

        A product that is `running` was made before its first row in the mix, so the warm-up
        starts it at that row's rate. Any other ramps up from an empty line.
        """
        fab, mix = self.fab, backdated(self.model, self.mix, running)
        experiment = Experiment.of(fab, self.model, mix, self.today, fab.horizon_days)
        runs = self.simulate(experiment, fab.simulation.replicates)
        moves = np.array([run.daily_moves(fab.center_ids, only) for run in runs], float)
        days = range(fab.horizon_days)
        load_profiles = {
            product.name: LoadProfileArrays(
                np.array([experiment.rates(day).get(product.name, 0) for day in days], float),
                from_model(self.model, product, runs, fab.center_ids, len(days)),
            )
            for product in self.model.products
            if only is None or product.name in only
        }
        return Simulated(moves, load_profiles, run_warnings(experiment, runs))

    def tool_loads(self) -> dict[str, float]:
        """The load on each center's busiest tool group over the horizon."""
        mix, busiest = whole_mix(self.model, self.mix), dict[str, float]()
        loads = mean_loads(self.model, mix, self.today, self.fab.horizon_days)
        for group in self.model.tool_groups:
            load = max(busiest.get(group.work_center, 0), round(loads[group.name], 4))
            busiest[group.work_center] = load
        return busiest
