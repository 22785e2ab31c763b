"""A fab's status as Prometheus metrics, read from Redis at each scrape."""

from collections.abc import Callable, Iterable, Iterator, Sequence

from prometheus_client import REGISTRY, Metric, start_http_server
from prometheus_client.core import GaugeMetricFamily
from prometheus_client.registry import Collector
from redis.exceptions import RedisError

from fabstaff.errors import FabstaffError
from fabstaff.forecasting.accuracy import PREDICTORS
from fabstaff.streams.admin.status import Status, read_status
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.connection import RedisLocator

_SCRAPE_SECONDS = 3

_OF_A_FAB: dict[str, tuple[str, Callable[[Status], float | None]]] = {
    "healthy": ("1 if `fabstaff status` finds no problem.", lambda s: s.healthy),
    "warnings": ("The warnings of `fabstaff status`.", lambda s: len(s.warnings)),
    "last_move_age_seconds": ("Time since a moves event.", lambda s: s.last_move_seconds),
    "forecast_age_seconds": ("Time since the last forecast.", lambda s: s.last_forecast_seconds),
    "plan_version": ("The latest plan.", lambda s: s.plan_version),
    "dead_letters": ("Entries in the dead stream.", lambda s: s.dead_letters),
    "forecasts_scored": ("Recent forecasts that are scored.", lambda s: s.accuracy.forecasts),
    "forecast_inside_band_ratio": (
        "The share of center-days inside the scenarios' 80% band.",
        lambda s: s.accuracy.inside_band,
    ),
}


def serve_metrics(
    server: RedisLocator,
    fabs: Callable[[], Iterable[str]],
    services: Sequence[str],
    counters: Callable[[], Iterable[Metric]],
    host: str,
    port: int,
) -> None:
    """Answer scrapes from a thread, for as long as the process runs."""
    REGISTRY.register(_FabCollector(server, fabs, services))
    REGISTRY.register(_MergingCollector(counters))
    try:
        start_http_server(port, host)
    except OSError as error:
        raise FabstaffError(f"cannot serve metrics on {host}:{port}: {error.strerror}") from None


class _MergingCollector(Collector):
    """The counters of several processes. A scrape may describe each metric only once."""

    def __init__(self, counters: Callable[[], Iterable[Metric]]) -> None:
        self._counters = counters

    def collect(self) -> Iterable[Metric]:
        merged: dict[str, Metric] = {}
        for each in self._counters():
            empty = Metric(each.name, each.documentation, each.type)
            merged.setdefault(each.name, empty).samples.extend(each.samples)
        return merged.values()


class _FabCollector(Collector):
    def __init__(
        self, server: RedisLocator, fabs: Callable[[], Iterable[str]], services: Sequence[str]
    ) -> None:
        self._server, self._fabs, self._services = server, fabs, services

    def describe(self) -> list[GaugeMetricFamily]:
        """No descriptions. Without this method, registering the collector would scrape."""
        return []

    def collect(self) -> Iterator[GaugeMetricFamily]:
        try:
            statuses, reached = [self._status_of(fab) for fab in self._fabs()], True
        except RedisError:
            statuses, reached = [], False
        yield GaugeMetricFamily("fabstaff_redis_up", "1 if Redis answered this scrape.", reached)
        for name, (meaning, read) in _OF_A_FAB.items():
            yield _gauge(name, meaning, ["fab"], (([s.fab], read(s)) for s in statuses))
        yield _gauge(
            "forecast_error_ratio",
            "Absolute error over actual moves, of recent forecasts and of two simple ones.",
            ["fab", "figure", "predictor"],
            (sample for status in statuses for sample in _forecast_errors(status)),
        )
        # `component` repeats `service`, which Prometheus Operator overwrites with its own.
        running = (([s.fab, e.name, e.name], e.running) for s in statuses for e in s.services)
        yield _gauge(
            "service_up", "1 if a replica is working.", ["fab", "service", "component"], running
        )
        readers = [([s.fab, r.name], r) for s in statuses for r in (*s.services, *s.subscribers)]
        entries = ((labels, reader.lag_entries) for labels, reader in readers)
        yield _gauge("lag_entries", "Entries not yet acked.", ["fab", "group"], entries)
        seconds = ((labels, reader.lag_seconds) for labels, reader in readers)
        yield _gauge(
            "lag_seconds", "The age of the oldest unacked entry.", ["fab", "group"], seconds
        )

    def _status_of(self, fab: str) -> Status:
        with self._server.connect(fab, timeout=_SCRAPE_SECONDS) as redis:
            return read_status(FabClient(redis, fab), self._services)


def _forecast_errors(status: Status) -> Iterator[tuple[list[str], float]]:
    for figure, errors in status.accuracy.errors().items():
        for predictor in PREDICTORS:
            yield [status.fab, figure, predictor], errors.of(predictor)


def _gauge(
    name: str, meaning: str, labels: list[str], samples: Iterable[tuple[list[str], float | None]]
) -> GaugeMetricFamily:
    gauge = GaugeMetricFamily(f"fabstaff_{name}", meaning, labels=labels)
    for values, sample in samples:
        if sample is not None:
            gauge.add_metric(values, sample)
    return gauge
