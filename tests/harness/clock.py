"""A clock for services that moves only when the test lets it."""

import time
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta

from fabstaff.streams.clock import Clock

_SPEED = 25


class ManualClock(Clock):
    """Stands still, so that whatever a test sends between two waits arrives at one instant."""

    def __init__(self):
        self._origin = datetime.now(UTC)
        # One tuple, as the services read it from another thread.
        self._seconds_and_running_since = 0.0, None

    def now(self):
        return self._origin + timedelta(seconds=self.monotonic())

    def monotonic(self):
        seconds, since = self._seconds_and_running_since
        return seconds if since is None else seconds + _SPEED * (time.monotonic() - since)

    def set(self, moment):
        """Stop the clock at a moment."""
        self._seconds_and_running_since = (moment - self._origin).total_seconds(), None

    def advance(self, **span):
        """Stop the clock later by a span, which is given as to `timedelta`."""
        self.set(self.now() + timedelta(**span))

    @contextmanager
    def running(self):
        """Let time pass, much faster than real time, so that services end their quiet periods."""
        _, was_running = self._seconds_and_running_since
        self._seconds_and_running_since = self.monotonic(), time.monotonic()
        try:
            yield
        finally:
            if not was_running:
                self._seconds_and_running_since = self.monotonic(), None
