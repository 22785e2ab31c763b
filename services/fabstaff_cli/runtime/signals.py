"""Stopping on a signal with everything cleaned up, and without a traceback."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Timer

_RETRY_SECONDS = 0.01


@contextmanager
def unwinding_on(number: signal.Signals) -> Iterator[None]:
    """Make a signal raise KeyboardInterrupt in the block, so that its clean-up code runs.

    Unless the block catches it, the process then exits with 128 plus the signal's number.
    Use it with SIGTERM only where there is something to clean up: Python handles a signal between
    its own instructions, and so not before a solver returns.
    """
    handler_before, hook_before = signal.getsignal(number), sys.unraisablehook
    received = False
    retries: list[Timer] = []

    def interrupt(*_: object) -> None:
        nonlocal received
        received = True
        raise KeyboardInterrupt

    def retry_if_lost(lost: "sys.UnraisableHookArgs") -> None:
        # Python prints and drops an exception in a finalizer, and every import runs one.
        if received and isinstance(lost.exc_value, KeyboardInterrupt):
            retries.append(Timer(_RETRY_SECONDS, os.kill, (os.getpid(), number)))
            retries[-1].start()
        else:
            hook_before(lost)

    try:
        sys.unraisablehook = retry_if_lost
        if handler_before is not signal.SIG_IGN:  # as SIGINT is for a script's background job
            signal.signal(number, interrupt)
        yield
    except BaseException as error:
        # An interrupted import may end in any error, such as ImportError or RuntimeError.
        if received and not isinstance(error, SystemExit):
            raise SystemExit(128 + number) from None
        raise
    finally:
        for retry in retries:
            retry.cancel()
        signal.signal(number, handler_before)
        sys.unraisablehook = hook_before
