"""The gateway's link to its fab. It keeps nothing that is not in Redis."""

from functools import cached_property
from http import HTTPStatus
from threading import Lock
from typing import Annotated, Any

from fastapi import Depends, HTTPException, Request

from fabstaff.staffing.analysis.advice import Advice, advise
from fabstaff.streams.catalog import PLANS, Stream
from fabstaff.streams.client.fab_client import E, FabClient
from fabstaff.streams.client.plan_context import read_plan_context
from fabstaff.streams.connection import RedisLocator

_REDIS_SECONDS = 4  # less than the page waits for an answer


class FabLink:
    def __init__(self, server: RedisLocator, fab: str) -> None:
        self._server, self._fab = server, fab
        self._parsed: dict[str, tuple[bytes, Any]] = {}
        self._advice: tuple[bytes, Advice] | None = None
        self._advising = Lock()

    @cached_property
    def client(self) -> FabClient:
        """Made on first use, so that the gateway can start before Redis does."""
        return FabClient(self._server.connect(self._fab, _REDIS_SECONDS), self._fab)

    def latest(self, stream: Stream[E]) -> E | None:
        """Every page asks every other second, so an event is parsed once."""
        position, known = self.client.end_of(stream), self._parsed.get(stream.name)
        if known is None or known[0] != position:
            known = self._parsed[stream.name] = position, self.client.latest(stream)
        event: E | None = known[1]
        return event

    def advice(self) -> Advice:
        """It takes a solve for each center and crew, so it is worked out once for each plan."""
        with self._advising:
            position = self.client.end_of(PLANS)
            if self._advice is None or self._advice[0] != position:
                self._advice = position, advise(*read_plan_context(self.client))
            return self._advice[1]

    def lacks(self, what: str, service: str) -> HTTPException:
        trouble = self.client.health_problem(service) or ""
        return HTTPException(HTTPStatus.NOT_FOUND, f"There is no {what} yet. {trouble}".strip())


def _link_of(request: Request) -> FabLink:
    link: FabLink = request.app.state.link
    return link


Link = Annotated[FabLink, Depends(_link_of)]
