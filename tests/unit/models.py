"""Small fab models whose behaviour can be worked out by hand."""

from fabstaff.fab.process_model import ProcessModel
from fabstaff.fab.production_plan import MixRow
from fabstaff.fab.values import FIRST_DAY
from fabstaff.simulation.engine import FabSimulation
from fabstaff.simulation.experiment import Experiment
from tests.builders import START


def step(group, minutes, **others):
    duration = minutes if isinstance(minutes, dict) else {"mean": minutes}
    return {"tool_group": group, "minutes": duration, **others}


def model_of(groups, routes, lot_types=None, **others):
    """A group is its machines, or all its fields, and is a work center of its own."""
    return ProcessModel(
        tool_groups=[
            {"name": name, "work_center": name} | ({"machines": g} if isinstance(g, int) else g)
            for name, g in groups.items()
        ],
        products=[
            {
                "name": name,
                "steps": [{"name": str(n)} | each for n, each in enumerate(route, start=1)],
                "lot_types": lot_types or [{"name": name}],
            }
            for name, route in routes.items()
        ],
        **others,
    )


def trial_of(model, rates, days=50, warm_up=5, seed=0, **others):
    mix = [MixRow(since=FIRST_DAY, product=p, lots_per_day=rate) for p, rate in rates.items()]
    return Experiment(model, mix, START, days, warm_up, seed, **others)


def run(model, rates, **others):
    return FabSimulation(trial_of(model, rates, **others)).run()
