"""Waiting for a condition, which no test does by sleeping for a fixed time."""

import time
from contextlib import suppress

from redis import RedisError


def eventually(condition, seconds=60):
    """The condition's first true result. The test fails if there is none in time."""
    deadline, pause = time.monotonic() + seconds, 0.005
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(pause := min(1.5 * pause, 0.05))
    return result


def quietly(question):
    """A condition for `eventually` that is false while the server is down."""

    def ask():
        with suppress(RedisError):
            return question()

    return ask
