"""Making the log's records of one service, which go in the same commits as its acks."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from hashlib import blake2b
from typing import Any

from pydantic_core import from_json

from fabstaff.events.envelope import Event
from fabstaff.events.floor import OperatorErased
from fabstaff.fab import limits
from fabstaff.fab.personal_details import ERASED, PERSON_KEYS
from fabstaff.streams.catalog import CONFIG, INPUTS, MOVES, Entry, Sender, Stream, time_of
from fabstaff.streams.log.own_words import FACTS
from fabstaff.streams.log.records import UNVERIFIED, Record, Signature, in_words
from fabstaff.streams.service import Cause, Changes, Service

_AHEAD = "ahead:"
_KEPT_WHEN_DUE = timedelta(days=7)  # in case the services are down on the day
_AUTOMATIC = {"clock": "fabstaff.time.passed", "moves": "fabstaff.moves.completed"}

Fields = dict[bytes, bytes]


class _Dated(Signature):
    """Who entered a change that is dated ahead, with their id on the roster for an erasure."""

    sender: str | None = None


class Recorder:
    """Makes records, and remembers who entered each change that is dated ahead."""

    def __init__(self, service: Service, stored: Mapping[str, bytes]) -> None:
        self._service = service
        self._ahead = {
            name: _Dated.model_validate_json(value)
            for name, value in stored.items()
            if name.startswith(_AHEAD)
        }
        self._changes: Changes = {}

    def records(self, stream: Stream[Event]) -> bool:
        """Whether this service records a stream's events. Three read the settings."""
        if stream is CONFIG:
            return self._service.name == "planner"
        return stream in INPUTS and stream is not MOVES

    def handled(self, entry: Entry, event: Event, cause: Cause) -> Fields:
        data = vars(event.data)
        operators = cause.operators or [data[name] for name in PERSON_KEYS if name in data]
        signed = _signed(entry, event.source)
        for change in cause.dated:  # an operator's own name is kept out of the state
            by = "the operator" if signed["sender"] in operators else signed["by"]
            self._keep(_field(change), _Dated(**signed | {"by": by}))
        if isinstance(event, OperatorErased):
            for field, dated in self._ahead.items():
                if dated.sender == event.data.operator:
                    self._keep(field, _Dated(time=dated.time, by=ERASED, via=dated.via))
        given = event.data.model_dump(include=FACTS, by_alias=False)
        return Record(
            **signed,
            service=self._service.name,
            type=event.type,
            id=event.id if isinstance(event, CONFIG.events) else "",
            what=f"{cause.why} ({cause.details})" if cause.details else cause.why,
            facts={name: _fact(value) for name, value in given.items() if value},
            operators=operators,
        ).fields()

    def refused(self, entry: Entry, reason: str) -> Fields:
        """The record of an entry that may be anything at all."""
        event: Any = {}
        with suppress(ValueError):
            event = from_json(entry.text) if entry.size <= limits.EVENT_BYTES else {}
        data = event.get("data") if isinstance(event, dict) else None
        kind = _text(event, "type") or "unknown"
        return Record(
            **_signed(entry, _text(event, "source") or "unknown"),
            type=kind,
            what=in_words(kind),
            operators=list(filter(None, (_text(data, name) for name in PERSON_KEYS))),
            refused=reason[: limits.LABEL_LENGTH],
        ).fields()

    def produced(self, causes: Sequence[Cause], output: Event | None) -> list[Fields]:
        """The records of the causes that are no events, and then that of the output."""
        service, automatic = self._service, {c.why: c for c in causes if c.origin in _AUTOMATIC}
        records = [
            Record(
                kind="automatic",
                service=service.name,
                type=_AUTOMATIC[cause.origin],
                by=cause.origin,
                via="fabstaff",
                what=cause.why,
                operators=cause.operators,
                entered=self._ahead.get(_field(cause.dated[0])) if cause.dated else None,
            ).fields()
            for cause in automatic.values()
        ]
        self._forget_past_days()
        last = Record(
            kind="output",
            service=service.name,
            type=service.output.events[0].type_name(),
            id=output.id if output else "",
            after=[cause.ids[0] for cause in causes if cause.origin == "passed on"],
            operators=sorted({effect.operator for effect in service.effects}),
        )
        is_needed = records or output or service.effects
        return [*records, last.fields(service.effects)] if is_needed else []

    def _keep(self, field: str, dated: _Dated) -> None:
        self._ahead[field], self._changes[field] = dated, dated.model_dump_json().encode()

    def _forget_past_days(self) -> None:
        past = datetime.now(UTC) - _KEPT_WHEN_DUE
        earlier = f"{_AHEAD}{past.date()}"
        for name, signed in list(self._ahead.items()):
            if name < earlier and signed.time and signed.time < past:
                del self._ahead[name]
                self._changes[name] = None

    def pop_dirty_fields(self) -> Changes:
        changes, self._changes = self._changes, {}
        return changes


def _signed(entry: Entry, source: str) -> dict[str, Any]:
    by, via, operator = entry.sender or Sender(source, UNVERIFIED)
    return {"time": time_of(entry.id), "by": by, "via": via, "sender": operator}


def _field(change: str) -> str:
    """The state's field for one of `Cause.dated`, which begins with its day and names nobody."""
    return f"{_AHEAD}{change[:10]}:{blake2b(change.encode(), digest_size=8).hexdigest()}"


def _fact(value: object) -> str:
    return ", ".join(value) if isinstance(value, list) else str(value)


def _text(holder: object, name: str) -> str:
    value = holder.get(name) if isinstance(holder, dict) else None
    return value[: limits.NAME_LENGTH] if isinstance(value, str) else ""
