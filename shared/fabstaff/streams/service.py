"""The interface of a service: it takes events in, keeps state, and publishes one kind of event."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel, ConfigDict, Field
from pydantic_core import from_json, to_json

from fabstaff.errors import InputError
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject, omitted_at
from fabstaff.shifts.operator_effects import OperatorEffect
from fabstaff.streams.catalog import Entry, Stream
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock

MOST_CAUSES_OF_A_KIND = 100
"""The most events with the same `Cause.why` that an output names. The latest are kept."""


Changes = dict[str, bytes | None]
"""Changed fields of a stored hash. A value of None deletes the field."""


class State(BaseModel):
    """A service's stored state: a Redis hash with one field for each attribute.

    Assigning an attribute saves it. Never rename one without a migration: the stored field would
    be ignored, and the attribute would silently fall back to its default.
    """

    model_config = ConfigDict(extra="ignore")

    @classmethod
    def restore(cls, stored: Mapping[str, bytes]) -> Self:
        """The state from the fields of its hash."""
        fields = {name: from_json(stored[name]) for name in cls.model_fields if name in stored}
        state = cls.model_validate(fields)
        state.model_fields_set.clear()
        return state

    def pop_dirty_fields(self) -> Changes:
        """The attributes assigned since the last call, as JSON."""
        changes: Changes = {name: to_json(getattr(self, name)) for name in self.model_fields_set}
        self.model_fields_set.clear()
        return changes


class Cause(ValueObject):
    """A reason to publish."""

    ids: list[str]
    why: str
    """A clause that can follow "because"."""
    origin: Literal["input", "passed on", "clock", "moves"] = omitted_at("input")
    """For `passed on`, another service has recorded the event that `ids` begins with."""
    details: str = Field(default="", exclude=True)
    """What the log adds to `why`."""
    operators: list[str] = omitted_at([])
    """Whom it concerns, unless the event's data names them."""
    dated: list[str] = omitted_at([])
    """The changes that an input dates ahead, or that the clock makes, each as "DAY KIND ID"."""

    @classmethod
    def of(cls, event: Event, why: str, **for_the_log: Any) -> "Cause":
        return cls(ids=[event.id], why=why, **for_the_log)

    @classmethod
    def passed_on(cls, output: Event, otherwise: str) -> "Cause":
        """The cause made of another service's output, which includes that output's own causes."""
        ids = [output.id, *output.cause_ids]
        return cls(ids=ids, why=output.because or otherwise, origin="passed on")


@dataclass(frozen=True)
class PendingOutput:
    """An output that has causes but is not published yet."""

    causes: list[Cause]
    since_first: float
    """Seconds since the first of the causes."""
    since_last: float
    """Seconds since the latest of the causes."""


class OutputDeferredError(Exception):
    """Raised by `produce` to say that it works in the background until `ready` is true again."""


class Service(ABC):
    """The logic of a service, with no I/O. The runtime calls it and stores what it changed."""

    name: ClassVar[str]
    inputs: ClassVar[tuple[Stream[Event], ...]]
    output: ClassVar[Stream[Event]]
    answers_each_event: ClassVar[bool] = False
    """Whether each event gets its own output. Otherwise all waiting events share one."""

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        self.fab_name, self.clock = fab_name, clock
        self.effects: list[OperatorEffect] = []
        """What the latest `produce` did to single operators, for the log."""

    @abstractmethod
    def handle(self, event: Event) -> Cause | None:
        """Take in an event. To reject it, raise InputError before changing anything."""

    @abstractmethod
    def produce(self, because: str) -> ValueObject | None:
        """The data of the next output, or None if there is nothing to say."""

    @abstractmethod
    def pop_dirty_fields(self) -> Changes:
        """The fields of the stored state that changed since the last call."""

    def snapshot_fields(self) -> Changes:
        """Fields for the public `current` hash, asked for after each `produce`."""
        return {}

    def handle_in_bulk(self, stream: Stream[Event], entries: Sequence[Entry]) -> bool:
        """Take in a whole batch by a faster way, or return False to be given each event singly."""
        return False

    def finish_batch(self) -> list[Cause]:
        """Do the work that `handle` put off because it is cheaper in bulk."""
        return []

    def on_tick(self, now: datetime) -> Cause | None:
        """A reason to publish that comes from the time alone, such as the start of a day."""
        return None

    def waiting_for(self) -> str | None:
        """What the service lacks before it can publish anything."""
        return None

    def ready(self, pending: PendingOutput) -> bool:
        """Whether to publish now, or give more events the time to come."""
        return True

    def close(self) -> None:  # noqa: B027
        """Abandon any work in the background."""

    def checked_settings(self, event: FabConfigured) -> FabSettings:
        """The settings in an event. Raises InputError if they are another fab's."""
        if event.data.name != self.fab_name:
            raise InputError(
                f'these are the settings of "{event.data.name}", not "{self.fab_name}"'
            )
        return event.data
