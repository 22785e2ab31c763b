"""One step of a service: handle a batch, publish if that is due, and commit it all at once."""

import asyncio
from collections import Counter
from collections.abc import Mapping
from datetime import UTC, datetime
from hashlib import blake2b
from time import monotonic

import structlog
from pydantic import ValidationError

from fabstaff.errors import InputError, explain, list_some
from fabstaff.events.envelope import Event
from fabstaff.events.outputs import EventRejected, Rejection
from fabstaff.streams.catalog import MOVES, Entry, Stream
from fabstaff.streams.service import MOST_CAUSES_OF_A_KIND, Cause, Due, NotYetError, Service, State
from fabstaff.streams.store import Batch, Commit, Store

log = structlog.get_logger()

_REMEMBERED_EVENTS = 200
_LOGGED_CAUSES = 8  # the latest; the event itself has them all
_RETRY_SECONDS = 60


class _Ledger(State):
    causes: list[Cause] = []
    """Of the next output. They are stored, since their events are acked before it is out."""
    handled: list[str] = []
    """Digests of the latest events, so that a sender's retry is not applied twice."""


class Worker:
    def __init__(self, service: Service, store: Store, stored: Mapping[str, bytes]) -> None:
        self._service, self._store = service, store
        self._ledger = _Ledger.restore(stored)
        self._first_cause = self._last_cause = monotonic()
        self._failure, self._retry_at = "", 0.0

    @property
    def owes_output(self) -> bool:
        return bool(self._ledger.causes) and not self.status

    @property
    def status(self) -> str:
        """Why the service is not publishing; empty when all is well."""
        if lacking := self._service.waiting_for():
            return f"is waiting for {lacking}"
        return self._failure if monotonic() < self._retry_at else ""

    def close(self) -> None:
        self._service.close()

    async def step(self, batch: Batch | None) -> None:
        commit = Commit(acks=batch)
        if batch:
            await self._take(batch, commit)
        if not self._ledger.causes and (cause := self._service.watch_clock(datetime.now(UTC))):
            self._owe([cause])
        if self.owes_output and await self._time_to_publish(len(batch.entries) if batch else 0):
            await self._publish(commit)
        commit.state = self._service.take_changes() | self._ledger.take_changes()
        if batch or commit.state or commit.outputs:
            await self._store.commit(commit)
        for event in commit.outputs:
            _log_event("published", event)

    async def _take(self, batch: Batch, commit: Commit) -> None:
        for entry in batch.entries:
            if cause := self._handle(batch.stream, entry, commit):
                self._owe([cause])
                if self._service.answers_each_event:
                    await self._publish(commit)
        self._owe(self._service.finish_batch())

    def _handle(self, stream: Stream[Event], entry: Entry, commit: Commit) -> Cause | None:
        try:
            event = stream.parse(entry)
            if stream is MOVES:  # too many to log, and a repeat of a move is harmless
                return self._service.handle(event)
            return self._handle_once(event)
        except Exception as error:
            commit.dead.append(self._dead_letter(stream, entry, _reason(error)))
            return None

    def _dead_letter(self, stream: Stream[Event], entry: Entry, reason: str) -> EventRejected:
        service, entry_id, event_id = self._service.name, entry.id.decode(), entry.event_id
        log.warning("rejected", stream=stream.name, event_id=event_id, reason=reason)
        rejection = Rejection(
            stream=stream.name, entry_id=entry_id, entry=entry.text, reason=reason, service=service
        )
        return EventRejected.of(rejection, service, causes=[event_id] if event_id else [])

    def _handle_once(self, event: Event) -> Cause | None:
        # With the data, since a sender that reuses its ids would otherwise lose events unseen.
        essence = event.model_dump_json(include={"source", "id", "type", "data"})
        digest = blake2b(essence.encode(), digest_size=8).hexdigest()
        if digest in self._ledger.handled:
            _log_event("ignored a repeat", event)
            return None
        cause = self._service.handle(event)
        self._ledger.handled = [*self._ledger.handled, digest][-_REMEMBERED_EVENTS:]
        _log_event("handled", event)
        return cause

    def _owe(self, causes: list[Cause]) -> None:
        if not causes:
            return
        self._last_cause, self._retry_at = monotonic(), 0
        if not self._ledger.causes:
            self._first_cause = self._last_cause
        kept, later = [], Counter[str]()
        for cause in reversed(self._ledger.causes + causes):
            later[cause.why] += 1
            if later[cause.why] <= MOST_CAUSES_OF_A_KIND:
                kept.append(cause)
        self._ledger.causes = kept[::-1]

    async def _time_to_publish(self, in_hand: int) -> bool:
        """Not while input waits: an output that is out of date at once would still move people."""
        now = monotonic()
        due = Due(self._ledger.causes, now - self._first_cause, now - self._last_cause)
        if not self._service.ready(due):
            return False
        survey = await self._store.survey()
        return survey.unhandled <= in_hand and not survey.held

    async def _publish(self, commit: Commit) -> None:
        service, causes = self._service, self._ledger.causes
        clauses = dict.fromkeys(clause for cause in causes for clause in cause.why.split(" and "))
        because = list_some(list(clauses), most=5, separator=" and ")
        ids = list(dict.fromkeys(each for cause in causes for each in cause.ids))
        try:
            # In a thread, so that the heartbeat and the connections outlive a long computation.
            data = await asyncio.to_thread(service.produce, because)
        except NotYetError:
            return
        except Exception as error:
            # The causes stay owed. The input that puts this right can still come in.
            self._failure = f"failed: {_reason(error)}"
            self._retry_at = monotonic() + _RETRY_SECONDS
            log.error("could not publish", reason=self._failure, causes=ids[-_LOGGED_CAUSES:])
            return
        if data is not None:
            commit.outputs.append(service.output.events[0].of(data, service.name, ids, because))
        self._ledger.causes = []


def _log_event(what: str, event: Event) -> None:
    log.info(what, type=event.type, event_id=event.id, causes=event.cause_ids[-_LOGGED_CAUSES:])


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ValidationError):
        return explain(error)
    log.error("a fault in fabstaff", exc_info=error)
    return f"a fault in fabstaff: {error!r}"
