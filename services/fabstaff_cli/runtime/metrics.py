"""The Prometheus endpoint of `serve` and `up`, which also gives their children's counters."""

import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Thread
from time import sleep
from typing import TYPE_CHECKING

from fabstaff_cli.runtime.processes import COUNTERS_PIPE, SERVICES, Services
from fabstaff_cli.settings import Settings

if TYPE_CHECKING:
    from prometheus_client import Metric

Counters = Callable[[], list["Metric"]]

_REPORT_SECONDS = 0.25


def start_metrics(
    settings: Settings, fabs: Callable[[], list[str]], children: Services, own: Counters = list
) -> None:
    """Serve the metrics of these fabs and processes, if the settings name a port for them."""

    def counters() -> Iterator["Metric"]:
        for metrics in own(), *children.counters.values():
            yield from metrics

    if settings.metrics_port:
        from fabstaff.streams.admin.metrics import serve_metrics

        address = settings.metrics_host, settings.metrics_port
        serve_metrics(settings.server, fabs, list(SERVICES), counters, *address)


def report_to_parent(own: Counters) -> None:
    """Keep sending the counters to a parent that wants them, so that its scrapes never wait."""

    def report(descriptor: int) -> None:
        with suppress(BrokenPipeError), Connection(descriptor, readable=False) as pipe:
            while True:
                pipe.send(own())
                sleep(_REPORT_SECONDS)

    if descriptor := os.environ.get(COUNTERS_PIPE):
        Thread(target=report, args=(int(descriptor),), daemon=True).start()
