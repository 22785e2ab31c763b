"""The route of the log."""

from typing import Annotated

from fastapi import APIRouter, Query

from fabstaff.fab.values import Day, Name
from fabstaff.streams.log.reading import LogEntry, read_log
from fabstaff_gateway.dependencies import Connection, CurrentCaller

_MOST_ENTRIES = 10_000

router = APIRouter(prefix="/api")


@router.get("/log")
def log(
    connection: Connection,
    caller: CurrentCaller,
    operator: Name | None = None,
    since: Day | None = None,
    limit: Annotated[int | None, Query(ge=1, le=_MOST_ENTRIES)] = None,
) -> list[LogEntry]:
    """Who changed what, and what it led to, oldest first. An operator gets only their own."""
    is_operator = caller.role == "operator"
    who = caller.operator if is_operator else operator
    return read_log(connection.client, who, since, limit, as_operator=is_operator)
