"""Waiting for a condition, which no test does by sleeping for a fixed time."""

import time
from contextlib import suppress

from redis import RedisError

LIMIT_SECONDS = 180
"""The limit of a test's wait. It is there to end a hang, so a busy machine must not reach it."""


def eventually(condition):
    """The condition's first true result. The test fails if there is none in time."""
    deadline, pause = time.monotonic() + LIMIT_SECONDS, 0.005
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {LIMIT_SECONDS} s"
        time.sleep(pause := min(1.5 * pause, 0.05))
    return result


def quietly(question):
    """A condition for `eventually` that is false while the server is down."""

    def ask():
        with suppress(RedisError):
            return question()

    return ask
