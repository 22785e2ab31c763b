"""A fab's streams and keys, and what an entry looks like."""

import json
from contextlib import suppress
from datetime import UTC, datetime
from functools import cached_property
from struct import Struct
from typing import Annotated, Any, Generic, NamedTuple, TypeVar, get_args

from pydantic import Field, TypeAdapter, ValidationError

from fabstaff.errors import InputError, describe, did_you_mean, list_some
from fabstaff.events import calls, floor, inputs, outputs
from fabstaff.events.base64_data import with_decoded_data
from fabstaff.events.envelope import Event, Label
from fabstaff.fab import limits
from fabstaff.fab.values import ValueObject

FIELD = b"__data__"

# By default FastStream publishes a mark, a version, the offsets of its headers and of the message,
# and then those two. Its own parser is slow to import, and takes a damaged envelope for a message.
_FASTSTREAM_MARK = b"\x89BIN\r\n\x1a\n"
_FASTSTREAM_PREFIX = Struct(">8xHII")

E = TypeVar("E", bound=Event, covariant=True)


def key(fab: str, name: str) -> str:
    """A Redis key of a fab. The braces keep all the fab's keys in one Redis Cluster slot."""
    return f"fabstaff:{{{fab}}}:{name}"


def state_key(fab: str, service: str) -> str:
    return key(fab, f"state:{service}")


def lease_key(fab: str, service: str) -> str:
    """The key of the hash that names a service's working replica, and any reason it is stuck."""
    return key(fab, f"lease:{service}")


def refusal_key(fab: str, service: str) -> str:
    """The key of the hash in which a service that cannot take its lease says why."""
    return key(fab, f"refusal:{service}")


def current_key(fab: str) -> str:
    """The key of the public hash with the epoch, the current plan and its position in the diffs."""
    return key(fab, "current")


def webhooks_key(fab: str) -> str:
    return key(fab, "webhooks")


def tokens_key(fab: str) -> str:
    return key(fab, "tokens")


def log_key(fab: str) -> str:
    return key(fab, "log")


def hold_key(fab: str, service: str) -> str:
    """The key that pauses publishing. While it exists, the service only takes events in."""
    return key(fab, f"hold:{service}")


def order_of(entry_id: bytes) -> tuple[int, int]:
    """An entry's id as numbers, which sort as the stream does."""
    milliseconds, _, sequence = entry_id.partition(b"-")
    return int(milliseconds), int(sequence or 0)


def time_of(entry_id: bytes) -> datetime:
    """When an entry arrived, by the server's clock."""
    return datetime.fromtimestamp(min(order_of(entry_id)[0] / 1000, 2**36), UTC)


def _unwrap(envelope: bytes) -> bytes:
    """The message in FastStream's binary envelope. Raises InputError if that is malformed."""
    if len(envelope) >= _FASTSTREAM_PREFIX.size:
        version, headers_at, message_at = _FASTSTREAM_PREFIX.unpack_from(envelope)
        if version != 1:
            raise InputError(f"the FastStream envelope has version {version}, and only 1 is known")
        if _FASTSTREAM_PREFIX.size <= headers_at < message_at <= len(envelope):
            return envelope[message_at:]
    raise InputError("the FastStream envelope is cut off or damaged")


class _Identified(ValueObject):
    id: Label


class Sender(NamedTuple):
    """Who sent an input. These are fields of its entry, where no event can overwrite them."""

    by: str
    """The name of the token or of the user."""
    via: str
    """What vouches for that name, such as `token` or `sign-in`."""
    operator: str | None = None
    """The sender's own id on the roster, if they have one."""

    @property
    def fields(self) -> list[str]:
        """The names and values that go in an entry."""
        return ["by", self.by, "via", self.via, *(("as", self.operator) if self.operator else ())]


class Entry(NamedTuple):
    """A stream entry as Redis returns it, before any validation."""

    id: bytes
    fields: dict[bytes, bytes]

    @property
    def _bare_fields(self) -> dict[bytes, bytes]:
        """The fields without FastStream's envelope, unless that is malformed."""
        if self.fields.get(FIELD, b"").startswith(_FASTSTREAM_MARK):
            with suppress(InputError):
                return self.fields | {FIELD: _unwrap(self.fields[FIELD])}
        return self.fields

    @property
    def size(self) -> int:
        fields = self._bare_fields
        return len(fields[FIELD]) if FIELD in fields else sum(map(len, fields.values()))

    @property
    def sender(self) -> Sender | None:
        """Who sent the entry, unless a program wrote it to its stream without saying."""
        by, via, operator = (
            self.fields.get(name, b"").decode(errors="replace")[: limits.LABEL_LENGTH]
            for name in (b"by", b"via", b"as")
        )
        return Sender(by, via, operator or None) if by else None

    @property
    def event_id(self) -> str | None:
        """The event's id if it has one, however wrong the rest is."""
        if self.size > limits.EVENT_BYTES:
            return None
        try:
            return _Identified.model_validate_json(self._bare_fields.get(FIELD, b"")).id
        except ValidationError:
            return None

    @property
    def text(self) -> str:
        """The entry as text for a dead letter, whatever bytes it holds."""

        def decode(raw: bytes) -> str:
            return raw.decode(errors="backslashreplace")

        if FIELD in self.fields:
            return decode(self._bare_fields[FIELD])
        return json.dumps({decode(name): decode(value) for name, value in self.fields.items()})


class Stream(Generic[E]):
    """One of a fab's streams, with the types of event that it carries."""

    def __init__(self, name: str, *events: type[E], bulky: bool = False) -> None:
        """Name a stream. A `bulky` one is large and soon out of date, so it is kept less long."""
        self.name, self.events, self.bulky = name, events, bulky

    def key(self, fab: str) -> str:
        return key(fab, self.name)

    @property
    def schema(self) -> Any:
        """The type of this stream's events."""
        first, *others = self.events
        union: Any = first
        for other in others:
            union |= other
        return Annotated[union, Field(discriminator="type")] if others else first

    @cached_property
    def _adapter(self) -> TypeAdapter[E]:
        return TypeAdapter(self.schema)

    def check_size(self, event: bytes) -> None:
        if len(event) > limits.EVENT_BYTES and self in INPUTS:
            raise InputError(
                f"the event has {len(event):,} bytes, and the limit is {limits.EVENT_BYTES:,}"
            )

    def parse(self, entry: Entry) -> E:
        """The event in an entry. Raises InputError, naming each fault, if it is invalid."""
        if (event := entry.fields.get(FIELD)) is None:
            raise InputError(f"the entry has no field {FIELD.decode()}")
        if event.startswith(_FASTSTREAM_MARK):
            event = _unwrap(event)
        self.check_size(event)
        try:
            return self._adapter.validate_json(event)
        except ValidationError as error:
            if decoded := with_decoded_data(event):
                return self.parse(Entry(entry.id, {FIELD: decoded}))
            tagged = len(self.events) > 1  # pydantic then starts each place with the type
            problems = [describe(found, found["loc"][tagged:]) for found in error.errors()]
            raise InputError(list_some(problems, separator="; ")) from None


CONFIG = Stream("config", inputs.FabConfigured)
MOVES = Stream("moves", inputs.MovesCompleted, bulky=True)
MIX: Stream[Event] = Stream("mix", inputs.MixChanged, inputs.DemandSupplied, inputs.ModelSupplied)
ROSTER: Stream[Event] = Stream(
    "roster",
    *get_args(inputs.RosterEvent),
    inputs.RosterConfirmed,
    inputs.RosterDiscarded,
    *get_args(floor.FloorEvent),
)
CALLS: Stream[Event] = Stream("calls", *get_args(calls.CallEvent))
FORECASTS = Stream("forecasts", outputs.ForecastPublished, bulky=True)
PLANS = Stream("plans", outputs.PlanPublished, bulky=True)
DIFFS = Stream("diffs", outputs.AssignmentsChanged)
SHEETS = Stream("sheets", outputs.SheetChanged)
DEAD = Stream("dead", outputs.EventRejected)

INPUTS: tuple[Stream[Event], ...] = (CONFIG, MOVES, MIX, ROSTER, CALLS)
OUTPUTS: tuple[Stream[Event], ...] = (FORECASTS, PLANS, DIFFS, SHEETS, DEAD)


def stream_of(event: Event) -> Stream[Event]:
    """The stream that carries an event."""
    return next(stream for stream in INPUTS + OUTPUTS if isinstance(event, stream.events))


def input_for(event_type: str) -> Stream[Event]:
    """The input stream for a CloudEvents `type`. Raises InputError if there is none."""
    streams = {event.type_name(): stream for stream in INPUTS for event in stream.events}
    if event_type not in streams:
        shown = event_type[: limits.NAME_LENGTH]
        raise InputError(f'type: "{shown}" is not an input.{did_you_mean(shown, streams, 0.85)}')
    return streams[event_type]
