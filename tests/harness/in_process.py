"""The services in a thread of the test's process, on a real server, with a clock of the test's."""

import asyncio
import os
from contextlib import suppress
from functools import partial
from pkgutil import resolve_name
from threading import Thread

from fabstaff.streams.admin.retention import Retention
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.runtime.runner import ServiceRunner
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_notifier.endpoints import endpoints_of
from fabstaff_notifier.webhooks import deliver
from tests.harness.clock import ManualClock
from tests.harness.commands import in_this_process
from tests.harness.system import System
from tests.harness.waiting import LIMIT_SECONDS


class InProcessSystem(System):
    """Time passes for the services only during `until`, `answer`, `drain` and commands."""

    def __init__(self, redis, url, name):
        super().__init__(redis, url, name)
        self.clock, self._loop, self._running = ManualClock(), asyncio.new_event_loop(), {}
        self._thread = Thread(target=self._loop.run_forever, daemon=True)

    def __enter__(self):
        self._thread.start()
        return self

    def __exit__(self, *_):
        try:
            self._call(self._end_all())
        finally:
            self._loop.call_soon_threadsafe(self._loop.stop)
            self._thread.join()
            self._loop.close()

    def start(self, *names):
        for name in names or SERVICES:
            if name not in self._running:
                self.start_as(resolve_name(SERVICES[name]))

    def start_as(self, service):
        """Start a service from its class, which may be a test's own."""
        endpoints = endpoints_of(self.name, os.environ.get("FABSTAFF_WEBHOOKS", "[]"))
        tasks = [partial(deliver, each) for each in endpoints if service.name == "notifier"]
        server = RedisLocator(self.url)
        runner = ServiceRunner(service, server, self.name, Retention(), None, tasks, self.clock)

        async def begin():
            self._running[service.name] = runner, asyncio.create_task(runner.serve())

        self._call(begin())

    def stop(self, name):
        """End a service as SIGTERM does."""

        async def end(runner, task):
            runner.stop()
            await task

        self._call(end(*self._running.pop(name)))

    def kill(self, name):
        """End a service wherever it is. Its lease is removed, to save the wait until it expires."""
        self._call(_cancel(self._running.pop(name)[1]))
        self.redis.delete(self.key(f"lease:{name}"))

    def until(self, condition):
        def checked():
            for _, task in list(self._running.values()):
                assert not task.done(), f"a service has ended: {task.exception()!r}"
            return condition()

        with self.clock.running():
            return super().until(checked)

    def command(self, arguments):
        with self.clock.running():
            return in_this_process(arguments, {"FABSTAFF_REDIS_URL": self.url})

    def _call(self, coroutine):
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(LIMIT_SECONDS)

    async def _end_all(self):
        await asyncio.gather(*(_cancel(task) for _, task in self._running.values()))
        leftovers = asyncio.all_tasks() - {asyncio.current_task()}
        await asyncio.gather(*map(_cancel, leftovers), return_exceptions=True)
        await self._loop.shutdown_default_executor()


async def _cancel(task):
    while not task.done():  # a time-out that fires at the same moment can swallow a cancellation
        task.cancel()
        await asyncio.wait([task], timeout=1)
    with suppress(asyncio.CancelledError):
        task.result()
