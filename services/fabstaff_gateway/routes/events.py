"""The route that accepts input events."""

from bisect import bisect_left
from contextlib import suppress
from http import HTTPStatus
from time import monotonic
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request

from fabstaff.errors import InputError
from fabstaff.events.envelope import Event
from fabstaff.fab import limits
from fabstaff.fab.values import ValueObject, omitted_at
from fabstaff.streams.admin.tokens import Caller
from fabstaff.streams.catalog import CALLS, CONFIG, DEAD, MIX, ROSTER, Stream, order_of
from fabstaff.streams.client.fab_client import FabClient, NoAnswerError
from fabstaff_gateway.bodies import body_of_at_most
from fabstaff_gateway.content_modes import Input, is_batch, read_batch, read_event
from fabstaff_gateway.dependencies import Connection
from fabstaff_gateway.effects import ANSWER_SECONDS, Effect, EffectWaiter
from fabstaff_gateway.rights.guard import forbidden
from fabstaff_gateway.rights.rules import sendable_by
from fabstaff_gateway.schema import EVENT_REQUEST

# The service whose answer the gateway waits for. Moves are left out: no valid move is refused, and
# their senders should not be kept waiting.
_VALIDATOR_BY_STREAM: dict[Stream[Event], str] = {
    CONFIG: "planner",
    MIX: "estimator",
    ROSTER: "planner",
    CALLS: "scheduler",
}
_VALIDATION_SECONDS = 5

router = APIRouter(prefix="/api")


class Receipt(ValueObject):
    """The response to an event that is now in its stream."""

    id: str
    """The event's id, which outputs will list among their causes."""
    applied: bool
    """Whether a service has accepted the event. If not, it is `refused`, or waits in its stream."""
    refused: str | None = omitted_at(None)
    """In a batch, why a service refused this event, which is now a dead letter."""
    effect: Effect | None = omitted_at(None)
    """With `wait=true`, what the event led to. It is absent if that did not come in time."""


def _check_types(caller: Caller, inputs: list[Input]) -> None:
    allowed = sendable_by(caller)
    for each in inputs:
        if each.event.type not in allowed:
            raise forbidden(f"you may not send {each.event.type}")


@router.post(
    "/events",
    status_code=HTTPStatus.ACCEPTED,
    openapi_extra=EVENT_REQUEST,
)
def send_event(
    connection: Connection,
    request: Request,
    body: Annotated[bytes, Depends(body_of_at_most(limits.EVENT_BYTES))],
    wait: Annotated[bool, Query(description="Wait for what the event leads to.")] = False,
) -> Receipt | list[Receipt]:
    """Send any input as a CloudEvent, in structured, binary or batch mode.

    An invalid or refused event gets 422. A batch is appended whole, or not at all if any event is
    invalid, and gets a list of receipts in its own order.
    """
    client = connection.client.on_behalf_of(request.state.caller.sender)
    if is_batch(request.headers, body):
        inputs, seconds = read_batch(body), ANSWER_SECONDS if wait else _VALIDATION_SECONDS
        _check_types(request.state.caller, inputs)
        return [receipt for receipt, _ in _send(client, inputs, seconds)]
    event = read_event(request.headers, body)
    _check_types(request.state.caller, [event])
    waiter = EffectWaiter(client, event.stream) if wait else None
    ((receipt, dead_letter),) = _send(client, [event], _VALIDATION_SECONDS)
    if dead_letter:
        client.withdraw_dead_letter(dead_letter)
        raise InputError(receipt.refused)
    # A service that is busy with a large plan takes longer than validation waits.
    validator = _VALIDATOR_BY_STREAM.get(event.stream)
    if waiter and validator and client.status_of(validator) is not None:
        with suppress(NoAnswerError):
            return Receipt(id=receipt.id, applied=True, effect=waiter.wait(receipt.id))
    return receipt


def _send(
    client: FabClient, inputs: list[Input], seconds: float
) -> list[tuple[Receipt, bytes | None]]:
    """Append events. Each gets a receipt, and the position of its dead letter if it is refused."""
    dead_letters_end = client.end_of(DEAD)
    positions = client.append([(each.stream, each.json) for each in inputs])
    entries = [(each.stream.name, at) for each, at in zip(inputs, positions, strict=True)]
    deadline, handled = monotonic() + seconds, set[tuple[str, bytes]]()
    for stream in _VALIDATOR_BY_STREAM:
        if own := [at for name, at in entries if name == stream.name]:
            handled.update((stream.name, at) for at in _handled_by(deadline, client, stream, own))
    refusals = {}
    for position, letter in client.backwards(DEAD) if handled else ():
        if order_of(position) <= order_of(dead_letters_end):
            break
        refusals[letter.data.stream, letter.data.entry_id.encode()] = letter.data.reason, position
    results = []
    for each, entry in zip(inputs, entries, strict=True):
        reason, dead_letter = refusals.get(entry, (None, None))
        applied = entry in handled and not dead_letter
        results.append((Receipt(id=each.event.id, applied=applied, refused=reason), dead_letter))
    return results


def _handled_by(
    deadline: float, client: FabClient, stream: Stream[Event], positions: list[bytes]
) -> list[bytes]:
    """Those of a stream's positions that its service has handled by the deadline."""
    service, key = _VALIDATOR_BY_STREAM[stream], stream.key(client.fab)
    if client.wait_until_handled(service, stream, positions[-1], deadline - monotonic()):
        return positions
    count = bisect_left(positions, True, key=lambda at: not client.has_handled(service, key, at))
    return positions[:count]
