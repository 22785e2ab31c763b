"""`make bench`: each figure beside its baseline from the same run. `ONLY=solve` runs one."""

import os
import platform
import sys

import pytest

from tests.benchmarks import (
    accuracy,
    backtest,
    burst,
    estimator,
    faults,
    floor,
    formats,
    ingest,
    latency,
    log,
    memory,
    messy,
    paper,
    periods,
    reading,
    replay,
    simulation,
    solve,
    startup,
    testbeds,
    volume,
    year,
)

BENCHMARKS = {
    "startup": startup,
    "solve": solve,
    "periods": periods,
    "paper": paper,
    "simulation": simulation,
    "testbeds": testbeds,
    "accuracy": accuracy,
    "backtest": backtest,
    "replay": replay,
    "messy": messy,
    "reading": reading,
    "formats": formats,
    "floor": floor,
    "ingest": ingest,
    "memory": memory,
    "estimator": estimator,
    "latency": latency,
    "burst": burst,
    "log": log,
    "volume": volume,
    "year": year,
    "faults": faults,
}

if __name__ == "__main__":
    print(f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores")
    for name in sys.argv[1:] or BENCHMARKS:
        print(f"\n{name}: {BENCHMARKS[name].__doc__}", flush=True)
        try:
            BENCHMARKS[name].run()
        except pytest.skip.Exception as reason:
            print(f"  skipped: {reason}")
