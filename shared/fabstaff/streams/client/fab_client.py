"""Writing a fab's inputs and reading its outputs, for everything that is not a service."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from time import monotonic, sleep
from typing import Any, TypeVar

from redis import Redis, exceptions

from fabstaff.errors import FabstaffError, InputError
from fabstaff.events.envelope import Event
from fabstaff.events.outputs import PlanPublished
from fabstaff.staffing.diff import Diff
from fabstaff.streams.catalog import (
    CONFIG,
    DEAD,
    DIFFS,
    FIELD,
    PLANS,
    Entry,
    Sender,
    Stream,
    current_key,
    hold_key,
    key,
    lease_key,
    order_of,
    refusal_key,
    stream_of,
)
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.pool import Command, write_confirmed
from fabstaff.streams.refusals import NO_PERMISSION, code_of, refusal_of
from fabstaff.streams.snapshot import Snapshot

E = TypeVar("E", bound=Event)

START = b"0-0"
"""The position before a stream's first entry."""

TRIAL_KEY = "none"
"""The name of a key that never exists, on which a write is tried."""

_PAUSE_SECONDS = 10  # a sender that dies holds a service up no longer than this
_BLOCK_MS = 250


class NoAnswerError(FabstaffError):
    """An event was sent and is safe in its stream, but no output has come of it."""


def fabs_on(server: RedisLocator) -> list[str]:
    """The fabs that a server has streams for."""
    prefix, suffix = CONFIG.key("\0").split("\0")
    keys = set[bytes]()
    for url in server.all_urls():
        with Redis.from_url(url) as node:
            keys.update(node.scan_iter(CONFIG.key("*"), count=1000, _type="stream"))
    return sorted(each.decode().removeprefix(prefix).removesuffix(suffix) for each in keys)


class FabClient:
    """A synchronous client for one fab's streams."""

    def __init__(self, redis: Redis, fab: str, sender: Sender | None = None) -> None:
        self.fab, self.sender = fab, sender
        self.redis: Any = redis

    def on_behalf_of(self, sender: Sender) -> "FabClient":
        """A client on the same connection, whose events are recorded as this sender's."""
        return FabClient(self.redis, self.fab, sender)

    def send(self, *events: Event) -> None:
        """Append events to their streams: all of them, or none."""
        self.append([(stream_of(event), event.model_dump_json().encode()) for event in events])

    def send_encoded(self, stream: Stream[Event], event: bytes) -> bytes:
        """Append an event that is already JSON, and return its position."""
        return self.append([(stream, event)])[0]

    def append(self, events: Sequence[tuple[Stream[Event], bytes]]) -> list[bytes]:
        """Append events that are already JSON, all or none, and return their positions."""
        for stream, event in events:
            stream.check_size(event)
        sender = self.sender.fields if self.sender else []
        commands: list[Command] = [
            ("XADD", stream.key(self.fab), "*", FIELD, event, *sender) for stream, event in events
        ]
        return write_confirmed(self.redis, *commands)

    def check_writable(self) -> None:
        """Raise the error that sending an event would meet, without writing anything."""
        write_confirmed(self.redis, self._trial_write)

    def write_refusal(self) -> exceptions.RedisError | None:
        """The error with which Redis refuses this client's writes, if it does."""
        try:
            self.redis.execute_command(*self._trial_write)
        except exceptions.RedisError as error:
            if not code_of(error):
                raise
            return error
        return None

    @property
    def _trial_write(self) -> Command:
        return "XADD", key(self.fab, TRIAL_KEY), "NOMKSTREAM", "*", FIELD, ""

    def end_of(self, stream: Stream[Event]) -> bytes:
        """The position after which everything yet to be published will come."""
        newest = self.redis.xrevrange(stream.key(self.fab), count=1)
        return newest[0][0] if newest else START

    def latest(self, stream: Stream[E]) -> E | None:
        """The newest valid event."""
        return newest[1] if (newest := self.latest_with_position(stream)) else None

    def latest_with_position(self, stream: Stream[E]) -> tuple[bytes, E] | None:
        """The position of the newest valid event, and that event."""
        return next(self.backwards(stream), None)

    def backwards(self, stream: Stream[E], last: bytes = b"+") -> Iterator[tuple[bytes, E]]:
        """Pairs of position and valid event, from a position back to the oldest."""
        while found := self.redis.xrevrange(stream.key(self.fab), last, count=1):
            entry, last = Entry(*found[0]), b"(" + found[0][0]
            with suppress(InputError):
                yield entry.id, stream.parse(entry)

    def read(self, stream: Stream[E], after: bytes, block: bool = False) -> list[tuple[bytes, E]]:
        """The next few pairs of position and event. With `block`, waits briefly for the first."""
        reply = self.redis.xread({stream.key(self.fab): after}, 50, _BLOCK_MS if block else None)
        return [(entry[0], stream.parse(Entry(*entry))) for _, found in reply for entry in found]

    def follow(self, stream: Stream[E], after: bytes) -> Iterator[E]:
        """Every event after a position, for ever, through restarts of the server."""
        while True:
            try:
                events = self.read(stream, after, block=True)
            except (exceptions.ConnectionError, exceptions.TimeoutError):
                sleep(1)
                continue
            for position, event in events:
                after = position
                yield event

    def current(self, *fields: str) -> Snapshot:
        """The `current` hash, or only the named fields, since the plan and the sheet are large."""
        if not fields:
            return Snapshot.of(self.redis.hgetall(current_key(self.fab)))
        values = zip(fields, self.redis.hmget(current_key(self.fab), fields), strict=True)
        return Snapshot.of({name.encode(): value for name, value in values if value is not None})

    def withdraw_dead_letter(self, position: bytes) -> None:
        """Delete a dead letter whose sender is told directly, so that nobody resubmits it."""
        self.redis.xdel(DEAD.key(self.fab), position)

    def status_of(self, service: str) -> str | None:
        """Why a service cannot publish: empty if it can, and None if it is not running."""
        status = self.redis.hget(lease_key(self.fab, service), "status")
        return None if status is None else str(status.decode())

    def health_problem(self, service: str) -> str | None:
        """A sentence on why a service cannot publish, if it cannot."""
        status = self.status_of(service)
        if status is not None:
            return f"The {service} {status}." if status else None
        return self.why_absent(service, self.write_refusal())

    def why_absent(self, service: str, refusal: exceptions.RedisError | None) -> str:
        """A sentence on a service that has no lease, which it cannot renew if Redis refuses it."""
        named = f'The {service} of "{self.fab}"'
        if own_words := self.redis.hget(refusal_key(self.fab, service), "cause"):
            return f"{named} cannot work. {own_words.decode()}"
        if not refusal:
            return f"{named} is not running. Start it with `fabstaff up`."
        if code_of(refusal) == NO_PERMISSION:
            return f"{named} is stopped, or has too few rights. {refusal_of(refusal)}"
        return f"{named} cannot work. {refusal_of(refusal)}"

    def pause_publishing(self, *services: str) -> None:
        """Keep services from publishing for some seconds, while more input is on its way."""
        for service in services:
            self.redis.set(hold_key(self.fab, service), 1, ex=_PAUSE_SECONDS)

    def resume_publishing(self, service: str) -> None:
        """End a pause that `pause_publishing` began."""
        self.redis.delete(hold_key(self.fab, service))

    def diff_for(self, plan: PlanPublished, position: bytes, timeout: float) -> Diff | None:
        """Wait for the diff of the plan at a position. None if the plan changes nothing."""
        deadline = monotonic() + timeout
        while not self.has_handled("notifier", PLANS.key(self.fab), position):
            if monotonic() > deadline:
                raise NoAnswerError(
                    f"Plan {plan.data.version} is out, but the notifier has not passed it on. "
                    "It will when it runs."
                )
            sleep(0.02)
        milliseconds = position.split(b"-")[0]
        entries = self.redis.xrange(DIFFS.key(self.fab), milliseconds)
        diffs = (DIFFS.parse(Entry(*entry)) for entry in entries)
        return next((diff.data for diff in diffs if plan.id in diff.cause_ids), None)

    def wait_until_handled(
        self, service: str, stream: Stream[Event], position: bytes, timeout: float
    ) -> bool:
        """Wait for a service to ack an entry, unless it is not running. Returns whether it did."""
        deadline = monotonic() + timeout
        while not self.has_handled(service, stream.key(self.fab), position):
            if self.status_of(service) is None or monotonic() > deadline:
                return False
            sleep(0.02)
        return True

    def has_handled(self, service: str, stream_key: str, position: bytes) -> bool:
        """Whether a service has acked the entry at a position of a stream."""
        return any(
            group["name"] == service.encode()
            and order_of(group["last-delivered-id"]) >= order_of(position)
            and not self.redis.xpending_range(stream_key, service, "-", position, 1)
            for group in self.redis.xinfo_groups(stream_key)
        )
