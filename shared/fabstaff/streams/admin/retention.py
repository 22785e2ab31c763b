"""Trimming streams by age, and never past an entry that some group has yet to ack."""

from dataclasses import dataclass
from datetime import datetime, timedelta

import structlog
from pydantic import TypeAdapter

from fabstaff.events.envelope import Event
from fabstaff.streams.admin.backlog import STALLED_AFTER, backlogs, server_time
from fabstaff.streams.catalog import (
    DEAD,
    DIFFS,
    PLANS,
    Stream,
    hold_key,
    log_key,
    order_of,
    state_key,
)
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.service import Service

log = structlog.get_logger()

TRIMMING = "trimming"
"""The name under which a backup pauses trimming, as a load pauses a service."""

_FINAL_OUTPUTS = DIFFS, DEAD  # no service reads these, so their writers trim them


@dataclass(frozen=True)
class Retention:
    """How long entries are kept: `bulk` in the large streams, `log` there, else `records`."""

    records: timedelta = timedelta(days=30)
    bulk: timedelta = timedelta(days=2)
    log: timedelta = timedelta(days=365)

    def of(self, stream: Stream[Event]) -> timedelta:
        return self.bulk if stream.bulky else self.records


def note_retention(client: FabClient, service: str, retention: Retention) -> None:
    """Store a working service's retention, for commands whose own environment may differ."""
    stored = TypeAdapter(Retention).dump_json(retention)
    client.redis.hset(state_key(client.fab, service), "retention", stored)


def retention_in_use(client: FabClient, service: str) -> Retention | None:
    stored = client.redis.hget(state_key(client.fab, service), "retention")
    return TypeAdapter(Retention).validate_json(stored) if stored else None


def trim_streams(client: FabClient, service: type[Service], retention: Retention) -> None:
    """Trim the streams that are a service's to trim, and warn of any group that prevents it."""
    written = (stream for stream in _FINAL_OUTPUTS if stream in (service.output, DEAD))
    for stream in *service.inputs, *written:
        now, groups = server_time(client), backlogs(client, stream)
        for behind in groups:
            if behind.age(now) > STALLED_AFTER:
                facts = {"stream": stream.name, "group": behind.group, "entries": behind.entries}
                log.warning("a stalled group keeps its stream from being trimmed", **facts)
        # A reader that has not made its group yet has seen nothing.
        if stream in service.inputs and service.name not in (each.group for each in groups):
            continue
        cutoff = _position_at(now - retention.of(stream))
        _trim(client, stream, [cutoff, *(each.oldest for each in groups if each.oldest)])
    # One service trims the log, or it would take only one with the default to cut a longer log.
    if service.output is PLANS and not client.redis.exists(hold_key(client.fab, TRIMMING)):
        cutoff = _position_at(server_time(client) - retention.log)
        client.redis.xtrim(log_key(client.fab), minid=cutoff, approximate=False)


def _position_at(moment: datetime) -> bytes:
    return b"%d-0" % max(0, moment.timestamp() * 1000)


def _trim(client: FabClient, stream: Stream[Event], needed: list[bytes]) -> None:
    key = stream.key(client.fab)
    if not client.redis.xrange(key, "-", b"(" + max(min(needed, key=order_of), b"0-1"), count=1):
        return
    # The latest config, forecast and plan are the current ones, however old they are.
    if newest := client.latest_with_position(stream):
        needed = [*needed, newest[0]]
    if not client.redis.exists(hold_key(client.fab, TRIMMING)):
        client.redis.xtrim(key, minid=min(needed, key=order_of), approximate=False)
