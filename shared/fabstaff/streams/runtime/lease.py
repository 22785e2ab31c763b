"""The lease that picks the working replica of a service. Others stand by until it expires.

The lease only decides who tries. What makes two replicas safe is the holder's name in the stored
state: it never expires, and every commit checks it.
"""

import os
import secrets
import socket
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import copy_context
from threading import Event, Thread
from time import monotonic

import structlog
from redis import Redis, RedisError

from fabstaff.streams.catalog import lease_key, refusal_key, state_key
from fabstaff.streams.refusals import refusal_of

log = structlog.get_logger()

LEASE_SECONDS = 5

_POLL_SECONDS = 0.25
_REMINDER_SECONDS = 60

_CLAIM = """
local lease, state = unpack(KEYS)
local me, status, seconds, take_over = unpack(ARGV)
local holder = redis.call('HGET', take_over == '1' and lease or state, 'holder')
if holder ~= me and (holder or take_over == '0') then return holder or '' end
redis.call('EXPIRE', lease, seconds)  -- if this is refused, no lease is left that never ends
redis.call('HSET', lease, 'holder', me, 'status', status)
redis.call('EXPIRE', lease, seconds)
redis.call('HSET', state, 'holder', me)
return me
"""

_RELEASE = "if redis.call('HGET', KEYS[1], 'holder') == ARGV[1] then redis.call('DEL', KEYS[1]) end"


def new_instance_id() -> str:
    """A name for this replica: host, process id and a random part."""
    return f"{socket.gethostname()}:{os.getpid()}:{secrets.token_hex(3)}"


def leave_refusal(redis: Redis, fab: str, service: str, refusal: str) -> None:
    """Store why a replica cannot take the lease, for as long as a lease would last.

    It needs no script, which is the likeliest thing for an access list to refuse.
    """
    with redis.pipeline(transaction=True) as pipeline:
        pipeline.hset(key := refusal_key(fab, service), "cause", refusal)
        pipeline.expire(key, LEASE_SECONDS)
        pipeline.execute()


class Lease:
    """One replica's claim on a service."""

    def __init__(self, redis: Redis, fab: str, service: str, me: str) -> None:
        self._keys, self._me = [lease_key(fab, service), state_key(fab, service)], me
        self._claim, self._release = map(redis.register_script, (_CLAIM, _RELEASE))
        self.status: Callable[[], str] = lambda: ""
        """Gives the reason why the service is not publishing, which is stored with the lease."""
        self.refusal: RedisError | None = None
        """The error with which Redis has refused to renew the lease, if it has."""

    def take(self) -> str:
        """Take the lease unless another replica has it, and return the id of its holder."""
        holder: bytes = self._claim(self._keys, [self._me, self.status(), LEASE_SECONDS, 1])
        return holder.decode()

    @contextmanager
    def kept(self) -> Iterator[None]:
        """Renew the lease from a thread of its own, so that no step is too long for it."""
        over = Event()
        heartbeat = Thread(target=copy_context().run, args=[self._renew_until, over], daemon=True)
        heartbeat.start()
        try:
            yield
        finally:
            over.set()
            heartbeat.join()

    def _renew_until(self, over: Event) -> None:
        shown, renewed_at, reminded_at = self.status(), monotonic(), monotonic()
        while not over.wait(_POLL_SECONDS):
            status, now = self.status(), monotonic()
            if status != shown or now - renewed_at > LEASE_SECONDS / 5:
                shown, renewed_at = status, now
                self._renew(status)
            if not status:
                reminded_at = now
            elif now - reminded_at > _REMINDER_SECONDS:
                log.warning("publishing nothing", reason=status)
                reminded_at = now

    def _renew(self, status: str) -> None:
        """Renew the lease, unless another replica has taken over."""
        try:
            self._claim(self._keys, [self._me, status, LEASE_SECONDS, 0])
        except RedisError as error:
            # An idle worker only reads. It meets every other fault itself, and deals with it.
            if refusal_of(error):
                self.refusal = error

    def release(self) -> None:
        self._release(self._keys[:1], [self._me])
