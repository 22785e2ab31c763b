"""1,000 kills of the services, amid faults of Redis. CHAOS_SEED and CHAOS_KILLS pick the run"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from tests.harness.chaos import run_chaos_test
from tests.harness.chaos_servers import SET_UPS


def run():
    seed, kills = int(os.environ.get("CHAOS_SEED", "0")), int(os.environ.get("CHAOS_KILLS", "1000"))
    started, counts = perf_counter(), {}
    for index, set_up in enumerate(SET_UPS):
        share = len(range(index, kills, len(SET_UPS)))
        with TemporaryDirectory() as scratch:
            counts[set_up] = run_chaos_test(Path(scratch), set_up, seed, share)
        print(f"  {set_up}: {share} kills, and every check held", flush=True)
    print(f"  {'':36}", *(f"{set_up:>9}" for set_up in counts))
    for what in sorted(set().union(*counts.values()), key=lambda what: ("." in what, what)):
        print(f"  {what:36}", *(f"{each[what]:9,}" for each in counts.values()))
    print(f"  seed {seed}: {(perf_counter() - started) / 60:.0f} minutes")
