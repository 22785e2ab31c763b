"""the mix-shift forecast against what happened, beside a 28-day mean"""

import numpy as np

from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.files.folder import FabFolder
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.log.history import LogReader
from fabstaff.forecasting.log.movelog import MoveLog
from tests.datasets import actual_moves, dataset, forecast_errors


def run():
    path = dataset("mix-shift")
    folder, log = FabFolder(path), MoveLog()
    for moves in folder.moves():
        log.add(log.pack(moves))
    fab, actual = folder.fab, actual_moves(path, folder.fab)
    ours = make_forecast(fab, log, ProductionPlan(mix=folder.mix()), fab.start)
    history = LogReader(log, fab, fab.start).history().daily_moves
    mean = np.repeat(history[:, -28:].mean(1, keepdims=True), fab.horizon_days, axis=1)

    print("               center totals  center-days")
    print("  target              2.50%       14.00%")
    for name, moves in ("fabstaff", [c.moves for c in ours.work_centers]), ("28-day mean", mean):
        totals, days = forecast_errors(moves, actual)
        print(f"  {name:11}  {totals:12.2%}  {days:11.2%}")
