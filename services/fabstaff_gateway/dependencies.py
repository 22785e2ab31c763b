"""The routes' connection to the fab's data in Redis, as a FastAPI dependency."""

from functools import cached_property
from threading import Lock
from typing import Annotated, Any

from fastapi import Depends, Request

from fabstaff.errors import FabstaffError
from fabstaff.staffing.analysis.advice import Advice, advise
from fabstaff.streams.admin.tokens import Caller
from fabstaff.streams.catalog import PLANS, Stream
from fabstaff.streams.client.fab_client import E, FabClient
from fabstaff.streams.client.plan_context import read_plan_context
from fabstaff.streams.connection import RedisLocator
from fabstaff_gateway.effects import RecentEffects

_REDIS_TIMEOUT_SECONDS = 4  # less than the page waits for an answer


class NotPublishedError(FabstaffError):
    """An output that is asked for before there is one. Its service's problem may be the cause."""

    def __init__(self, what: str, problem: str) -> None:
        super().__init__(f"There is no {what} yet.")
        self.problem = problem


class FabConnection:
    """A client for one fab, with caches. It holds nothing that Redis cannot give again."""

    def __init__(self, server: RedisLocator, fab: str) -> None:
        self._server, self._fab = server, fab
        self._parsed: dict[str, tuple[bytes, Any]] = {}
        self._advice: tuple[bytes, Advice] | None = None
        self._advice_lock = Lock()
        self.effects = RecentEffects()

    @cached_property
    def client(self) -> FabClient:
        """The fab's client, made on first use so that the gateway can start before Redis."""
        return FabClient(self._server.connect(self._fab, _REDIS_TIMEOUT_SECONDS), self._fab)

    def latest(self, stream: Stream[E]) -> E | None:
        """A stream's newest event, cached because every open page polls every two seconds."""
        position, cached = self.client.end_of(stream), self._parsed.get(stream.name)
        if cached is None or cached[0] != position:
            cached = self._parsed[stream.name] = position, self.client.latest(stream)
        event: E | None = cached[1]
        return event

    def advice(self) -> Advice:
        """The advice on the current plan, cached because it takes a solve per center and crew."""
        with self._advice_lock:
            position = self.client.end_of(PLANS)
            if self._advice is None or self._advice[0] != position:
                self._advice = position, advise(*read_plan_context(self.client))
            return self._advice[1]

    def not_found(self, what: str, service: str) -> NotPublishedError:
        """A 404 for an output that is not published yet, with its service's problem if any."""
        return NotPublishedError(what, self.client.health_problem(service) or "")


def _connection_of(request: Request) -> FabConnection:
    connection: FabConnection = request.app.state.connection
    return connection


def _caller_of(request: Request) -> Caller:
    caller: Caller = request.state.caller
    return caller


Connection = Annotated[FabConnection, Depends(_connection_of)]
CurrentCaller = Annotated[Caller, Depends(_caller_of)]
