"""What a service is to the delivery code: events in, state kept, one kind of event out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import ClassVar, Self

from pydantic import BaseModel, ConfigDict
from pydantic_core import from_json, to_json

from fabstaff.errors import InputError
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import FabConfigured
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject
from fabstaff.streams.catalog import Stream
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock

MOST_CAUSES_OF_A_KIND = 100
"""An output names only this many, the latest, of the events that have the same `Cause.why`."""


Changes = dict[str, bytes | None]
"""Fields of a stored hash. None deletes one."""


class State(BaseModel):
    """Stored in a Redis hash, one field to an attribute. Assigning an attribute saves it."""

    model_config = ConfigDict(extra="ignore")

    @classmethod
    def restore(cls, stored: Mapping[str, bytes]) -> Self:
        fields = {name: from_json(stored[name]) for name in cls.model_fields if name in stored}
        state = cls.model_validate(fields)
        state.model_fields_set.clear()
        return state

    def pop_dirty_fields(self) -> Changes:
        changes: Changes = {name: to_json(getattr(self, name)) for name in self.model_fields_set}
        self.model_fields_set.clear()
        return changes


class Cause(ValueObject):
    """A reason to publish."""

    ids: list[str]
    why: str
    """A clause that can follow "because"."""

    @classmethod
    def of(cls, event: Event, why: str) -> "Cause":
        return cls(ids=[event.id], why=why)

    @classmethod
    def passed_on(cls, output: Event, otherwise: str) -> "Cause":
        """Another service's output, which brings its own causes along."""
        return cls(ids=[output.id, *output.cause_ids], why=output.because or otherwise)


@dataclass(frozen=True)
class PendingOutput:
    """An output that is owed."""

    causes: list[Cause]
    since_first: float
    """Seconds since the first of the causes."""
    since_last: float


class OutputDeferredError(Exception):
    """`produce` has set off work in the background. Events go on until `ready` says it is done."""


class Service(ABC):
    """A service does no I/O. Delivery calls it from one task, and stores what it changed."""

    name: ClassVar[str]
    inputs: ClassVar[tuple[Stream[Event], ...]]
    output: ClassVar[Stream[Event]]
    answers_each_event: ClassVar[bool] = False
    """If not, all the events that are waiting get one output together."""

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        self.fab_name, self.clock = fab_name, clock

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

    def finish_batch(self) -> list[Cause]:
        """Do the work that `handle` put off because it is cheaper in bulk."""
        return []

    def on_tick(self, now: datetime) -> Cause | None:
        """A reason to publish that the time alone gives."""
        return None

    def waiting_for(self) -> str | None:
        """What the service lacks before it can publish anything."""
        return None

    def ready(self, due: PendingOutput) -> bool:
        """Whether to publish now, or give more events the time to come."""
        return True

    def close(self) -> None:  # noqa: B027
        """Abandon any work in the background."""

    def checked_settings(self, event: FabConfigured) -> FabSettings:
        if event.data.name != self.fab_name:
            raise InputError(
                f'these are the settings of "{event.data.name}", not "{self.fab_name}"'
            )
        return event.data
