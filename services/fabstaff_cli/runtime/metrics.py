"""The Prometheus endpoint of `serve` and `up`."""

from collections.abc import Callable

from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_cli.settings import Settings


def start_metrics(settings: Settings, server: RedisLocator, fabs: Callable[[], list[str]]) -> None:
    """Serve the metrics of these fabs, if the settings name a port for them."""
    if settings.metrics_port:
        from fabstaff.streams.admin.metrics import serve_metrics

        serve_metrics(server, fabs, list(SERVICES), settings.metrics_host, settings.metrics_port)
