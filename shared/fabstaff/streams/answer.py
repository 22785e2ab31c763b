"""Waiting for the output that an input leads to."""

from collections.abc import Callable, Sequence
from time import monotonic
from typing import Generic

from fabstaff.errors import InputError
from fabstaff.streams.catalog import DEAD, Stream
from fabstaff.streams.client import E, FabClient, NoAnswerError

PATIENCE_SECONDS = 10.0
"""How long a service may be absent or stuck. One that is working may take as long as it needs."""


class Answer(Generic[E]):
    """Make one before sending, so that no output can slip past."""

    def __init__(self, client: FabClient, stream: Stream[E], services: Sequence[str]) -> None:
        """`services` are the ones that must work for the output to come."""
        self._client, self._stream, self._services = client, stream, services
        self.position = client.end_of(stream)
        """That of the answer, once it has come."""
        self._dead_position = client.end_of(DEAD)

    def wait(self, cause: str, timeout: float, meanwhile: Callable[[], None] = lambda: None) -> E:
        """The output that names the event with this id among its causes."""
        started = last_well = monotonic()
        while True:
            meanwhile()
            for position, event in self._client.read(self._stream, self.position, block=True):
                self.position = position
                if cause in event.cause_ids:
                    return event
            self._raise_if_rejected(cause)
            trouble = next(filter(None, map(self._client.trouble_with, self._services)), None)
            if not trouble:
                last_well = monotonic()
            if monotonic() - last_well > PATIENCE_SECONDS or monotonic() - started > timeout:
                raise NoAnswerError(
                    f"{trouble or f'There is no answer after {timeout:g} seconds.'} What was sent "
                    "is kept, and takes effect when the services get to it."
                )

    def _raise_if_rejected(self, cause: str) -> None:
        for position, letter in self._client.read(DEAD, self._dead_position):
            self._dead_position = position
            if cause in letter.cause_ids:
                raise InputError(letter.data.reason)
