"""Timing, and a server with services to time against."""

from contextlib import contextmanager
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from time import perf_counter

from redis import Redis

from fabstaff_cli.embedded import embedded_server
from fabstaff_cli.processes import Services


def seconds(function):
    started = perf_counter()
    function()
    return perf_counter() - started


def median_seconds(function, repeats):
    return median(seconds(function) for _ in range(repeats))


def verdict(met):
    return "met" if met else "MISSED"


@contextmanager
def fresh_server():
    with (
        TemporaryDirectory() as scratch,
        embedded_server(Path(scratch)) as url,
        Services(url, log_level="warning") as services,
        Redis.from_url(url) as redis,
    ):
        yield redis, services
