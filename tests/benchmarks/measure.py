"""Timing, and a server with services to time against."""

from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

import psutil
from redis import Redis

from fabstaff_cli.runtime.embedded import embedded_server
from fabstaff_cli.runtime.processes import Services


def seconds(function):
    started = perf_counter()
    function()
    return perf_counter() - started


def median_seconds(function, repeats):
    return median(seconds(function) for _ in range(repeats))


def verdict(met):
    return "met" if met else "MISSED"


def processes_of(services):
    """Each service's process by name."""
    return {name: psutil.Process(each.pid) for (_, name), each in services.processes.items()}


@contextmanager
def fresh_server():
    with (
        TemporaryDirectory() as scratch,
        embedded_server(Path(scratch)) as url,
        Services(url, log_level="warning") as services,
        Redis.from_url(url) as redis,
    ):
        yield redis, services
