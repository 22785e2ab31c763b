"""A program that runs the services of every fab on a server, in one process.

One process starts in a fraction of the time of four, and takes up a new fab at once.
"""

import asyncio
import signal
import sys
from contextlib import suppress
from pkgutil import resolve_name

from redis import RedisError

from fabstaff.streams.client.fab_client import fabs_on
from fabstaff.streams.runtime.runner import ServiceRunner, pause
from fabstaff_cli.runtime.logs import configure_logs
from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_cli.settings import Settings

_POLL_SECONDS = 0.05


async def serve_every_fab(settings: Settings) -> None:
    """Serve until SIGTERM. A line on stdout says that the slow imports are done."""
    services, server = list(map(resolve_name, SERVICES.values())), settings.server
    stopping, runners = asyncio.Event(), list[ServiceRunner]()
    asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, stopping.set)
    print("ready", flush=True)
    async with asyncio.TaskGroup() as tasks:
        while not await pause(stopping, _POLL_SECONDS):
            with suppress(RedisError):  # the services meet the same fault, and report it
                found = await asyncio.to_thread(fabs_on, server)
                for fab in set(found) - {runner.fab for runner in runners}:
                    for service in services:
                        runners.append(
                            ServiceRunner(service, server, fab, settings.retention, None)
                        )
                        tasks.create_task(runners[-1].serve())
        for runner in runners:
            runner.stop()


if __name__ == "__main__":
    given = Settings(redis_url=sys.argv[1], log_format="text")
    configure_logs(given)
    asyncio.run(serve_every_fab(given))
