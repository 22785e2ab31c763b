"""Child processes that stop when told to, and do not outlive this one."""

import ctypes
import os
import signal
import subprocess
import sys
from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, Pipe
from threading import Thread
from time import monotonic, sleep
from typing import Any, Self

from fabstaff.errors import FabstaffError
from fabstaff.streams.client.fab_client import FabClient

SERVICES = {
    "estimator": "fabstaff_estimator.service:Estimator",
    "planner": "fabstaff_planner.service:Planner",
    "notifier": "fabstaff_notifier.service:Notifier",
    "scheduler": "fabstaff_scheduler.service:Scheduler",
}
"""The class of each service that reads the streams."""

COUNTERS_PIPE = "_FABSTAFF_COUNTERS_PIPE"
"""The variable that gives a child the file descriptor on which to report its counters."""

_PR_SET_PDEATHSIG = 1
_GRACE_SECONDS = 30
_RESTART_SECONDS = 5
_START_SECONDS = 120

Process = subprocess.Popen[bytes]


def spawn(command: Sequence[str], **options: Any) -> Process:
    """Start a child that ignores Ctrl-C and, on Linux, is stopped if this process dies."""
    prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None

    def prepare() -> None:
        # Ctrl-C reaches the whole process group. The parent must stop its children in order.
        signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
        if prctl:
            prctl(_PR_SET_PDEATHSIG, signal.SIGTERM)

    return subprocess.Popen(command, stdin=subprocess.DEVNULL, preexec_fn=prepare, **options)


def stop(processes: Iterable[Process]) -> None:
    """Ask processes to stop and wait for them. Any that takes too long is killed."""
    processes = list(processes)
    for process in processes:
        process.terminate()
    for process in processes:
        try:
            process.wait(_GRACE_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


class Services:
    """The services of some fabs, each in a process of its own."""

    def __init__(self, redis_url: str, log_level: str, with_counters: bool = False) -> None:
        # The URL may hold a password, which a command line would show to every user.
        self._env = {
            "FABSTAFF_REDIS_URL": redis_url,
            "FABSTAFF_LOG_LEVEL": log_level,
            "FABSTAFF_METRICS_PORT": "",  # it is their parent's
            COUNTERS_PIPE: "",
        }
        self.processes: dict[tuple[str, str], Process] = {}
        self._started: dict[tuple[str, str], float] = {}
        self._with_counters = with_counters
        self.counters: dict[tuple[str, str], list[Any]] = {}
        """The Prometheus metrics that each running service last reported, if `with_counters`."""

    def keep_running(
        self, fab: str, services: Collection[str] = SERVICES, options: Sequence[str] = ()
    ) -> None:
        """Start those of a fab's services that are not running.

        The notifier brings a scheduler of its own, unless the scheduler is among them.
        """
        for service in services:
            process = self.processes.get(key := (fab, service))
            if process and (
                process.poll() is None or monotonic() - self._started[key] < _RESTART_SECONDS
            ):
                continue
            command = [sys.executable, "-P", "-m", "fabstaff_cli", "serve", service, f"--fab={fab}"]
            if service == "notifier" and "scheduler" in services:
                command.append("--no-scheduler")
            self.processes[key] = self._spawn(key, [*command, *options])
            self._started[key] = monotonic()

    def _spawn(self, key: tuple[str, str], command: list[str]) -> Process:
        env = os.environ | self._env
        if not self._with_counters or key[1] not in SERVICES:
            return spawn(command, env=env)
        ours, theirs = Pipe(duplex=False)
        Thread(target=self._receive_counters, args=(key, ours), daemon=True).start()
        with theirs:
            env[COUNTERS_PIPE] = str(theirs.fileno())
            return spawn(command, env=env, pass_fds=[theirs.fileno()])

    def _receive_counters(self, key: tuple[str, str], pipe: Connection) -> None:
        with pipe, suppress(EOFError, OSError):
            while True:
                self.counters[key] = pipe.recv()
        self.counters.pop(key, None)

    def wait_until_started(self, client: FabClient) -> None:
        """Wait until a fab's services are at work, which takes long on a cold or busy machine."""
        deadline = monotonic() + _START_SECONDS
        for service in SERVICES:
            while client.status_of(service) is None:
                if self.processes[client.fab, service].poll() is not None:
                    raise FabstaffError(f"the {service} stopped as it started. See its log above.")
                if monotonic() > deadline:
                    raise FabstaffError(f"the {service} did not start in {_START_SECONDS} seconds.")
                sleep(0.05)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        stop(self.processes.values())
