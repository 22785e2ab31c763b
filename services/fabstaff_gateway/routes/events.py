"""The route that accepts input events."""

from contextlib import suppress
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, Depends, HTTPException, Query, Request

from fabstaff.errors import InputError
from fabstaff.events.envelope import Event
from fabstaff.fab import limits
from fabstaff.fab.values import ValueObject, omitted_at
from fabstaff.streams.catalog import (
    CALLS,
    CONFIG,
    DEAD,
    FIELD,
    MIX,
    ROSTER,
    Entry,
    Stream,
    input_for,
    order_of,
)
from fabstaff.streams.client.fab_client import FabClient, NoAnswerError
from fabstaff_gateway.bodies import body_of_at_most
from fabstaff_gateway.dependencies import Connection
from fabstaff_gateway.effects import Effect, EffectWaiter
from fabstaff_gateway.schema import request_body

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


class _EventType(ValueObject):
    type: str


class Receipt(ValueObject):
    """The response to an event that is now in its stream."""

    id: str
    """The event's id, which outputs will list among their causes."""
    applied: bool
    """Whether a service has handled the event. If not, the event waits safely in its stream."""
    effect: Effect | None = omitted_at(None)
    """With `wait=true`, what the event led to. It is absent if that did not come in time."""


def _require_write_permission(request: Request) -> None:
    if request.state.permission != "write":
        raise HTTPException(HTTPStatus.FORBIDDEN, "this token may only read")


@router.post(
    "/events",
    status_code=HTTPStatus.ACCEPTED,
    dependencies=[Depends(_require_write_permission)],
    openapi_extra=request_body("Event", "application/cloudevents+json"),
)
def send_event(
    connection: Connection,
    body: Annotated[bytes, Depends(body_of_at_most(limits.EVENT_BYTES))],
    wait: Annotated[bool, Query(description="Wait for what the event leads to.")] = False,
) -> Receipt:
    """Send any input as one CloudEvent. An invalid or refused event gets 422."""
    stream = input_for(_EventType.model_validate_json(body).type)
    event, client = stream.parse(Entry(b"", {FIELD: body})), connection.client
    validator, dead_letters_end = _VALIDATOR_BY_STREAM.get(stream), client.end_of(DEAD)
    waiter = EffectWaiter(client, stream) if wait else None
    position = client.send_encoded(stream, body)
    applied = validator is not None and client.wait_until_handled(
        validator, stream, position, _VALIDATION_SECONDS
    )
    if applied:
        _raise_if_refused(client, stream, position, dead_letters_end)
    # A service that is busy with a large plan takes longer than validation waits.
    if waiter and validator and client.status_of(validator) is not None:
        with suppress(NoAnswerError):
            return Receipt(id=event.id, applied=True, effect=waiter.wait(event.id))
    return Receipt(id=event.id, applied=applied)


def _raise_if_refused(client: FabClient, stream: Stream[Event], entry: bytes, since: bytes) -> None:
    """Turn the entry's dead letter, if it has one after position `since`, into an error."""
    for position, dead_letter in client.backwards(DEAD):
        if order_of(position) <= order_of(since):
            return
        if (dead_letter.data.stream, dead_letter.data.entry_id) == (stream.name, entry.decode()):
            client.withdraw_dead_letter(position)
            raise InputError(dead_letter.data.reason)
