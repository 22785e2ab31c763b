"""Waiting for the output that an input leads to."""

from collections.abc import Callable, Sequence
from time import monotonic, sleep
from typing import Generic

from fabstaff.errors import InputError
from fabstaff.events.outputs import SheetChanged
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.plan import Plan
from fabstaff.streams.catalog import DEAD, PLANS, SHEETS, Stream
from fabstaff.streams.client.fab_client import E, FabClient, NoAnswerError

PATIENCE_SECONDS = 15.0
"""How long to wait for a service that is absent or stuck. It does not limit a working service."""
_SHEET_SECONDS = 300
_HICCUP_SECONDS = 1


class ReplyWaiter(Generic[E]):
    """Waits for the output that an input causes. Create it before sending the input."""

    def __init__(
        self, client: FabClient, stream: Stream[E], services: Sequence[str], refusable: bool = True
    ) -> None:
        """Note the end of a stream. `services` must all be working for the output to come.

        Without `refusable`, no dead letter is taken for the input's own: ids may be reused.
        """
        self._refusable = refusable
        self._client, self._stream, self._services = client, stream, services
        self.position = client.end_of(stream)
        """The position read up to, which is the reply's own once it has come."""
        self._dead_position = client.end_of(DEAD)

    def wait(self, cause: str, timeout: float, meanwhile: Callable[[], None] = lambda: None) -> E:
        """The output that names the event with this id among its causes."""
        started = last_healthy = monotonic()
        while True:
            meanwhile()
            for position, event in self._client.read(self._stream, self.position, block=True):
                self.position = position
                if cause in event.cause_ids:
                    return event
            if self._refusable:
                self._raise_if_rejected(cause)
            problem = next(filter(None, map(self._client.health_problem, self._services)), None)
            if not problem:
                last_healthy = monotonic()
            if monotonic() - last_healthy > PATIENCE_SECONDS or monotonic() - started > timeout:
                raise NoAnswerError(
                    f"{problem or f'There is no answer after {timeout:g} seconds.'} What was sent "
                    "is kept, and takes effect when the services get to it."
                )

    def _raise_if_rejected(self, cause: str) -> None:
        for position, dead_letter in self._client.read(DEAD, self._dead_position):
            self._dead_position = position
            if cause in dead_letter.cause_ids:
                self._client.withdraw_dead_letter(position)
                raise InputError(dead_letter.data.reason)


def plan_caused_by(client: FabClient, diff: SheetChanged, position: bytes) -> Plan | None:
    """Wait until the planner has read the sheet diff at a position, and give any plan it made."""
    client.wait_until_handled("planner", SHEETS, position, PATIENCE_SECONDS)
    plan = client.latest(PLANS)
    return plan.data if plan and diff.id in plan.cause_ids else None


def sheet_diff_for(client: FabClient, plan: Plan, after: bytes) -> SheetDiff | None:
    """Wait until the sheet reflects a plan, and find its diff after a position, if it has one.

    The plan is in force with or without a scheduler, so an absent one is hardly waited for.
    """
    last_healthy = started = monotonic()
    while not (sheet := client.current("sheet").sheet) or sheet.plan_version < plan.version:
        if not (problem := client.health_problem("scheduler")):
            last_healthy = monotonic()
        if monotonic() - last_healthy > _HICCUP_SECONDS or monotonic() - started > _SHEET_SECONDS:
            raise NoAnswerError(f"The shift sheet does not show this yet. {problem or ''}".strip())
        sleep(0.1)
    diffs = (event.data for _, event in client.read(SHEETS, after))
    return next((diff for diff in diffs if diff.plan_version >= plan.version), None)
