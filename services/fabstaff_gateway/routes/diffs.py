"""The routes that give the diffs since a version, at once or as server-sent events."""

import asyncio
import re
from collections.abc import AsyncIterator, Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from http import HTTPStatus
from itertools import islice
from time import monotonic, time
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request, Response
from fastapi.sse import EventSourceResponse, ServerSentEvent
from redis import RedisError

from fabstaff.errors import FabstaffError
from fabstaff.events.envelope import Event
from fabstaff.fab.values import ValueObject
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.diff import Diff
from fabstaff.streams.catalog import DIFFS, PLANS, SHEETS, Stream, order_of
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_gateway.authentication import confirm_caller
from fabstaff_gateway.dependencies import Connection, CurrentCaller, FabConnection
from fabstaff_gateway.rights.display import json_for, response_for
from fabstaff_gateway.rights.rules import ROUTES

_RECENT = 20
_POLL_SECONDS = 0.2
_RETRY_SECONDS = 1
_IDLE_SECONDS = 1  # between checks of the caller of a stream that has nothing to send
_ANOTHER_EPOCH = "That version is of another epoch, and the versions have begun again."

router = APIRouter(prefix="/api")

Since = Annotated[
    int | None, Query(ge=0, description="The version that you have, or 0 for none at all.")
]
Epoch = Annotated[str | None, Query(description="The epoch of that version, to have it checked.")]


class _EnvelopeFields(ValueObject):
    """The fields of a diff's event envelope that the API returns with the diff."""

    epoch: str
    time: datetime | None
    because: str | None


class PublishedDiff(_EnvelopeFields, Diff):
    """A diff of the plan, with its epoch, time and cause."""


class PublishedSheetDiff(_EnvelopeFields, SheetDiff):
    """A diff of the shift sheet, with its epoch, time and cause."""


@dataclass
class _Cursor:
    """A client's place in a stream of diffs. It can be made, and stays valid, without Redis."""

    connection: FabConnection
    stream: Stream[Event]
    epoch: str
    version: int | None
    """The version that the client has. A plan comes out before its diff, which is then skipped."""
    since_ms: int = 0
    """For want of a version, the time at which the client connected while Redis was away."""
    _position: bytes | None = None

    @property
    def id(self) -> str:
        """This place as the id of a server-sent event."""
        return f"@{self.since_ms}" if self.version is None else f"{self.epoch}:{self.version}"

    def read(self) -> list[Event]:
        """The diffs after this place. Raises 410 if some are gone, or the epoch has ended."""
        client = self.connection.client
        position, self._position = self._position, None  # after an error, the place is sought anew
        if position is None:
            return self._catch_up(client)
        entries = client.read(self.stream, position)
        self._check_epoch(client.current("epoch").epoch)
        self._position = entries[-1][0] if entries else position
        return [event for _, event in entries if event.data.version > (self.version or 0)]

    def _catch_up(self, client: FabClient) -> list[Event]:
        current = client.current("epoch", "diffs_version", "sheet_version", "sheets_version")
        self._check_epoch(current.epoch)
        plan, of_plan = self.connection.latest(PLANS), self.stream is DIFFS
        newest = (plan and plan.data.version) if of_plan else current.sheet_version
        if (self.version or 0) > (newest or 0):
            raise _gone(_ANOTHER_EPOCH)
        if self.version is None:
            version = current.diffs_version if of_plan else current.sheets_version
            for position, event in client.backwards(self.stream) if self.since_ms else ():
                if order_of(position)[0] < self.since_ms:
                    break
                version = event.data.previous_version
            self.version = version or 0
        end = client.end_of(self.stream)
        earlier = (event for _, event in client.backwards(self.stream, end))
        found, self._position = list(_newer_than(self.version, earlier)), end
        return found[::-1]

    def _check_epoch(self, epoch: str) -> None:
        if self.epoch not in ("", epoch):  # a new fab has no epoch until a service starts
            raise _gone(_ANOTHER_EPOCH)
        self.epoch = epoch


def _with_envelope_fields(event: Event, epoch: str) -> dict[str, Any]:
    """A diff's fields together with its epoch, time and cause.

    The epoch is the current one, since a new epoch continues from the diffs of a restored backup.
    """
    return dict(event.data, epoch=epoch, time=event.time, because=event.because)


def _newer_than(version: int, latest_first: Iterator[Event]) -> Iterator[Event]:
    """The diffs after a version, latest first. Raises 410 if some have been trimmed."""
    previous = 0
    for event in latest_first:
        if event.data.version <= version:
            return
        yield event
        previous = event.data.previous_version or 0
    if previous > version:
        raise _gone(f"The diffs since version {version} are no longer kept.")


def _gone(reason: str) -> HTTPException:
    return HTTPException(
        HTTPStatus.GONE, f"{reason} Get the whole again, and follow from its version."
    )


def _position_event(event_id: str, request: Request) -> ServerSentEvent:
    """An event that tells a client where to resume from, and is no diff."""
    # npm's `eventsource` drops an id that comes without data. It is known by the headers of
    # `fetch`, and others get no data, as a simple script takes every data line for a diff.
    headers = request.headers
    if "sec-fetch-mode" in headers and headers.get("accept") == "text/event-stream":
        return ServerSentEvent(id=event_id, event="position", raw_data="{}")
    return ServerSentEvent(id=event_id)


def _add_routes(path: str, stream: Stream[Event], published: type[ValueObject], what: str) -> None:
    """Add a stream's two routes. `listed` and `followed` give their OpenAPI operation ids."""

    def listed(
        connection: Connection, caller: CurrentCaller, since: Since = None, epoch: Epoch = None
    ) -> Response:
        cursor = _Cursor(connection, stream, epoch or "", since)
        events = cursor.read()
        if since is None:
            events = [event for _, event in islice(connection.client.backwards(stream), _RECENT)]
            events.reverse()
        diffs = [published.model_validate(_with_envelope_fields(e, cursor.epoch)) for e in events]
        return response_for(caller, diffs)

    def resume_cursor(
        connection: Connection,
        since: Since = None,
        epoch: Epoch = None,
        last_event_id: Annotated[str | None, Header(pattern=r"^([\w-]*:|@)\d{1,18}$")] = None,
    ) -> tuple[_Cursor, list[Event]]:
        cursor, now_ms = _Cursor(connection, stream, epoch or "", since), int(time() * 1000)
        if last_event_id and last_event_id.startswith("@"):
            cursor.since_ms = int(last_event_id[1:])
        elif last_event_id:
            cursor.epoch, _, version = last_event_id.partition(":")
            cursor.version = int(version)
        if not re.fullmatch(r"[\w-]*", cursor.epoch, re.ASCII):  # it goes out again in an id
            raise _gone(_ANOTHER_EPOCH)
        with suppress(RedisError):  # any status but 200 would end an EventSource for good
            return cursor, cursor.read()
        cursor.since_ms = cursor.since_ms or now_ms
        return cursor, []

    async def followed(
        opened: Annotated[tuple[_Cursor, list[Event]], Depends(resume_cursor)], request: Request
    ) -> AsyncIterator[ServerSentEvent]:
        (cursor, events), sent_id, confirm_at = opened, None, 0.0
        while not (request.state.is_head or request.app.state.stopping()):
            try:
                # After the read, so that no diff is sent that came out after a revocation.
                if events or monotonic() > confirm_at:
                    caller, confirm_at = await confirm_caller(request), monotonic() + _IDLE_SECONDS
                    if caller.role not in ROUTES[f"GET {router.prefix}{path}/stream"]:
                        return
                if events:
                    event = events.pop(0)
                    diff = published.model_validate(_with_envelope_fields(event, cursor.epoch))
                    cursor.version = event.data.version
                    sent_id = cursor.id
                    yield ServerSentEvent(raw_data=json_for(caller, diff), id=sent_id)
                    continue
                if sent_id != cursor.id:
                    yield _position_event(sent_id := cursor.id, request)
                await asyncio.sleep(_POLL_SECONDS)
                # Not in the routes' threads, which a silent Redis would let the streams use up.
                events = await asyncio.to_thread(cursor.read)
            except RedisError:
                if sent_id is None:
                    yield _position_event(sent_id := cursor.id, request)
                await asyncio.sleep(_RETRY_SECONDS)
            except (HTTPException, FabstaffError):
                return  # the client reconnects, and gets any error as a status code

    router.get(
        path,
        response_model=list[published],  # type: ignore[valid-type]
        summary=f"Diffs of {what}",
        description=f"In order. Without `since`, the latest {_RECENT}. 410 if some are gone.",
    )(listed)
    router.get(
        f"{path}/stream",
        response_class=EventSourceResponse,
        summary=f"Follow the diffs of {what}",
        description="From `Last-Event-ID`, else from `since`, else from the next diff. "
        "It opens with an id to resume from, and stays open while Redis is away.",
    )(followed)


_add_routes("/diffs", DIFFS, PublishedDiff, "the plan")
_add_routes("/sheet/diffs", SHEETS, PublishedSheetDiff, "the shift sheet")
