"""The route that accepts input events."""

from asyncio import Semaphore
from bisect import bisect_left
from collections.abc import AsyncIterator
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from http import HTTPStatus
from time import monotonic, sleep
from typing import Annotated

from fastapi import APIRouter, Depends, Query, Request

from fabstaff.errors import InputError
from fabstaff.events.calls import CallAccepted, CallDeclined
from fabstaff.events.envelope import Event
from fabstaff.fab import limits
from fabstaff.fab.values import ValueObject, omitted_at
from fabstaff.streams.admin.backlog import server_time
from fabstaff.streams.admin.tokens import Caller
from fabstaff.streams.catalog import (
    CALLS,
    CONFIG,
    DEAD,
    MIX,
    ROSTER,
    Stream,
    order_of,
    stream_of,
    time_of,
)
from fabstaff.streams.client.fab_client import FabClient, NoAnswerError
from fabstaff_gateway.bodies import body_of_at_most
from fabstaff_gateway.content_modes import BATCH_EVENTS, Input, is_batch, read_batch, read_event
from fabstaff_gateway.dependencies import Connection, CurrentCaller, FabConnection
from fabstaff_gateway.effects import ANSWER_SECONDS, CLOCK_IDS, Effect, EffectWaiter
from fabstaff_gateway.rights import own_inputs
from fabstaff_gateway.rights.guard import forbidden
from fabstaff_gateway.rights.refusals import refusal_for
from fabstaff_gateway.rights.rules import READERS, sendable_by
from fabstaff_gateway.routes import queries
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
_SHEET_LAG = timedelta(seconds=2)
_LIMITED_WAITS = Semaphore(10)
_WITHHELD = "it contradicts what is in force, or is ambiguous. The log tells a supervisor why."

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
    shown: bool = omitted_at(False)
    """In place of `effect` for a feed or an operator: the plan and the sheet show the event."""


async def _may_wait(
    caller: CurrentCaller,
    wait: Annotated[bool, Query(description="Wait for what the event leads to.")] = False,
) -> AsyncIterator[bool]:
    """Whether to wait. That takes a thread, and feeds and operators must leave some to others."""
    if not wait or caller.role in READERS or _LIMITED_WAITS.locked():
        yield wait and caller.role in READERS
    else:
        async with _LIMITED_WAITS:
            yield True


async def _body(request: Request, caller: CurrentCaller) -> bytes:
    limit = own_inputs.BODY_BYTES if caller.role == "operator" else limits.EVENT_BYTES
    return await body_of_at_most(limit)(request)


@router.post("/events", status_code=HTTPStatus.ACCEPTED, openapi_extra=EVENT_REQUEST)
def send_event(
    connection: Connection,
    caller: CurrentCaller,
    request: Request,
    body: Annotated[bytes, Depends(_body)],
    wait: Annotated[bool, Depends(_may_wait)],
) -> Receipt | list[Receipt]:
    """Send an input as a CloudEvent, in structured, binary or batch mode.

    An event that the caller may not send gets 403, and an invalid or refused one 422. A batch is
    appended whole or not at all, and gets a list of receipts in its own order.
    """
    client, batch = connection.client.on_behalf_of(caller.sender), is_batch(request.headers, body)
    inputs = _permitted(connection, caller, request, body)
    seconds = ANSWER_SECONDS if wait else _VALIDATION_SECONDS
    if batch:
        return _send(client, caller, inputs, seconds, keep_dead_letters=caller.role != "operator")
    waiter, deadline = wait and EffectWaiter(client, inputs[0].stream), monotonic() + seconds
    (receipt,) = _send(client, caller, inputs, seconds, keep_dead_letters=False)
    if receipt.refused:
        raise InputError(receipt.refused)
    if waiter and receipt.applied:
        with suppress(NoAnswerError):
            effect = waiter.wait(receipt.id, deadline - monotonic())
            seen = {"effect": effect} if caller.role in READERS else {"shown": True}
            receipt = receipt.model_copy(update=seen)
    return receipt


def _permitted(
    connection: FabConnection, caller: Caller, request: Request, body: bytes
) -> list[Input]:
    """A request's events as they are to be stored. Raises 403 unless the caller may send all."""
    allowed, is_operator = sendable_by(caller), caller.role == "operator"
    if is_batch(request.headers, body):
        inputs = read_batch(body, allowed, own_inputs.BATCH_EVENTS if is_operator else BATCH_EVENTS)
    else:
        inputs = [read_event(request.headers, body, allowed)]
    if caller.role not in READERS and any(each.event.id.startswith(CLOCK_IDS) for each in inputs):
        raise forbidden(f"an id that begins with {' or '.join(CLOCK_IDS)} stands for the clock")
    if not is_operator:
        return inputs
    if any(isinstance(each.event, CallAccepted | CallDeclined) for each in inputs):
        _await_sheet(connection.client)
    own = request.app.state.overviews.current(connection).of(caller.operator)
    fab, now = queries.settings(connection), datetime.now(UTC)
    events = [own_inputs.own_event(each.event, own, fab, now) for each in inputs]
    return [Input(stream_of(event), event.model_dump_json().encode(), event) for event in events]


def _await_sheet(client: FabClient) -> None:
    """Give the sheet a moment to show the newest entry, which may be the offer being answered."""
    entered = time_of(client.end_of(CALLS))
    while abs(server_time(client) - entered) < _SHEET_LAG:
        if time_of(client.current("sheets_position").sheets_position.encode()) >= entered:
            return
        sleep(0.05)


def _send(
    client: FabClient, caller: Caller, inputs: list[Input], seconds: float, keep_dead_letters: bool
) -> list[Receipt]:
    """Append events and give their receipts. A refusal is found by position, as ids are reused."""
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
        if reason and caller.role not in READERS:
            reason = refusal_for(caller.role, each.event, reason) or _WITHHELD
        if dead_letter and not keep_dead_letters:
            client.withdraw_dead_letter(dead_letter)
        results.append(Receipt(id=each.event.id, applied=applied, refused=reason))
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
