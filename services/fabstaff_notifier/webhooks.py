"""Delivering the diffs to one endpoint, in order and at least once, beside the notifier."""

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

_LOOK_SECONDS = 0.5

# Refused to a copy that has lost the lease, and after a `fabstaff webhook reset`.
_SAVE = """
local state, webhooks, diffs = unpack(KEYS)
local me, name, before, after, group, position = unpack(ARGV)
if redis.call('HGET', state, 'holder') ~= me then return end
if (redis.call('HGET', webhooks, name) or '') ~= before then return end
redis.call('HSET', webhooks, name, after)
for i = 4, #KEYS do redis.pcall('XGROUP', 'DESTROY', KEYS[i], group) end
if position ~= '' then redis.call('XGROUP', 'CREATE', diffs, group, position, 'MKSTREAM') end
"""


async def deliver(endpoint: Endpoint, session: LeaseSession) -> None:
    async with new_client() as http:
        webhook = _Webhook(endpoint, session, http)
        while not session.stop.is_set():
            try:
                await webhook.advance()
            except RedisError:  # the notifier meets the same fault, and deals with it
                await pause(session.stop, _LOOK_SECONDS)
            except Exception as error:  # no webhook may stop the diffs, or another webhook
                log.error("a fault in fabstaff", webhook=endpoint.name, fault=type(error).__name__)
                await pause(session.stop, 60)


class _Webhook:
    def __init__(self, endpoint: Endpoint, session: LeaseSession, http: httpx.AsyncClient) -> None:
        self._endpoint, self._session, self._http = endpoint, session, http
        self._redis: Any = session.redis
        fab = session.fab
        self._stream = stream_for(endpoint)
        streams = (stream.key(fab) for stream in (self._stream, DIFFS, SHEETS))
        self._keys = [state_key(fab, Notifier.name), webhooks_key(fab), *streams]
        self._save = self._redis.register_script(_SAVE)

    async def advance(self) -> None:
        """Make one attempt, or wait a moment for the next."""
        endpoint = self._endpoint
        stored = await self._redis.hget(self._keys[1], endpoint.name) or b""
        now = WebhookCursor.model_validate_json(stored) if stored else None
        if now is None or now.settings != endpoint.digest:
            then = WebhookCursor(settings=endpoint.digest, began=time())
        elif now.gone or time() < now.retry_at or not (step := await self._next_step(now)):
            await pause(self._session.stop, _LOOK_SECONDS / 2)
            return
        else:
            then = await self._take(step, now)
        marked = "" if then.gone or not then.epoch else then.position
        change = [endpoint.name, stored, then.model_dump_json(), group_of(endpoint.name), marked]
        await self._save(self._keys, [self._session.holder, *change])

    async def _next_step(self, now: WebhookCursor) -> NextDelivery | None:
        shown = current_key(self._session.fab)
        if await self._redis.hget(shown, "epoch") == now.epoch.encode():
            block = int(_LOOK_SECONDS * 1000)
            if not (found := await self._redis.xread({self._keys[2]: now.position}, 1, block)):
                return None
            entry = Entry(*found[0][1][0])
            position = entry.id.decode()
            with suppress(InputError):
                event = self._stream.parse(entry)
                if (event.epoch, event.data.previous_version) == (now.epoch, now.passed_version):
                    return forward_diff(self._endpoint, now, position, event)
            # An entry after the service's last is somebody else's. An earlier one shows a gap.
            last = await self._redis.hget(shown, f"{self._stream.name}_position") or START
            if order_of(entry.id) > order_of(last):
                return NextDelivery(None, now.model_copy(update={"position": position}))
        return snapshot_message(self._endpoint, now, Snapshot.of(await self._redis.hgetall(shown)))

    async def _take(self, step: NextDelivery, now: WebhookCursor) -> WebhookCursor:
        if step.message is None:
            return step.then
        if await self._redis.hget(self._keys[0], "holder") != self._session.holder.encode():
            await pause(self._session.stop, _LOOK_SECONDS)  # this copy is about to stand by
            return now
        failure = await post(self._http, self._endpoint, step.message)
        name, event_id = self._endpoint.name, step.message.id
        counters.WEBHOOKS.labels(name, "failed" if failure else "delivered").inc()
        if failure:
            log.warning("not delivered", webhook=name, event_id=event_id, reason=failure.reason)
            if failure.status == HTTPStatus.CONFLICT and step.message.data.previous_version:
                return WebhookCursor(settings=now.settings, began=time())
            return _after(failure, now)
        log.info("delivered", webhook=name, event_id=event_id)
        return step.then


def _after(failure: Failure, now: WebhookCursor) -> WebhookCursor:
    failures = now.failures + 1
    retry = {"failures": failures, "retry_at": time() + failure.wait(failures)}
    return now.model_copy(
        update={**retry, "failure": failure.reason, "gone": failure.status == HTTPStatus.GONE}
    )
