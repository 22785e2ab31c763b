"""Public data sets that are too large, or not ours, to ship. Tests skip where they are absent."""

import csv
import os
from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest

from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.build import demand_of
from fabstaff.staffing.planning import make_plan
from tests.builders import forecast_of
from tests.oracle import price

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("FABSTAFF_TEST_DATA", ROOT.parent / "shared" / "data"))


def dataset(name):
    if not (DATA / name).is_dir():
        pytest.skip(f"no {name} data set; set FABSTAFF_TEST_DATA to the folder that holds it")
    return DATA / name


def actual_moves(folder, fab: FabSettings):
    """What happened in the horizon, by work center and day."""
    moves = defaultdict(list)
    with (folder / "actual_moves.csv").open() as file:
        for row in csv.DictReader(file):
            moves[row["work_center"]].append(int(row["moves"]))
    return np.array([moves[center] for center in fab.center_ids], float)


def forecast_errors(forecast_moves, actual):
    """Summed absolute error over summed moves: on each center's total, and on center-days."""
    error = np.array(forecast_moves) - actual
    return abs(error.sum(1)).sum() / actual.sum(), abs(error).sum() / actual.sum()


def regret(fab, roster, forecast, actual):
    """How much more one center each costs on actual demand than the best such plan in hindsight."""
    fab = fab.with_one_period()
    hours = dict(zip(fab.center_ids, demand_of(fab, fab.start)(actual).tolist(), strict=True))
    truth = forecast_of(hours, start=forecast.start)

    def cost(basis):
        posts = {a.operator: a.work_center for a in make_plan(fab, roster, basis)[0].assignments}
        return price(fab, roster, truth, posts).total

    return float(cost(forecast) / cost(truth) - 1)


def reference_moves(folder):
    """Each area's mean daily moves in the first 60 days of SMT2020, by PySCFabSim."""
    with (folder / "reference/daily_moves.csv").open() as file:
        days = list(csv.DictReader(file))
    return {area: np.mean([int(day[area]) for day in days]) for area in days[0] if area != "date"}
