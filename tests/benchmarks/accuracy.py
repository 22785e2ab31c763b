"""the mix-shift forecast and plan against what happened, beside a 28-day mean"""

import numpy as np

from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.files.folder import FabFolder
from fabstaff.forecasting.build import demand_of, make_forecast
from fabstaff.forecasting.log.history import LogReader
from fabstaff.forecasting.log.movelog import MoveLog
from tests.builders import forecast_of
from tests.datasets import actual_moves, dataset, forecast_errors, regret


def run():
    path = dataset("mix-shift")
    folder, log = FabFolder(path), MoveLog()
    for moves in folder.moves():
        log.add(log.pack(moves))
    fab, actual = folder.fab, actual_moves(path, folder.fab)
    ours = make_forecast(fab, log, ProductionPlan(mix=folder.mix()), fab.start)
    history = LogReader(log, fab, fab.start).history().daily_moves
    mean = np.repeat(history[:, -28:].mean(1, keepdims=True), fab.horizon_days, axis=1)
    mean_hours = dict(zip(fab.center_ids, demand_of(fab, fab.start)(mean).tolist(), strict=True))

    print("               center totals  center-days  plan above hindsight")
    print("  target              2.50%       14.00%                 0.60%")
    for name, moves, forecast in [
        ("fabstaff", [center.moves for center in ours.work_centers], ours),
        ("28-day mean", mean, forecast_of(mean_hours, start=fab.start)),
    ]:
        totals, days = forecast_errors(moves, actual)
        above = regret(fab, folder.roster(), forecast, actual)
        print(f"  {name:11}  {totals:12.2%}  {days:11.2%}  {above:20.2%}")
