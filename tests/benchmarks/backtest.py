"""forecasts from every day of two-families, and of two simulated fabs at several loads"""

from datetime import date, timedelta
from time import perf_counter

from fabstaff.fab.production_plan import MixRow
from fabstaff.files.folder import FabFolder
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.offline import Inputs
from fabstaff.simulation.experiment import Experiment
from fabstaff.simulation.report import run_with_moves
from fabstaff.studies.backtest import backtest
from tests.benchmarks.measure import seconds
from tests.datasets import dataset

LOGGED_DAYS, SCORED_DAYS, CHANGE_DAY = 126, 84, 60


def report(name, accuracy):
    errors = accuracy.first_day, accuracy.first_week, accuracy.totals_28_days
    cells = (f"{e.forecast:5.1%} ({e.yesterday:5.1%}, {e.trailing_mean:5.1%})" for e in errors)
    print(f"  {name:21}", *cells, f"{accuracy.inside_band:5.1%}", sep="  ", flush=True)


def report_simulated(name, fab, model, rates, before, after):
    """Score a fab whose starts are `before` times the rates at first, and then `after` times."""
    first = fab.start - timedelta(LOGGED_DAYS)
    mix = [
        MixRow(since=first + timedelta(day), product=product, lots_per_day=rate * times)
        for product, rate in rates.items()
        for day, times in [(-LOGGED_DAYS, before), (CHANGE_DAY, after)]
    ]
    log, experiment = MoveLog(), Experiment.of(fab, model, mix, first, LOGGED_DAYS)
    run_with_moves(experiment, fab, [lambda moves: log.add(log.pack(moves))], lambda _: None)
    result = backtest(fab, log, mix, fab.start, first=fab.start - timedelta(SCORED_DAYS))
    report(f"{name} {before} then {after}", result.accuracy)


def run():
    print("  first day, first week and 28-day totals (yesterday again, 28-day mean), and the band")
    folder = dataset("two-families")
    once = seconds(lambda: Inputs(folder).forecast())
    started, inputs = perf_counter(), Inputs(folder)
    fab, mix = inputs.fab, inputs.schedule.mix
    result = backtest(fab, inputs.log, mix, inputs.today, first=date(2018, 2, 12))
    took = perf_counter() - started
    report("two-families", result.accuracy)
    print(f"  those 84 forecasts took {took:.0f} s, or {took / once:.1f} times one forecast")

    mimac = FabFolder(dataset("mimac6"))
    rates = {row.product: row.lots_per_day for row in mimac.mix()}
    for loads in (0.85, 0.85), (0.55, 0.8), (0.9, 1.35), (1.0, 0.6):
        report_simulated("MIMAC", mimac.fab, mimac.model(), rates, *loads)
    lvhm = FabFolder(dataset("smt2020-lvhm"), settings_optional=True).model()
    mix_shift = FabFolder(dataset("mix-shift"))
    rates = {row.product: row.lots_per_day for row in mix_shift.mix() if row.since.month == 1}
    for loads in (0.5, 0.9), (1.0, 1.25):
        report_simulated("LVHM", mix_shift.fab, lvhm, rates, *loads)
