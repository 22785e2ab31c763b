"""The roster, mix, demand and model that the services hold, with any events still queued."""

from contextlib import suppress
from datetime import UTC, datetime
from itertools import takewhile
from typing import Any

from fabstaff.events.envelope import Event
from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings
from fabstaff.streams.catalog import MIX, ROSTER, Stream, state_key
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.runtime.journal import Journal
from fabstaff_estimator.production_state import ProductionState
from fabstaff_planner.workforce_state import WorkforceState


def read_workforce(client: FabClient, fab: FabSettings) -> WorkforceState:
    """The planner's roster and arrangements."""
    queued = _queued(client, ROSTER, "planner")
    # The length comes after the queue, so that an event which it leaves out is in the queue.
    journal = Journal(_stored(client, "planner", ["journal:length"]))
    stored = _stored(client, "planner", [*WorkforceState.model_fields, *journal.fields])
    state = WorkforceState.restore(stored)
    state.day = state.day or today(fab, datetime.now(UTC))
    for event in *(event for event, _ in journal.events(ROSTER, stored)), *queued:
        with suppress(ValueError):  # the planner will reject it
            state.apply(event, fab, state.day)
    return state


def read_production(client: FabClient) -> ProductionState:
    """The estimator's mix, supplied demand and model."""
    queued = _queued(client, MIX, "estimator")
    state = ProductionState.restore(_stored(client, "estimator", [*ProductionState.model_fields]))
    for event in queued:
        state.apply(event)
    return state


def _queued(client: FabClient, stream: Stream[Event], service: str) -> list[Event]:
    """The events that a service has yet to handle, oldest first.

    Read them before its state: an event handled in between is then applied twice, and not lost.
    """
    key = stream.key(client.fab)
    unhandled = takewhile(
        lambda found: not client.has_handled(service, key, found[0]), client.backwards(stream)
    )
    return [event for _, event in unhandled][::-1]


def _stored(client: FabClient, service: str, fields: list[str]) -> dict[str, Any]:
    values = client.redis.hmget(state_key(client.fab, service), fields)
    return {name: v for name, v in zip(fields, values, strict=True) if v is not None}
