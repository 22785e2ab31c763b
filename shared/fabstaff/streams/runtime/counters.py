"""Prometheus counters of one process. The metrics of a whole fab are in `admin.metrics`."""

from functools import partial

import prometheus_client
from prometheus_client import CollectorRegistry, Gauge, Histogram, Metric

_REGISTRY = CollectorRegistry()
_counter = partial(prometheus_client.Counter, registry=_REGISTRY)

ENTRIES = _counter("fabstaff_entries", "Input entries acked by this process.", ["stream"])
REJECTED = _counter("fabstaff_rejected", "Entries that this process sent to the dead stream.")
PUBLISHED = _counter("fabstaff_published", "Outputs published by this process.")
PRODUCING = Histogram(
    "fabstaff_produce_seconds", "Time to work out a forecast, plan or diff.", registry=_REGISTRY
)
RECOVERIES = _counter("fabstaff_recoveries", "Times this process has started over from Redis.")
WORKING = Gauge(
    "fabstaff_working", "1 if this replica is working, and 0 if it stands by.", registry=_REGISTRY
)
# `webhook` repeats `endpoint`, which Prometheus Operator overwrites with the name of the port.
WEBHOOKS = _counter(
    "fabstaff_webhook_attempts", "Requests to webhooks.", ["endpoint", "webhook", "outcome"]
)


def collect(fab: str, service: str) -> list[Metric]:
    """This process's counters, labelled so that they can be served beside another process's."""
    metrics, labels = list(_REGISTRY.collect()), {"fab": fab, "component": service}
    for metric in metrics:
        metric.samples = [each._replace(labels=each.labels | labels) for each in metric.samples]
    return metrics
