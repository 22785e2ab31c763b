"""Prometheus counters of one process. The metrics of a whole fab are in `admin.metrics`."""

from prometheus_client import Counter, Gauge, Histogram

ENTRIES = Counter("fabstaff_entries", "Input entries acked by this process.", ["stream"])
REJECTED = Counter("fabstaff_rejected", "Entries that this process sent to the dead stream.")
PUBLISHED = Counter("fabstaff_published", "Outputs published by this process.")
PRODUCING = Histogram("fabstaff_produce_seconds", "Time to work out a forecast, plan or diff.")
RECOVERIES = Counter("fabstaff_recoveries", "Times this process has started over from Redis.")
WORKING = Gauge("fabstaff_working", "1 if this replica is working, and 0 if it stands by.")
WEBHOOKS = Counter("fabstaff_webhook_attempts", "Requests to webhooks.", ["endpoint", "outcome"])
