"""A work center's operators, as a resource that tools wait for."""

from collections import deque
from collections.abc import Callable

from fabstaff.simulation.clock import Clock
from fabstaff.simulation.experiment import OperatorCoverage


class Operators:
    """A center's operators. A run starts when one comes, and its time includes the handling."""

    def __init__(self, clock: Clock, coverage: OperatorCoverage, warm_up_minutes: float) -> None:
        self._clock, self._coverage = clock, coverage
        self._shift = -round(warm_up_minutes / coverage.shift_minutes)
        self._calls = deque[tuple[float, int, Callable[[], None]]]()
        self._on_duty = self._busy = 0
        self.served, self.minutes_waited = 0, 0.0
        self._change_shift(None)

    def call(self, lots: int, start: Callable[[], None]) -> None:
        """Ask for an operator to handle some lots, and call `start` when one comes."""
        self._calls.append((self._clock.now, lots, start))
        self._serve()

    def _serve(self) -> None:
        clock = self._clock
        while self._calls and self._busy < self._on_duty:
            called, lots, start = self._calls.popleft()
            self._busy += 1
            self.served += 1
            self.minutes_waited += clock.now - called
            minutes = clock.random.gammavariate(lots, self._coverage.minutes_per_move)
            clock.after(minutes, self._come_free)
            start()

    def _come_free(self, _: object) -> None:
        self._busy -= 1
        self._serve()

    def _change_shift(self, _: object) -> None:
        on_duty = self._coverage.on_duty
        self._on_duty = on_duty[self._shift % len(on_duty)]
        self._shift += 1
        self._clock.after(self._coverage.shift_minutes, self._change_shift)
        self._serve()
