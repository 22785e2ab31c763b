"""Running a service: recover, subscribe, work, and start over from Redis after any fault."""

import asyncio
import logging
import signal
from contextlib import AsyncExitStack, closing, suppress
from time import monotonic
from typing import Any

import structlog
from faststream.redis import RedisBroker
from redis.exceptions import AuthenticationError, RedisError

from fabstaff.errors import FabstaffError
from fabstaff.streams.inbox import Inbox
from fabstaff.streams.service import Service
from fabstaff.streams.store import ALIVE_SECONDS, OutOfStepError, Store
from fabstaff.streams.worker import Worker

log = structlog.get_logger()
_broker_log = logging.getLogger(__name__)  # FastStream's own logger writes to stdout
# A stop cancels the subscribers, which is no error: what they had read stays pending.
_broker_log.addFilter(lambda r: not (r.exc_info and r.exc_info[0] is asyncio.CancelledError))

_EAGER_SECONDS = 0.05  # between looks while an output is owed
_IDLE_SECONDS = 0.25
_STALL_SECONDS = 8  # longer than FastStream's pause after a failed read
_RECONNECT_SECONDS = 1


def run(service: type[Service], redis_url: str, fab: str) -> None:
    """Serve until SIGINT or SIGTERM, which let the step in hand finish."""

    async def main() -> None:
        stop = asyncio.Event()
        for number in signal.SIGINT, signal.SIGTERM:
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
        await serve(service, redis_url, fab, stop)

    asyncio.run(main())


async def serve(service: type[Service], redis_url: str, fab: str, stop: asyncio.Event) -> None:
    structlog.contextvars.bind_contextvars(service=service.name, fab=fab)
    while not stop.is_set():
        try:
            await _session(service, redis_url, fab, stop)
        except AuthenticationError as error:
            raise FabstaffError(f"Redis refused the login: {error}") from None
        except (RedisError, OSError, OutOfStepError) as error:
            # Redis holds only whole steps, so reading it again is all the recovery there is.
            log.warning("starting over from Redis", reason=str(error))
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _RECONNECT_SECONDS)
    log.info("stopped")


async def _session(service: type[Service], redis_url: str, fab: str, stop: asyncio.Event) -> None:
    broker = RedisBroker(redis_url, logger=_broker_log, apply_types=False, graceful_timeout=None)
    async with AsyncExitStack() as stack:
        stack.push_async_callback(broker.stop)
        redis: Any = await broker.connect()
        store = Store(redis, fab, service)
        await store.create_groups()
        worker = stack.enter_context(closing(await _restore(service, fab, store)))
        inbox = Inbox(broker, store, fab, service)
        heartbeat = asyncio.create_task(_beat(store, worker))
        stack.callback(heartbeat.cancel)
        async for batch in inbox.pending():
            await worker.step(batch)
        await broker.start()
        log.info("started")
        await _work(worker, inbox, store, stop)
        heartbeat.cancel()
        await store.show_stopped()


async def _restore(service: type[Service], fab: str, store: Store) -> Worker:
    stored = await store.load()
    return Worker(service(fab, stored), store, stored)


async def _work(worker: Worker, inbox: Inbox, store: Store, stop: asyncio.Event) -> None:
    last_progress = monotonic()
    while not stop.is_set():
        batch = await inbox.next(_EAGER_SECONDS if worker.owes_output else _IDLE_SECONDS)
        # A reply lost with its connection leaves entries that FastStream will not read again.
        if batch or not (await store.survey()).unhandled:
            last_progress = monotonic()
        elif monotonic() - last_progress > _STALL_SECONDS:
            raise OutOfStepError("entries are waiting and none arrives")
        await worker.step(batch)


async def _beat(store: Store, worker: Worker) -> None:
    shown, renew_at = None, 0.0
    while True:
        if worker.status != shown or monotonic() > renew_at:
            shown, renew_at = worker.status, monotonic() + ALIVE_SECONDS / 4
            with suppress(RedisError):  # the worker meets the same fault, and deals with it
                await store.show_alive(shown)
        await asyncio.sleep(_IDLE_SECONDS)
