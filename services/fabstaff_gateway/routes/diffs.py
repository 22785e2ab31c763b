"""The routes that give the diffs since a version, at once or as server-sent events."""

import asyncio
from collections.abc import AsyncIterator, Iterator
from dataclasses import dataclass
from datetime import datetime
from http import HTTPStatus
from itertools import islice
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Header, HTTPException, Query, Request
from fastapi.concurrency import run_in_threadpool
from fastapi.sse import EventSourceResponse, ServerSentEvent
from redis import RedisError

from fabstaff.errors import InputError
from fabstaff.events.envelope import Event
from fabstaff.fab.values import ValueObject
from fabstaff.shifts.diff import SheetDiff
from fabstaff.staffing.diff import Diff
from fabstaff.streams.catalog import DIFFS, PLANS, SHEETS, Stream
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_gateway.dependencies import Connection

_RECENT = 20
_POLL_SECONDS = 0.2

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
    """A client's place in a stream of diffs: its backlog, and the position to read on from."""

    client: FabClient
    stream: Stream[Event]
    epoch: str
    position: bytes
    backlog: list[Event]
    since: int
    """The version that the client has. A plan comes out before its diff, which is then skipped."""

    @classmethod
    def at(
        cls,
        connection: Connection,
        stream: Stream[Event],
        since: int | None,
        epoch: str | None,
        recent: int,
    ) -> "_Cursor":
        """A cursor after version `since`, or else with the `recent` latest diffs as backlog."""
        client = connection.client
        current, plan = client.current("epoch", "sheet_version"), connection.latest(PLANS)
        newest = (plan and plan.data.version) if stream is DIFFS else current.sheet_version
        if epoch not in (None, current.epoch) or (since or 0) > (newest or 0):
            raise _gone(f"Version {since} is of another epoch, and the versions have begun again.")
        end = client.end_of(stream)
        earlier = (event for _, event in client.backwards(stream, end))
        backlog = list(islice(earlier, recent) if since is None else _newer_than(since, earlier))
        return cls(client, stream, current.epoch, end, backlog[::-1], since or 0)

    def with_envelope_fields(self, event: Event) -> dict[str, Any]:
        """A diff's fields together with its epoch, time and cause.

        The epoch is the cursor's, since a new epoch continues from the diffs of a restored backup.
        """
        return dict(event.data, epoch=self.epoch, time=event.time, because=event.because)

    def read(self) -> list[Event] | None:
        """The diffs that have arrived since the last call, or None if the epoch has ended."""
        found, self.backlog = self.backlog, []
        for self.position, event in self.client.read(self.stream, self.position):  # noqa: B020
            if event.data.version > self.since:
                found.append(event)
        epoch = self.client.current("epoch").epoch
        self.epoch = self.epoch or epoch  # a new fab has no epoch until a service starts
        return found if epoch == self.epoch else None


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


def _add_routes(path: str, stream: Stream[Event], published: type[ValueObject], what: str) -> None:
    """Add a stream's two routes. `listed` and `followed` give their OpenAPI operation ids."""

    def listed(
        connection: Connection, since: Since = None, epoch: Epoch = None
    ) -> list[ValueObject]:
        cursor = _Cursor.at(connection, stream, since, epoch, _RECENT)
        return [
            published.model_validate(cursor.with_envelope_fields(event)) for event in cursor.backlog
        ]

    def resume_cursor(
        connection: Connection,
        since: Since = None,
        epoch: Epoch = None,
        last_event_id: Annotated[str | None, Header(pattern=r"^[\w-]*:\d{1,18}$")] = None,
    ) -> _Cursor:
        if last_event_id:
            epoch, _, version = last_event_id.partition(":")
            since = int(version)
        return _Cursor.at(connection, stream, since, epoch, recent=0)

    async def followed(
        cursor: Annotated[_Cursor, Depends(resume_cursor)], request: Request
    ) -> AsyncIterator[ServerSentEvent]:
        # When the stream ends, the client reconnects and gets the error as a status code.
        while not request.app.state.stopping():
            try:
                if (events := await run_in_threadpool(cursor.read)) is None:
                    return
            except (InputError, RedisError):
                return
            for event in events:
                diff = published.model_validate(
                    cursor.with_envelope_fields(event)
                ).model_dump_json()
                yield ServerSentEvent(raw_data=diff, id=f"{cursor.epoch}:{event.data.version}")
            await asyncio.sleep(_POLL_SECONDS)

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
        description="From `Last-Event-ID`, else from `since`, else from the next diff.",
    )(followed)


_add_routes("/diffs", DIFFS, PublishedDiff, "the plan")
_add_routes("/sheet/diffs", SHEETS, PublishedSheetDiff, "the shift sheet")
