"""Waiting for the output that an input leads to."""

from collections.abc import Callable, Sequence
from time import monotonic, sleep
from typing import Generic

from fabstaff.errors import InputError
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import DEAD, SHEETS, Stream
from fabstaff.streams.client.fab_client import E, FabClient, NoAnswerError

PATIENCE_SECONDS = 15.0
"""How long a service may be absent or stuck. One that is working may take as long as it needs."""
_SHEET_SECONDS = 300


class ReplyWaiter(Generic[E]):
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
            trouble = next(filter(None, map(self._client.health_problem, self._services)), None)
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
                self._client.withdraw_dead_letter(position)
                raise InputError(letter.data.reason)


def sheet_diffs_up_to(client: FabClient, plan: Plan, after: bytes) -> list[SheetDiff]:
    """Those after a position, once the sheet has caught up with a plan. There may be none."""
    last_well = started = monotonic()
    while not (sheet := client.current("sheet").sheet) or sheet.plan_version < plan.version:
        if not (trouble := client.health_problem("scheduler")):
            last_well = monotonic()
        if monotonic() - last_well > PATIENCE_SECONDS or monotonic() - started > _SHEET_SECONDS:
            raise NoAnswerError(f"The shift sheet does not show this yet. {trouble or ''}".strip())
        sleep(0.1)
    return [event.data for _, event in client.read(SHEETS, after)]
