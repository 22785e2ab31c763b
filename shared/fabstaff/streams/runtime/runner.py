"""Running a service: take the lease, recover, work, and start over from Redis after any fault."""

import asyncio
import faulthandler
import logging
import signal
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from contextlib import AsyncExitStack, closing, suppress
from dataclasses import astuple, dataclass
from functools import partial
from time import monotonic
from typing import Any

import structlog
from faststream.redis import RedisBroker
from faststream.redis.exceptions import StreamGroupNotFoundError
from redis.asyncio import Redis
from redis.exceptions import AuthenticationError, RedisError, ResponseError

from fabstaff.errors import FabstaffError
from fabstaff.streams.admin.retention import Retention, note_retention, trim_streams
from fabstaff.streams.admin.server import data_loss_risks
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.epoch import EpochGuard
from fabstaff.streams.pool import check_role
from fabstaff.streams.refusals import NO_PERMISSION, code_of, refusal_of
from fabstaff.streams.runtime import counters
from fabstaff.streams.runtime.lease import LEASE_SECONDS, Lease, leave_refusal, new_instance_id
from fabstaff.streams.runtime.reader import BatchReader
from fabstaff.streams.runtime.store import OutOfStepError, Store
from fabstaff.streams.runtime.worker import HandlerError, RestartReason, Worker
from fabstaff.streams.service import Service

log = structlog.get_logger()
_broker_log = logging.getLogger(__name__)  # FastStream's own logger writes to stdout
# What its subscribers had read stays pending, and a failure of Redis is reported by `serve`.
_DEALT_WITH = asyncio.CancelledError, RedisError, StreamGroupNotFoundError
_broker_log.addFilter(lambda r: not (r.exc_info and isinstance(r.exc_info[1], _DEALT_WITH)))

_EAGER_SECONDS = 0.05  # between checks while an output is pending
_IDLE_SECONDS = 0.25
_RECONNECT_SECONDS = 1
_MAINTENANCE_SECONDS = 60
_BLOCKING_SECONDS = LEASE_SECONDS / 2  # so that a renewal that hangs leaves time for another

_Check = Callable[[], Awaitable[None]]


class PrimaryChangedError(OutOfStepError):
    """The fab is on another node now, which is ready for it."""


@dataclass(frozen=True)
class LeaseSession:
    """The period for which a replica holds the lease on one connection."""

    redis: Redis
    fab: str
    holder: str
    stop: asyncio.Event


BackgroundTask = Callable[[LeaseSession], Coroutine[Any, Any, None]]
"""A task that runs beside the working replica, and returns soon after `stop` is set."""


@dataclass
class ServiceRunner:
    """Runs one replica of a service for one fab."""

    service: type[Service]
    server: RedisLocator
    fab: str
    retention: Retention
    step_seconds: float | None
    """The longest that a step may take before it counts as an endless loop and ends the process."""
    background_tasks: Sequence[BackgroundTask] = ()
    clock: Clock = SYSTEM_CLOCK

    def __post_init__(self) -> None:
        self._me, self._guard, self._stop = new_instance_id(), EpochGuard(), asyncio.Event()
        self._restart_reason: RestartReason | None = None
        self._refusal: str | None = None
        """Why Redis last refused this replica, until the replica has caught up again."""
        self._risks: list[str] = []
        self._maintained_at = float("-inf")

    def run(self) -> None:
        """Serve until SIGINT or SIGTERM, which let the step in hand finish."""

        async def serve_until_signalled() -> None:
            for number in signal.SIGINT, signal.SIGTERM:
                asyncio.get_running_loop().add_signal_handler(number, self.stop)
            await self.serve()

        asyncio.run(serve_until_signalled())

    def stop(self) -> None:
        """Make `serve` return after the step in hand. Call this from the event loop's thread."""
        self._stop.set()

    async def serve(self) -> None:
        """Work, or stand by for the lease, until `stop` is called."""
        structlog.contextvars.bind_contextvars(service=self.service.name, fab=self.fab)
        while not self._stop.is_set():
            # Redis holds only whole steps, so reading it again is all the recovery there is.
            try:
                await self._connect_and_work()
            except AuthenticationError as error:
                raise FabstaffError(f"Redis refused the login: {error}") from None
            except (HandlerError, OutOfStepError, RedisError, OSError) as error:
                await self._start_over(error)
        log.info("stopped")

    async def _start_over(self, error: Exception) -> None:
        self._refusal = refusal_of(error)
        reason = RestartReason(self._refusal or str(error), isinstance(error, HandlerError))
        self._restart_reason = reason
        log.warning("starting over from Redis", reason=reason.reason)
        counters.RECOVERIES.inc()
        if code_of(error) == NO_PERMISSION:  # which other users cannot find out by trying
            await asyncio.to_thread(self._leave_refusal, reason.reason)
        if not isinstance(error, HandlerError | PrimaryChangedError):
            await pause(self._stop, _RECONNECT_SECONDS)

    def _leave_refusal(self, refusal: str) -> None:
        with suppress(RedisError), self.server.connect(self.fab, _BLOCKING_SECONDS) as redis:
            leave_refusal(redis, self.fab, self.service.name, refusal)

    async def _connect_and_work(self) -> None:
        url = await asyncio.to_thread(self.server.url_for, self.fab)
        broker = RedisBroker(url, logger=_broker_log, apply_types=False, graceful_timeout=None)
        async with AsyncExitStack() as stack:
            stack.push_async_callback(broker.stop)
            redis: Any = await broker.connect()
            with suppress(ResponseError):  # a proxy in front of Redis may not know HELLO
                check_role(await redis.execute_command("HELLO"))
            store = Store(redis, self.fab, self.service, self._me, self._guard)
            await store.check_format()
            blocking = await asyncio.to_thread(self.server.connect, self.fab, _BLOCKING_SECONDS)
            client = FabClient(stack.enter_context(blocking), self.fab)
            await self._maintain(client)  # before any write, since trimming may free memory
            lease = Lease(blocking, self.fab, self.service.name, self._me)
            lease.status = self._refused
            check_node = partial(self._check_node, url, lease)
            if not await self._wait_for_lease(redis, lease, check_node):
                return
            with lease.kept():
                await store.create_groups()
                await asyncio.to_thread(note_retention, client, self.service.name, self.retention)
                worker = stack.enter_context(closing(await self._restore(store)))
                lease.status = lambda: self._refused() or worker.status
                session = LeaseSession(redis, self.fab, self._me, self._stop)
                beside = [asyncio.create_task(run(session)) for run in self.background_tasks]
                beside.append(asyncio.create_task(self._keep_maintaining(client)))
                for task in beside:
                    stack.callback(task.cancel)
                with counters.WORKING.track_inprogress():
                    await self._work(broker, store, worker, check_node)
                await asyncio.wait(beside)
            lease.release()

    def _refused(self) -> str:
        """The status of a service that may hold its lease, but is refused another command."""
        return f"cannot work. {self._refusal.removesuffix('.')}" if self._refusal else ""

    async def _check_node(self, url: str, lease: Lease) -> None:
        """Raise if the node at this URL is no longer one to work on."""
        if lease.refusal:
            raise lease.refusal
        if await asyncio.to_thread(self.server.has_left, url):
            raise PrimaryChangedError("Sentinel has made another node the primary")

    async def _wait_for_lease(self, redis: Redis, lease: Lease, check_node: _Check) -> bool:
        """Stand by until this replica has the lease. Returns False if it is stopped first."""
        known = None
        while not self._stop.is_set():
            await check_node()
            await self._guard.check_epoch(redis, self.fab, self.service)
            if (holder := await asyncio.to_thread(lease.take)) == self._me:
                return True
            if holder != known:
                log.info("standing by", working=holder)
            known, self._refusal = holder, None
            await pause(self._stop, _IDLE_SECONDS)
        return False

    async def _restore(self, store: Store) -> Worker:
        stored = await store.load()
        service = await asyncio.to_thread(self.service, self.fab, stored, self.clock)
        return Worker(service, store, stored, self.retention.records)

    async def _work(
        self, broker: RedisBroker, store: Store, worker: Worker, check_node: _Check
    ) -> None:
        reader = BatchReader(broker, store, self.fab, self.service)
        async for pending in reader.pending(singly=worker.failed_to_recover):
            await self._with_watchdog(worker.recover(pending, self._restart_reason))
            if self._stop.is_set():
                return
        self._restart_reason = None
        await broker.start()
        log.info("started")
        while not self._stop.is_set():
            batch = await reader.next(
                _EAGER_SECONDS if worker.has_pending_output else _IDLE_SECONDS
            )
            await check_node()
            await self._with_watchdog(worker.step(batch))
            if not worker.has_pending_output:
                self._refusal = None

    async def _with_watchdog(self, step: Coroutine[Any, Any, None]) -> None:
        if self.step_seconds:
            faulthandler.dump_traceback_later(self.step_seconds, exit=True)
        try:
            await step
        finally:
            faulthandler.cancel_dump_traceback_later()

    async def _keep_maintaining(self, client: FabClient) -> None:
        while not await pause(self._stop, _IDLE_SECONDS):
            try:
                await self._maintain(client)
            except RedisError as error:  # the worker meets any other fault, and deals with it
                if refusal := refusal_of(error):
                    log.warning("cannot trim the streams", reason=refusal)

    async def _maintain(self, client: FabClient) -> None:
        """Every so often, trim the streams, and warn if the server has become unsafe."""
        shortest = min(astuple(self.retention)).total_seconds()
        if monotonic() - self._maintained_at < min(_MAINTENANCE_SECONDS, shortest / 4):
            return
        self._maintained_at = monotonic()
        known, self._risks = self._risks, await asyncio.to_thread(data_loss_risks, client.redis)
        for risk in self._risks:
            if risk not in known:
                log.warning(risk)
        await asyncio.to_thread(trim_streams, client, self.service, self.retention)


async def pause(stop: asyncio.Event, seconds: float) -> bool:
    """Sleep unless told to stop, and say whether that happened."""
    with suppress(TimeoutError):
        async with asyncio.timeout(seconds):
            await stop.wait()
    return stop.is_set()
