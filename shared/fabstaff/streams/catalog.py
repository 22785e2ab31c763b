"""A fab's streams and keys, and what an entry looks like."""

import json
from functools import cached_property
from typing import Annotated, Any, Generic, NamedTuple, TypeVar, get_args

from pydantic import Field, TypeAdapter, ValidationError

from fabstaff.errors import InputError, describe, list_some
from fabstaff.events import inputs, outputs
from fabstaff.events.envelope import Event
from fabstaff.fab.values import Model

FIELD = b"__data__"

E = TypeVar("E", bound=Event, covariant=True)


def key(fab: str, name: str) -> str:
    """The braces keep all of a fab's keys in one Redis Cluster slot."""
    return f"fabstaff:{{{fab}}}:{name}"


def state_key(fab: str, service: str) -> str:
    return key(fab, f"state:{service}")


def alive_key(fab: str, service: str) -> str:
    """Exists while the service runs, and holds what it is waiting for, if anything."""
    return key(fab, f"alive:{service}")


def hold_key(fab: str, service: str) -> str:
    """While this exists the service takes events in but publishes nothing."""
    return key(fab, f"hold:{service}")


class _Identified(Model):
    id: str


class Entry(NamedTuple):
    id: bytes
    fields: dict[bytes, bytes]

    @property
    def event_id(self) -> str | None:
        """The event's id if it has one, however wrong the rest is."""
        try:
            return _Identified.model_validate_json(self.fields.get(FIELD, b"")).id
        except ValidationError:
            return None

    @property
    def text(self) -> str:
        def decode(raw: bytes) -> str:
            return raw.decode(errors="backslashreplace")

        if FIELD in self.fields:
            return decode(self.fields[FIELD])
        return json.dumps({decode(name): decode(value) for name, value in self.fields.items()})


class Stream(Generic[E]):
    def __init__(self, name: str, *events: type[E]) -> None:
        self.name, self.events = name, events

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

    def parse(self, entry: Entry) -> E:
        if FIELD not in entry.fields:
            raise InputError(f"the entry has no field {FIELD.decode()}")
        try:
            return self._adapter.validate_json(entry.fields[FIELD])
        except ValidationError as error:
            tagged = len(self.events) > 1  # pydantic then starts each place with the type
            problems = [describe(found, found["loc"][tagged:]) for found in error.errors()]
            raise InputError(list_some(problems, separator="; ")) from None


CONFIG = Stream("config", inputs.FabConfigured)
MOVES = Stream("moves", inputs.MovesCompleted)
MIX: Stream[Event] = Stream("mix", inputs.MixChanged, inputs.DemandSupplied, inputs.ModelSupplied)
ROSTER: Stream[Event] = Stream("roster", *get_args(inputs.RosterEvent))
FORECASTS = Stream("forecasts", outputs.ForecastPublished)
PLANS = Stream("plans", outputs.PlanPublished)
DIFFS = Stream("diffs", outputs.AssignmentsChanged)
DEAD = Stream("dead", outputs.EventRejected)

INPUTS: tuple[Stream[Event], ...] = (CONFIG, MOVES, MIX, ROSTER)
OUTPUTS: tuple[Stream[Event], ...] = (FORECASTS, PLANS, DIFFS, DEAD)


def stream_of(event: Event) -> Stream[Event]:
    return next(stream for stream in INPUTS + OUTPUTS if isinstance(event, stream.events))
