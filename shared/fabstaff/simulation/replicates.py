"""Running an experiment's replicates on all cores.

Each replicate has its own seed, so the number of cores changes no result.
"""

import os
import signal
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from multiprocessing import resource_tracker
from threading import Thread
from time import sleep

from fabstaff.simulation.experiment import Experiment
from fabstaff.simulation.run import Run

Simulate = Callable[[Experiment, int], list[Run]]
"""A function that runs a number of replicates of an experiment."""


class Replicates:
    """An experiment's runs, which start in other processes as soon as this is created."""

    def __init__(self, experiment: Experiment, count: int, cores: int | None = None) -> None:
        import loky  # unlike multiprocessing, it needs no `__main__` guard in the caller's script

        self.request = experiment, count
        workers = min(count, cores or loky.cpu_count())
        with _sigint_blocked():
            self._pool = loky.ProcessPoolExecutor(
                workers, initializer=_init_worker, initargs=(os.getpid(),)
            )
            self._futures = [self._pool.submit(_run, experiment, number) for number in range(count)]

    def done(self) -> bool:
        return all(future.done() for future in self._futures)

    def runs(self, progress: Callable[[float], None] | None = None) -> list[Run]:
        """Wait for the runs, shut the processes down, and return the runs."""
        runs = []
        with closing(self):
            for future in self._futures:
                runs.append(future.result())
                if progress:
                    progress(len(runs) / len(self._futures))
        return runs

    def close(self) -> None:
        self._pool.shutdown(kill_workers=not self.done())


def simulate(experiment: Experiment, count: int) -> list[Run]:
    """Run `count` replicates of an experiment and wait for them."""
    return Replicates(experiment, count).runs()


@contextmanager
def _sigint_blocked() -> Iterator[None]:
    """Block Ctrl-C in the processes that the block starts, which would print a traceback."""
    resource_tracker.ensure_running()  # first, because starting it unblocks the signal
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def _init_worker(parent: int) -> None:
    """Leave Ctrl-C to the parent, and the processor to a service that has events to handle."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    os.nice(5)
    Thread(target=_exit_with, args=(parent,), daemon=True).start()


def _exit_with(parent: int) -> None:
    """Exit when the parent process is gone, as a killed parent cannot shut its pool down."""
    while os.getppid() == parent:
        sleep(1)
    os._exit(1)


def _run(experiment: Experiment, replicate: int) -> Run:
    from fabstaff.simulation.engine import FabSimulation  # only these processes need SimPy

    return FabSimulation(experiment, replicate).run()
