"""Simulating in other processes, so that the estimator goes on taking in moves."""

from fabstaff.simulation.experiment import Experiment
from fabstaff.simulation.replicates import Replicates
from fabstaff.simulation.run import Run
from fabstaff.streams.service import OutputDeferredError


class BackgroundSimulator:
    """A `Simulate` that never blocks. It keeps the runs of the latest experiment."""

    def __init__(self) -> None:
        self._latest: Replicates | None = None

    @property
    def busy(self) -> bool:
        return self._latest is not None and not self._latest.done()

    def __call__(self, experiment: Experiment, count: int) -> list[Run]:
        if self._latest is None or self._latest.request != (experiment, count):
            self.close()
            self._latest = Replicates(experiment, count)
            raise OutputDeferredError
        try:
            return self._latest.runs()
        except Exception:
            self._latest = None  # so that the next attempt runs it again
            raise

    def close(self) -> None:
        if self._latest:
            self._latest.close()
