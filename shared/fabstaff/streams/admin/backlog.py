"""How far each consumer group of a stream is behind."""

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import Stream, time_of
from fabstaff.streams.client.fab_client import FabClient

STALLED_AFTER = timedelta(minutes=10)

_MOST_COUNTED = 100  # where the server does not know a group's lag


@dataclass(frozen=True)
class Backlog:
    """The entries of one stream that one consumer group has yet to ack."""

    stream: str
    group: str
    entries: int
    """How many entries are not acked, whether delivered or not."""
    oldest: bytes | None

    def age(self, now: datetime) -> timedelta:
        return max(now - time_of(self.oldest), timedelta()) if self.oldest else timedelta()


def server_time(client: FabClient) -> datetime:
    seconds, microseconds = client.redis.time()
    return datetime.fromtimestamp(seconds + microseconds / 1e6, UTC)


def backlogs(client: FabClient, stream: Stream[Event]) -> list[Backlog]:
    """The backlog of each consumer group of a stream."""
    key = stream.key(client.fab)
    groups = client.redis.xinfo_groups(key) if client.redis.exists(key) else []
    return [_backlog(client.redis, key, stream.name, group) for group in groups]


def _backlog(redis: Any, key: str, stream: str, group: dict[str, Any]) -> Backlog:
    # The group's position was read first, so an entry delivered since is still found after it.
    pending = redis.xpending(key, group["name"])
    after = b"(" + group["last-delivered-id"]
    unread = redis.xrange(key, after, count=_MOST_COUNTED if group["lag"] is None else 1)
    entries = pending["pending"] + (max(group["lag"] or 0, len(unread)) if unread else 0)
    oldest = pending["min"] or (unread[0][0] if unread else None)
    return Backlog(stream, group["name"].decode(errors="backslashreplace"), entries, oldest)
