"""FastStream's subscribers, brought into one queue so that a service sees one batch at a time."""

import asyncio
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import suppress
from time import monotonic
from typing import Any

from faststream import AckPolicy, StreamMessage
from faststream.redis import RedisBroker, StreamSub

from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import FIELD, Entry, Stream
from fabstaff.streams.runtime.store import Batch, OutOfStepError, Store
from fabstaff.streams.service import Service

# An event holds one move or thousands. So the first read is small, and while there is a backlog
# each further read asks for as many entries of the size just seen as fit the budget.
_FIRST_READ = 8
_LARGEST_READ = 2_000
_BYTES_PER_READ = 1_000_000
_BLOCK_MS = 1_000  # well under redis-py's socket timeout
_CHECK_SECONDS = 0.2
_STALL_SECONDS = 8  # longer than FastStream's pause after a failed read


class BatchReader:
    """Reads all of a service's input streams, one batch at a time."""

    def __init__(self, broker: RedisBroker, store: Store, fab: str, service: type[Service]) -> None:
        self._store, self._streams = store, service.inputs
        self._queue = asyncio.Queue[Batch](maxsize=1)
        # This clock runs only in `next`, so that a long step is not taken for a stall.
        self._waited = self._checked_at = 0.0
        self._flowed_at = dict.fromkeys(service.inputs, 0.0)
        for stream in service.inputs:
            source = StreamSub(
                stream.key(fab),
                group=service.name,
                consumer=service.name,
                batch=True,
                max_records=_FIRST_READ,
                polling_interval=_BLOCK_MS,
            )
            subscribe = broker.subscriber(
                stream=source, ack_policy=AckPolicy.MANUAL, parser=_unparsed, decoder=_entries
            )
            subscribe(self._receiver(stream))

    async def pending(self, singly: bool) -> AsyncIterator[Batch]:
        """The batches that an earlier run received and did not commit, which FastStream skips.

        Each batch must be committed before the next is asked for.
        """
        for stream in self._streams:
            count = _FIRST_READ
            while entries := await self._store.claim_pending(stream, 1 if singly else count):
                yield Batch(stream, entries)
                count = _next_count(entries)

    async def next(self, timeout: float) -> Batch | None:
        """The next batch, or None if none arrives within `timeout` seconds."""
        batch, started = None, monotonic()
        with suppress(TimeoutError):
            async with asyncio.timeout(timeout):
                batch = await self._queue.get()
        self._waited += monotonic() - started
        if batch:
            self._flowed_at[batch.stream] = self._waited
        if self._waited - self._checked_at > _CHECK_SECONDS:
            await self._check_flow()
        return batch

    async def _check_flow(self) -> None:
        """Raise OutOfStepError if entries are waiting and none arrives.

        FastStream never re-reads entries that went to a lost connection or a paused replica.
        """
        self._checked_at = self._waited
        for stream, unhandled in (await self._store.input_backlog()).unhandled.items():
            if not unhandled:
                self._flowed_at[stream] = self._waited
            elif self._waited - self._flowed_at[stream] > _STALL_SECONDS:
                raise OutOfStepError(f"entries are waiting in {stream.name} and none arrives")

    def _receiver(self, stream: Stream[Event]) -> Callable[[list[Entry]], Awaitable[None]]:
        async def receive(entries: list[Entry]) -> None:
            count = _FIRST_READ
            while entries:
                await self._queue.put(Batch(stream, entries))
                if len(entries) < count:
                    return
                count = _next_count(entries)
                entries = await self._store.read_new(stream, count)

        return receive


def _next_count(entries: list[Entry]) -> int:
    largest = max(len(entry.fields.get(FIELD, b"")) for entry in entries)
    return min(_BYTES_PER_READ // (largest + 1) + 1, 4 * len(entries), _LARGEST_READ)


async def _unparsed(message: Any) -> StreamMessage[Any]:
    """A parser that decodes nothing. FastStream's own would fail a batch for one bad entry."""
    return StreamMessage(raw_message=message, body=b"")


async def _entries(message: StreamMessage[Any]) -> Any:
    return list(map(Entry, message.raw_message["message_ids"], message.raw_message["data"]))
