"""The lease that picks the working replica of a service. Others stand by until it expires.

The lease only decides who tries. What makes two replicas safe is the holder's name in the stored
state: it never expires, and every commit checks it.
"""

import asyncio
import os
import secrets
import socket
from collections.abc import Callable
from contextlib import suppress
from time import monotonic

import structlog
from redis.asyncio import Redis
from redis.exceptions import RedisError

from fabstaff.streams.catalog import lease_key, state_key

log = structlog.get_logger()

LEASE_SECONDS = 5

_POLL_SECONDS = 0.25
_REMINDER_SECONDS = 60

_CLAIM = """
local lease, state = unpack(KEYS)
local me, status, seconds, take_over = unpack(ARGV)
local holder = redis.call('HGET', take_over == '1' and lease or state, 'holder')
if holder ~= me and (holder or take_over == '0') then return holder or '' end
redis.call('HSET', lease, 'holder', me, 'status', status)
redis.call('EXPIRE', lease, seconds)
redis.call('HSET', state, 'holder', me)
return me
"""

_RELEASE = "if redis.call('HGET', KEYS[1], 'holder') == ARGV[1] then redis.call('DEL', KEYS[1]) end"


def new_instance_id() -> str:
    """A name for this replica: host, process id and a random part."""
    return f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(3)}"


class Lease:
    """One replica's claim on a service."""

    def __init__(self, redis: Redis, fab: str, service: str, me: str) -> None:
        self._keys, self._me = [lease_key(fab, service), state_key(fab, service)], me
        self._claim, self._release = map(redis.register_script, (_CLAIM, _RELEASE))
        self.status: Callable[[], str] = lambda: ""
        """Gives the reason why the service is not publishing, which is stored with the lease."""

    async def take(self) -> str:
        """Take the lease unless another replica has it, and return the id of its holder."""
        holder: bytes = await self._claim(self._keys, [self._me, "", LEASE_SECONDS, 1])
        return holder.decode()

    async def keep(self) -> None:
        """Renew the lease until cancelled, unless another replica has taken over."""
        shown, renewed_at, reminded_at = "", monotonic(), monotonic()
        while True:
            await asyncio.sleep(_POLL_SECONDS)
            status, now = self.status(), monotonic()
            if status != shown or now - renewed_at > LEASE_SECONDS / 5:
                shown, renewed_at = status, now
                with suppress(RedisError):  # the worker meets the same fault, and deals with it
                    await self._claim(self._keys, [self._me, status, LEASE_SECONDS, 0])
            if not status:
                reminded_at = now
            elif now - reminded_at > _REMINDER_SECONDS:
                log.warning("publishing nothing", reason=status)
                reminded_at = now

    async def release(self) -> None:
        await self._release(self._keys[:1], [self._me])
