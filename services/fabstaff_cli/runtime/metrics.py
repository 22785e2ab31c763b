"""The Prometheus endpoint of `serve` and `up`, which also gives their children's counters."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from multiprocessing.connection import Connection
from threading import Thread
from time import sleep
from typing import TYPE_CHECKING

from fabstaff_cli.runtime.processes import SERVICES, Services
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


def report_to_parent(own: Counters, descriptor: int) -> None:
    """Keep sending the counters down a pipe, so that no scrape has to wait for a busy child."""

    def report() -> None:
        with suppress(BrokenPipeError), Connection(descriptor, readable=False) as pipe:
            while True:
                pipe.send(own())
                sleep(_REPORT_SECONDS)

    Thread(target=report, daemon=True).start()
