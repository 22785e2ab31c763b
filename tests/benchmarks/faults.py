"""200 kills of the services, with faults of the server in between. CHAOS_SEED picks the run"""

import os
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from tests.harness.chaos import run_chaos_test

KILLS = 200


def run():
    seed, started = int(os.environ.get("CHAOS_SEED", "0")), perf_counter()
    with TemporaryDirectory() as scratch:
        counts = run_chaos_test(Path(scratch), seed, KILLS)
    for what, times in sorted(counts.items()):
        print(f"  {what:18} {times:6,}")
    print(f"  seed {seed}: every check held, in {(perf_counter() - started) / 60:.0f} minutes")
