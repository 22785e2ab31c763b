"""One step of a service: handle a batch, publish if that is due, and commit it all at once."""

import asyncio
from collections.abc import Iterator, Mapping
from datetime import timedelta
from time import monotonic
from typing import NamedTuple

import structlog
from pydantic import ValidationError

from fabstaff.errors import InputError, explain, list_some
from fabstaff.events.envelope import Event
from fabstaff.events.outputs import EventRejected, Rejection
from fabstaff.fab.limits import EVENT_BYTES
from fabstaff.streams.catalog import MOVES, Entry, Stream
from fabstaff.streams.runtime import counters
from fabstaff.streams.runtime.delivery_state import Deduplicator, DeliveryState, PoisonCandidate
from fabstaff.streams.runtime.recorder import Recorder
from fabstaff.streams.runtime.store import Batch, Commit, Store
from fabstaff.streams.service import Cause, OutputDeferredError, PendingOutput, Service

log = structlog.get_logger()

_LOGGED_CAUSES = 8  # the latest; the event itself has them all
_RETRY_SECONDS = 60
_MOST_TRIES = 3
_KEPT_OF_AN_OVERSIZED_ENTRY = 10_000


class HandlerError(Exception):
    """A bug in a service, which may have left its state in memory half changed."""


class RestartReason(NamedTuple):
    """Why this process started over from Redis."""

    reason: str
    is_a_bug: bool


class Worker:
    """Drives a service step by step, and commits the result of each step."""

    def __init__(
        self, service: Service, store: Store, stored: Mapping[str, bytes], retention: timedelta
    ) -> None:
        self._service, self._store, self._clock = service, store, service.clock
        self._delivery, self._seen = DeliveryState.restore(stored), Deduplicator(stored, retention)
        self._recorder = Recorder(service, stored)
        self._first_cause = self._last_cause = self._clock.monotonic()
        self._failure, self._retry_at = "", 0.0
        self._may_crash_on_publish = bool(self._delivery.causes)
        """Whether the last run ended with an output pending, and so may have died computing it."""
        self._lacking = service.waiting_for()
        """Kept here, since the heartbeat asks for the status while the service is in mid-step."""
        if (tries := self._delivery.fatal_tries) >= _MOST_TRIES:
            self._fail(f"working out what to publish ended the process {tries} times")

    @property
    def failed_to_recover(self) -> bool:
        """Whether the last recovery failed. Entries are then retried singly, to find the cause."""
        return self._delivery.suspect is not None

    @property
    def has_pending_output(self) -> bool:
        return bool(self._delivery.causes) and not self.status

    @property
    def status(self) -> str:
        """Why the service is not publishing; empty when all is well."""
        if self._lacking:
            return f"is waiting for {self._lacking}"
        return self._failure if self._clock.monotonic() < self._retry_at else ""

    def close(self) -> None:
        self._service.close()

    async def recover(self, batch: Batch, restart: RestartReason | None) -> None:
        """Handle entries that an earlier run did not commit. One of them may have crashed it.

        The attempt is stored before it is made, so that it counts even if the process dies of it.
        """
        entry, before = batch.entries[0], self._delivery.suspect
        place = batch.stream.name, entry.id.decode()
        tries = before.tries if before and (before.stream, before.entry_id) == place else 0
        if tries and restart and not restart.is_a_bug:  # Redis failed, and not the entry
            tries -= 1
        if tries < _MOST_TRIES:
            self._delivery.suspect = PoisonCandidate(
                stream=place[0], entry_id=place[1], tries=tries + 1
            )
            await self._commit(Commit())
            self._delivery.suspect, commit = None, Commit(acks=batch)
            await self._take(batch, commit)
            await self._commit(commit)  # without publishing, so that a death there blames no entry
            self._may_crash_on_publish = True
        else:
            self._delivery.suspect = None
            reason = restart.reason if restart else f"it ended the process {tries} times"
            commit = Commit(Batch(batch.stream, [entry]))
            self._reject(batch.stream, entry, reason, commit)
            await self._commit(commit)

    async def step(self, batch: Batch | None) -> None:
        """Handle a batch if there is one, publish if that is due, and commit."""
        commit = Commit(acks=batch)
        if batch:
            await self._take(batch, commit)
        if not self._delivery.causes and (cause := self._service.on_tick(self._clock.now())):
            self._add_causes([cause])
        self._lacking = self._service.waiting_for()
        if self.has_pending_output and await self._time_to_publish(
            len(batch.entries) if batch else 0
        ):
            if self._may_crash_on_publish:
                self._delivery.fatal_tries += 1
                await self._commit(commit)
                self._delivery.fatal_tries, self._may_crash_on_publish, commit = 0, False, Commit()
            await self._publish(commit)
        await self._commit(commit)

    async def _commit(self, commit: Commit) -> None:
        for part in self._service, self._delivery, self._seen, self._recorder:
            commit.state |= part.pop_dirty_fields()
        if commit.acks or commit.state or commit.outputs or commit.log:
            await self._store.commit(commit)
        if commit.acks:
            counters.ENTRIES.labels(commit.acks.stream.name).inc(len(commit.acks.entries))
        counters.REJECTED.inc(len(commit.dead))
        counters.PUBLISHED.inc(len(commit.outputs))
        for event in commit.outputs:
            _log_event("published", event)

    async def _take(self, batch: Batch, commit: Commit) -> None:
        entries = self._left_to_handle(batch)
        try:
            # In a thread, so that the next batch is read meanwhile, and no connection times out.
            while await asyncio.to_thread(self._handle_until_due, batch.stream, entries, commit):
                await self._publish(commit)
        except Exception as error:
            raise HandlerError(_reason(error)) from error

    def _left_to_handle(self, batch: Batch) -> Iterator[Entry]:
        if not self._service.handle_in_bulk(batch.stream, batch.entries):
            yield from batch.entries

    def _handle_until_due(
        self, stream: Stream[Event], entries: Iterator[Entry], commit: Commit
    ) -> bool:
        """Handle entries until one needs an answer of its own. Returns False after the last."""
        for entry in entries:
            if cause := self._handle(stream, entry, commit):
                self._add_causes([cause])
                if self._service.answers_each_event:
                    return True
        self._add_causes(self._service.finish_batch())
        return False

    def _handle(self, stream: Stream[Event], entry: Entry, commit: Commit) -> Cause | None:
        try:
            event = stream.parse(entry)
            if stream is MOVES:  # too many to log, and a repeat of a move is harmless
                return self._service.handle(event)
            cause = self._handle_once(event)
        except (InputError, ValidationError) as error:
            self._reject(stream, entry, _reason(error), commit)
            return None
        if cause and self._recorder.records(stream):
            commit.log.append(self._recorder.handled(entry, event, cause))
        return cause

    def _reject(self, stream: Stream[Event], entry: Entry, reason: str, commit: Commit) -> None:
        service, event_id, oversized = self._service.name, entry.event_id, entry.size > EVENT_BYTES
        log.warning("rejected", stream=stream.name, event_id=event_id, reason=reason)
        rejection = Rejection(
            stream=stream.name,
            entry_id=entry.id.decode(),
            entry=entry.text[: _KEPT_OF_AN_OVERSIZED_ENTRY if oversized else None],
            truncated=oversized,
            reason=reason,
            service=service,
        )
        causes = [event_id] if event_id else []
        commit.dead.append(EventRejected.of(rejection, service, causes, epoch=self._store.epoch))
        if self._recorder.records(stream):
            commit.log.append(self._recorder.refused(entry, reason))

    def _handle_once(self, event: Event) -> Cause | None:
        if (key := Deduplicator.idempotency_key(event)) in self._seen:
            _log_event("ignored a repeat", event)
            return None
        cause = self._service.handle(event)
        self._seen.add(key)
        _log_event("handled", event)
        return cause

    def _add_causes(self, causes: list[Cause]) -> None:
        if not causes:
            return
        self._last_cause, self._retry_at = self._clock.monotonic(), 0
        if not self._delivery.causes:
            self._first_cause = self._last_cause
        self._delivery.add_causes(causes)

    async def _time_to_publish(self, in_hand: int) -> bool:
        """Whether the service is ready, is not paused, and has no more input waiting.

        An output that further input outdates at once would still move people.
        """
        now = self._clock.monotonic()
        pending = PendingOutput(
            self._delivery.causes, now - self._first_cause, now - self._last_cause
        )
        if not self._service.ready(pending):
            return False
        backlog = await self._store.input_backlog()
        return sum(backlog.unhandled.values()) <= in_hand and not backlog.paused

    async def _publish(self, commit: Commit) -> None:
        service, causes = self._service, self._delivery.causes
        clauses = dict.fromkeys(clause for cause in causes for clause in cause.why.split(" and "))
        because = list_some(list(clauses), most=5, separator=" and ")
        ids = list(dict.fromkeys(each for cause in causes for each in cause.ids))
        started = monotonic()
        try:
            data = await asyncio.to_thread(service.produce, because)
        except OutputDeferredError:
            return
        except Exception as error:
            self._fail(_reason(error), causes=ids[-_LOGGED_CAUSES:])
            return
        counters.PRODUCING.observe(monotonic() - started)
        output = None
        if data is not None:
            kind = service.output.events[0]
            output = kind.of(data, service.name, ids, because, self._store.epoch)
            commit.outputs.append(output)
        commit.log += self._recorder.produced(causes, output)
        commit.snapshot |= service.snapshot_fields()
        self._delivery.causes = []

    def _fail(self, reason: str, **facts: object) -> None:
        """Report a failure and retry later. The causes stay pending, and input is still read."""
        self._failure = f"failed: {reason}"
        self._retry_at = self._clock.monotonic() + _RETRY_SECONDS
        log.error("could not publish", reason=self._failure, **facts)


def _log_event(what: str, event: Event) -> None:
    log.info(what, type=event.type, event_id=event.id, causes=event.cause_ids[-_LOGGED_CAUSES:])


def _reason(error: Exception) -> str:
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, ValidationError):
        return explain(error)
    log.error("a fault in fabstaff", exc_info=error)
    return f"a fault in fabstaff: {error!r}"
