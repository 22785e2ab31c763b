"""The notifier's background task that delivers diffs to a webhook, in order and at least once."""

from contextlib import suppress
from http import HTTPStatus
from time import time
from typing import Any

import httpx
import structlog
from redis.exceptions import RedisError

from fabstaff.errors import InputError
from fabstaff.streams.admin.webhook_cursors import WebhookCursor, group_of
from fabstaff.streams.catalog import (
    DIFFS,
    SHEETS,
    Entry,
    current_key,
    order_of,
    state_key,
    webhooks_key,
)
from fabstaff.streams.client.fab_client import START
from fabstaff.streams.runtime import counters
from fabstaff.streams.runtime.runner import LeaseSession, pause
from fabstaff.streams.snapshot import Snapshot
from fabstaff_notifier.endpoints import Endpoint
from fabstaff_notifier.messages import NextDelivery, forward_diff, snapshot_message, stream_for
from fabstaff_notifier.sender import Failure, new_client, post
from fabstaff_notifier.service import Notifier

log = structlog.get_logger()

_POLL_SECONDS = 0.5

# Stores a cursor and moves its consumer group. It does nothing if this replica has lost the lease,
# or if the stored cursor has changed meanwhile, as after `fabstaff webhook reset`.
_SAVE_CURSOR = """
local state, webhooks, diffs = unpack(KEYS)
local me, name, before, after, group, position = unpack(ARGV)
if redis.call('HGET', state, 'holder') ~= me then return end
if (redis.call('HGET', webhooks, name) or '') ~= before then return end
redis.call('HSET', webhooks, name, after)
for i = 4, #KEYS do redis.pcall('XGROUP', 'DESTROY', KEYS[i], group) end
if position ~= '' then redis.call('XGROUP', 'CREATE', diffs, group, position, 'MKSTREAM') end
"""


async def deliver(endpoint: Endpoint, session: LeaseSession) -> None:
    """Deliver diffs to one endpoint until the lease session stops."""
    async with new_client() as http:
        webhook = _Webhook(endpoint, session, http)
        while not session.stop.is_set():
            try:
                await webhook.advance()
            except RedisError:  # the notifier meets the same fault, and deals with it
                await pause(session.stop, _POLL_SECONDS)
            except Exception as error:  # no webhook may stop the diffs, or another webhook
                log.error("a fault in fabstaff", webhook=endpoint.name, fault=type(error).__name__)
                await pause(session.stop, 60)


class _Webhook:
    """The delivery to one endpoint. Its progress is a `WebhookCursor` in Redis."""

    def __init__(self, endpoint: Endpoint, session: LeaseSession, http: httpx.AsyncClient) -> None:
        self._endpoint, self._session, self._http = endpoint, session, http
        self._redis: Any = session.redis
        fab = session.fab
        self._stream = stream_for(endpoint)
        self._state_key, self._cursors_key = state_key(fab, Notifier.name), webhooks_key(fab)
        self._stream_key = self._stream.key(fab)
        streams = (stream.key(fab) for stream in (self._stream, DIFFS, SHEETS))
        self._script_keys = [self._state_key, self._cursors_key, *streams]
        self._save_cursor: Any = self._redis.register_script(_SAVE_CURSOR)

    async def advance(self) -> None:
        """Make one delivery attempt and store the cursor, or wait a moment if nothing is due."""
        endpoint = self._endpoint
        stored = await self._redis.hget(self._cursors_key, endpoint.name) or b""
        cursor = WebhookCursor.model_validate_json(stored) if stored else None
        if cursor is None or cursor.settings != endpoint.digest:
            next_cursor = WebhookCursor(settings=endpoint.digest, began=time())
        elif (
            cursor.gone
            or time() < cursor.retry_at
            or not (delivery := await self._next_delivery(cursor))
        ):
            await pause(self._session.stop, _POLL_SECONDS / 2)
            return
        else:
            next_cursor = await self._attempt(delivery, cursor)
        await self._store(next_cursor, replacing=stored)

    async def _store(self, cursor: WebhookCursor, replacing: bytes) -> None:
        name = self._endpoint.name
        group_position = "" if cursor.gone or not cursor.epoch else cursor.position
        change = [name, replacing, cursor.model_dump_json(), group_of(name), group_position]
        await self._save_cursor(self._script_keys, [self._session.holder, *change])

    async def _next_delivery(self, cursor: WebhookCursor) -> NextDelivery | None:
        """The next diff, or a snapshot after a gap or a new epoch. None if nothing is new."""
        snapshot_key = current_key(self._session.fab)
        if await self._redis.hget(snapshot_key, "epoch") == cursor.epoch.encode():
            block = int(_POLL_SECONDS * 1000)
            found = await self._redis.xread({self._stream_key: cursor.position}, 1, block)
            if not found:
                return None
            entry = Entry(*found[0][1][0])
            position = entry.id.decode()
            with suppress(InputError):
                event = self._stream.parse(entry)
                expected = cursor.epoch, cursor.passed_version
                if (event.epoch, event.data.previous_version) == expected:
                    return forward_diff(self._endpoint, cursor, position, event)
            # An entry after the service's last output is from another writer, so skip it. A
            # mismatch in an earlier entry means that diffs are missing.
            last = await self._redis.hget(snapshot_key, f"{self._stream.name}_position") or START
            if order_of(entry.id) > order_of(last):
                return NextDelivery(None, cursor.model_copy(update={"position": position}))
        snapshot = Snapshot.of(await self._redis.hgetall(snapshot_key))
        return snapshot_message(self._endpoint, cursor, snapshot)

    async def _attempt(self, delivery: NextDelivery, cursor: WebhookCursor) -> WebhookCursor:
        """Send the delivery's message, if it has one, and return the cursor to store."""
        if delivery.message is None:
            return delivery.next_cursor
        if await self._redis.hget(self._state_key, "holder") != self._session.holder.encode():
            await pause(self._session.stop, _POLL_SECONDS)  # this replica is about to stand by
            return cursor
        message = delivery.message
        if await self._keeps_former_id(delivery, cursor):
            message = message.model_copy(update={"id": delivery.former_id})
        failure = await post(self._http, self._endpoint, message)
        name, event_id = self._endpoint.name, message.id
        counters.WEBHOOKS.labels(name, name, "failed" if failure else "delivered").inc()
        if failure:
            log.warning("not delivered", webhook=name, event_id=event_id, reason=failure.reason)
            if failure.status == HTTPStatus.CONFLICT and message.data.previous_version:
                return WebhookCursor(settings=cursor.settings, began=time())
            return _cursor_after_failure(failure, event_id, cursor)
        log.info("delivered", webhook=name, event_id=event_id)
        return delivery.next_cursor

    async def _keeps_former_id(self, delivery: NextDelivery, cursor: WebhookCursor) -> bool:
        """Whether this retry began before an upgrade, under an id that no other webhook shared."""
        if not cursor.failures or cursor.failed_id not in ("", delivery.former_id):
            return False
        return delivery.is_snapshot or await self._redis.hlen(self._cursors_key) == 1


def _cursor_after_failure(failure: Failure, event_id: str, cursor: WebhookCursor) -> WebhookCursor:
    failures = cursor.failures + 1
    retry = {"failures": failures, "retry_at": time() + failure.retry_delay(failures)}
    cause = {"failure": failure.reason, "failed_id": event_id}
    return cursor.model_copy(update={**retry, **cause, "gone": failure.status == HTTPStatus.GONE})
