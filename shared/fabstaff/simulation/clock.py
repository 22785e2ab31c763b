"""The simulation's clock and random numbers.

The fab runs on callbacks of SimPy timeouts and not on a process for each lot. A move then costs one
event where a process with a resource needs three.
"""

from collections.abc import Callable
from random import Random
from typing import Any

from simpy import Environment, Timeout

from fabstaff.fab.process_model import Duration


class Clock(Environment):
    """A SimPy environment in minutes, with a seeded source of random numbers."""

    def __init__(self, seed: str) -> None:
        super().__init__()
        self.random = Random(seed)

    def after(self, minutes: float, action: Callable[[Any], None], value: object = None) -> None:
        """Call `action` after some minutes, with an event that holds `value`."""
        Timeout(self, minutes, value).callbacks.append(action)

    def draw(self, duration: Duration) -> float:
        """A random number of minutes from a duration's distribution."""
        if duration.exponential:
            return duration.mean * self.random.expovariate(1)
        if duration.spread:
            return max(0, duration.mean + duration.spread * (2 * self.random.random() - 1))
        return duration.mean
