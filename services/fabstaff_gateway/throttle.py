"""Holding wrong tokens, requests and open streams to their quotas."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator, Hashable, Iterator
from contextlib import asynccontextmanager, contextmanager
from http import HTTPStatus
from math import ceil
from time import monotonic
from weakref import WeakValueDictionary

import structlog
from fastapi import HTTPException

from fabstaff.streams.admin.tokens import Caller
from fabstaff_gateway.quotas import Quotas

log = structlog.get_logger()

_WRONG_TOKENS_KEPT = 5_000
_OPERATOR_REQUESTS_SERVED = 4  # of the 40 threads that the routes have
_OPERATOR_REQUESTS_OPEN = 100
_RETRY_SECONDS = 5


class _Minute:
    """Counts that start again a minute after the first."""

    def __init__(self) -> None:
        self._counts, self._ends = Counter[Hashable](), 0.0

    def counts(self) -> Counter[Hashable]:
        if (now := monotonic()) >= self._ends:
            self._counts, self._ends = Counter(), now + 60
        return self._counts

    @property
    def seconds_left(self) -> float:
        return self._ends - monotonic()


class WrongTokens:
    """The wrong tokens that each address has sent within a minute."""

    def __init__(self, limit: int) -> None:
        self._limit, self._minute = limit, _Minute()

    def count(self, address: str, token_hash: str) -> float | None:
        """Count a wrong token. If it is one too many, give the seconds to wait."""
        counts, limit = self._minute.counts(), self._limit
        if counts[address] <= limit and len(counts) < _WRONG_TOKENS_KEPT + limit:
            # Repeats are counted apart, or one stale display would use up a whole proxy's quota.
            token = address, hash(token_hash)
            counts.update([token] if token in counts else [token, address])
            if counts[address] > limit or counts[token] == 2 * limit + 1:
                log.warning("too many wrong tokens", address=address)
            elif counts[token] <= 2 * limit:
                return None
        return self._minute.seconds_left


class Throttle:
    """The callers' requests and open streams. Only the event loop may count them."""

    def __init__(self, quotas: Quotas) -> None:
        self._quotas, self._requests = quotas, _Minute()
        self._open = Counter[Hashable]()
        self._turns = WeakValueDictionary[Hashable, asyncio.Semaphore]()

    @asynccontextmanager
    async def admitting(self, caller: Caller, is_stream: bool) -> AsyncIterator[None]:
        """Serve a request in the block, when its turn has come. Raises 429 if it is over quota."""
        quotas, is_operator = self._quotas, caller.role in ("operator", "calendar")
        who = (caller.role, caller.operator) if is_operator else caller.sender
        own = quotas.caller_requests_per_minute
        self._count_request(who, quotas.operator_requests_per_minute if is_operator else own)
        if is_operator:
            turn = self._turns.setdefault(who, asyncio.Semaphore(_OPERATOR_REQUESTS_SERVED))
            with self._holding(who, _OPERATOR_REQUESTS_OPEN, "open requests of yours"):
                async with turn:
                    yield
        elif is_stream:
            with (
                self._holding(who, quotas.caller_streams, "open streams of yours"),
                self._holding("all", quotas.streams, "open streams on this gateway"),
            ):
                yield
        else:
            yield

    def _count_request(self, who: Hashable, limit: int) -> None:
        counts, seconds = self._requests.counts(), self._requests.seconds_left
        if counts[who] >= limit:
            raise too_many(f"requests of yours (the limit is {limit:,} a minute)", seconds)
        if counts["all"] >= self._quotas.requests_per_minute:
            raise too_many("requests to this gateway", seconds)
        counts.update([who, "all"])

    @contextmanager
    def _holding(self, who: Hashable, limit: int, what: str) -> Iterator[None]:
        if self._open[who] >= limit:
            raise too_many(f"{what} (the limit is {limit:,})", _RETRY_SECONDS)
        self._open[who] += 1
        try:
            yield
        finally:
            self._open[who] -= 1
            if not self._open[who]:
                del self._open[who]


def too_many(what: str, seconds: float, headers: dict[str, str] | None = None) -> HTTPException:
    wait = max(1, ceil(seconds))
    detail = f"There are too many {what}. Try again in {wait} s."
    headers = {"retry-after": str(wait), **(headers or {})}
    return HTTPException(HTTPStatus.TOO_MANY_REQUESTS, detail, headers)
