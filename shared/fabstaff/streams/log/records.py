"""What the `log` stream stores: a record for each input, and one for each output's effects."""

import zlib
from datetime import datetime
from typing import Literal, Self

from pydantic import TypeAdapter

from fabstaff.fab.values import ValueObject
from fabstaff.shifts.operator_effects import OperatorEffect
from fabstaff.streams.catalog import Entry

FORMAT = b"1"

UNVERIFIED = "unverified"
"""The `via` of an input whose `by` is only the `source` that it claims."""

_EFFECTS = TypeAdapter(list[OperatorEffect])


class Signature(ValueObject):
    """Who entered something, and when."""

    time: datetime | None = None
    """In a record, null stands for the time at which the record was appended."""
    by: str = ""
    via: str = ""


class Record(Signature):
    """One entry of the stream.

    The causes of an `output` are its service's records since that service's previous `output`,
    and the causes of the records that it names in `after`. So neither the cap on an event's
    `causes` nor a sender who reuses an id can put an effect in the wrong place.
    """

    sender: str | None = None
    """The sender's id on the roster, if they have one."""
    kind: Literal["input", "automatic", "output"] = "input"
    service: str = ""
    """Empty for what has no effects: a refused input, or the act of a command."""
    type: str
    id: str = ""
    """The event's id, if another service reads the event and may name it in `after`."""
    after: list[str] = []
    what: str = ""
    facts: dict[str, str] = {}
    """The days, center and crew that the input gave, for its operator to see."""
    operators: list[str] = []
    """The operators that the input is about, or those that the output has effects on."""
    refused: str | None = None
    entered: Signature | None = None

    @property
    def own(self) -> bool:
        """Whether the sender is one of the operators that it is about."""
        return self.sender in self.operators

    @classmethod
    def of(cls, entry: Entry) -> Self:
        """The record in an entry, or one which says that the entry cannot be read."""
        try:
            if entry.fields[b"format"] == FORMAT:
                return cls.model_validate_json(entry.fields[b"record"])
            problem = "is from a later release"
        except (KeyError, ValueError):
            problem = "is damaged"
        return cls(type="fabstaff.log.unreadable", what=f"entry {entry.id.decode()} {problem}")

    def fields(self, effects: list[OperatorEffect] | None = None) -> dict[bytes, bytes]:
        """The fields of the record's entry. Effects are much alike, so they compress well."""
        fields = {
            b"format": FORMAT,
            b"record": self.model_dump_json(exclude_defaults=True).encode(),
        }
        if effects:
            dumped = _EFFECTS.dump_json(
                effects, exclude_defaults=True, exclude_computed_fields=True
            )
            fields[b"effects"] = zlib.compress(dumped)
        return fields


def effects_in(entry: Entry) -> list[OperatorEffect]:
    stored = entry.fields.get(b"effects")
    return _EFFECTS.validate_json(zlib.decompress(stored)) if stored else []


def in_words(event_type: str) -> str:
    """An event's type as words, such as "operator pinned"."""
    return event_type.removeprefix("fabstaff.").replace(".", " ").replace("_", " ")
