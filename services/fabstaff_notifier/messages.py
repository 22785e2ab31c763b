"""Webhook messages: each diff filtered for an endpoint, with its own `previous_version`."""

from hashlib import blake2b
from typing import NamedTuple
from uuid import NAMESPACE_OID, uuid5

from fabstaff.events.envelope import Event
from fabstaff.shifts.diff import SheetDiff, ShiftChange, extent_of
from fabstaff.staffing.diff import Change, Diff
from fabstaff.streams.admin.webhook_cursors import WebhookCursor
from fabstaff.streams.catalog import DIFFS, SHEETS, Stream, time_of
from fabstaff.streams.snapshot import Snapshot
from fabstaff_notifier.endpoints import Endpoint


class NextDelivery(NamedTuple):
    """An endpoint's next message, if there is anything to send, and its cursor afterwards."""

    message: Event | None
    next_cursor: WebhookCursor
    former_id: str | None = None
    """The id that release 83c2a18 gave this message. For a diff, every endpoint shared it."""
    is_snapshot: bool = False


def stream_for(endpoint: Endpoint) -> Stream[Event]:
    return SHEETS if endpoint.stream == SHEETS.name else DIFFS


def snapshot_message(endpoint: Endpoint, cursor: WebhookCursor, current: Snapshot) -> NextDelivery:
    """The whole current plan or sheet as a first diff. No message if none is published yet."""
    stream = stream_for(endpoint)
    plan_or_sheet, position, diff, source = (
        (current.sheet, current.sheets_position, current.as_first_sheet_diff(), "scheduler")
        if stream is SHEETS
        else (current.plan, current.diffs_position, current.as_first_diff(), "notifier")
    )
    new_cursor = WebhookCursor(settings=endpoint.digest, epoch=current.epoch, position=position)
    if not plan_or_sheet or not diff:
        return NextDelivery(None, new_cursor)
    # A retry keeps the id. A later reset changes it, or the receiver would ignore it as a repeat.
    id_parts = current.epoch, plan_or_sheet.version, endpoint.digest, cursor.began
    stable = {"id": str(uuid5(NAMESPACE_OID, repr(id_parts))), "time": time_of(position.encode())}
    event = stream.events[0].of(diff, source, epoch=current.epoch).model_copy(update=stable)
    return forward_diff(endpoint, new_cursor, position, event, is_snapshot=True)


def forward_diff(
    endpoint: Endpoint,
    cursor: WebhookCursor,
    position: str,
    event: Event,
    is_snapshot: bool = False,
) -> NextDelivery:
    """The part of a diff that passes the endpoint's filter. No message if that part is empty."""
    diff: Diff | SheetDiff
    if isinstance(event.data, SheetDiff):
        diff = _filter_sheet_diff(event.data, endpoint)
        uncovered = blake2b(repr(extent_of(diff.uncovered)).encode(), digest_size=8).hexdigest()
        has_changes = bool(diff.changes) or uncovered != cursor.uncovered
    else:
        diff = _filter_plan_diff(event.data, endpoint)
        uncovered, has_changes = "", bool(diff.changes or diff.staffing)
    # The first message is sent even if empty, as it tells the endpoint to clear its table.
    should_send = has_changes or cursor.delivered_version is None
    next_cursor = WebhookCursor(
        settings=cursor.settings,
        epoch=cursor.epoch,
        position=position,
        passed_version=diff.version,
        delivered_version=diff.version if should_send else cursor.delivered_version,
        uncovered=uncovered,
    )
    if not should_send:
        return NextDelivery(None, next_cursor)
    diff = diff.model_copy(update={"previous_version": cursor.delivered_version})
    message = event.model_copy(update={"data": diff})
    if is_snapshot or endpoint.crews or endpoint.work_centers or diff != event.data:
        message = _with_own_id(message, endpoint)
    return NextDelivery(message, next_cursor, event.id, is_snapshot)


def _with_own_id(message: Event, endpoint: Endpoint) -> Event:
    """A message that is not the stream's event, under an id that no other body can have."""
    # Without defaults, so that a release that adds a field keeps the id of a retry.
    content = endpoint.digest + message.model_dump_json(exclude_defaults=True)
    return message.model_copy(update={"id": str(uuid5(NAMESPACE_OID, content))})


def _concerns(endpoint: Endpoint, change: Change | ShiftChange) -> bool:
    leaves = endpoint.wants(change.previous_crew, change.origin)
    return leaves or endpoint.wants(change.crew, change.to)


def _filter_plan_diff(diff: Diff, endpoint: Endpoint) -> Diff:
    return diff.model_copy(
        update={
            "changes": [change for change in diff.changes if _concerns(endpoint, change)],
            "staffing": [s for s in diff.staffing if endpoint.wants(s.crew, s.work_center)],
            "shortfalls": [s for s in diff.shortfalls if endpoint.wants(s.crew, s.work_center)],
        }
    )


def _filter_sheet_diff(diff: SheetDiff, endpoint: Endpoint) -> SheetDiff:
    gaps = [
        gap
        for gap in diff.uncovered
        if any(endpoint.wants(crew, gap.work_center) for crew in [*gap.crews, None])
    ]
    changes = [change for change in diff.changes if _concerns(endpoint, change)]
    return diff.model_copy(update={"changes": changes, "uncovered": gaps})
