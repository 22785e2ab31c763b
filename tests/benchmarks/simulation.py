"""the simulator against a bare SimPy loop with one timeout and one hand-over a move"""

import tracemalloc
from dataclasses import replace
from functools import partial
from statistics import median

import simpy

from fabstaff.files.folder import FabFolder
from fabstaff.simulation.engine import FabSimulation
from fabstaff.simulation.experiment import Experiment
from tests.benchmarks.measure import seconds, verdict
from tests.datasets import dataset


def trial_for(name, days):
    folder = FabFolder(dataset(name), settings_optional=True)
    return Experiment.of(folder.fab, folder.model(), folder.mix() or [], folder.fab.start, days)


def bare_loop(moves, lots=200):
    def lot(env, minutes):
        for _ in range(moves // lots):
            yield env.timeout(minutes)
            yield env.event().succeed()

    env = simpy.Environment()
    for number in range(lots):
        env.process(lot(env, 1 + number / lots))
    env.run()


def peak_megabytes(experiment):
    tracemalloc.start()
    FabSimulation(experiment).run()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run():
    print("  model         bare moves/s  our moves/s  ratio")
    for name, days in ("mimac6", 150), ("smt2020-lvhm", 15):
        experiment = replace(trial_for(name, days), warm_up_days=0)
        moves = int(sum(each.sum() for each in FabSimulation(experiment).run().moves.values()))
        pairs = [
            (seconds(partial(bare_loop, moves)), seconds(FabSimulation(experiment).run))
            for _ in range(5)
        ]
        ratio = median(bare / ours for bare, ours in pairs)
        bare, ours = (moves / median(times) for times in zip(*pairs, strict=True))
        figures = f"{bare:12,.0f}  {ours:11,.0f}  {ratio:5.2f}"
        print(f"  {name:12}  {figures} (at least 0.5: {verdict(ratio >= 0.5)})", flush=True)
    short, long = (peak_megabytes(trial_for("mimac6", days)) for days in (60, 600))
    print(f"  mimac6 peaks at {short:.1f} MB over 60 days and {long:.1f} MB over 600")
