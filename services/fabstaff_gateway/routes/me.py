"""The operator's page, and the route that fills it."""

from datetime import UTC, datetime
from http import HTTPStatus
from pathlib import Path
from threading import Lock

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import FileResponse

from fabstaff.shifts.overview import Overview
from fabstaff.shifts.overviews import Overviews
from fabstaff.streams.catalog import PLANS
from fabstaff.streams.client.plan_context import read_shift_history
from fabstaff.streams.snapshot import Snapshot
from fabstaff_gateway.dependencies import Connection, CurrentCaller, FabConnection

_PAGE = Path(__file__).parents[1] / "page" / "me" / "index.html"

router = APIRouter()


class LiveOverview(Overview):
    """An operator's overview, and whether it is being kept current."""

    out_of_date: bool
    """Whether the planner or the scheduler is stopped, or cannot publish."""


class OverviewCache:
    """The current overviews. Every operator's phone polls, so a poll reads only the versions."""

    def __init__(self) -> None:
        self._lock = Lock()
        self._made: tuple[Snapshot, Overviews] | None = None

    def current(self, connection: FabConnection) -> Overviews:
        client = connection.client
        versions = client.current("epoch", "plans_position", "sheets_position", "sheet_version")
        with self._lock:
            made, now = self._made, datetime.now(UTC)
            if not (made and made[0] == versions and made[1].holds_at(now)):
                fab, plan = client.current("settings").settings, connection.latest(PLANS)
                if not (fab and plan and versions.sheet_version):
                    raise HTTPException(HTTPStatus.NOT_FOUND, "No shifts are planned yet.")
                overviews = Overviews(fab, plan.data, read_shift_history(client), now)
                made = self._made = versions, overviews
            return made[1]


@router.get("/me", include_in_schema=False)
def own_page() -> Response:
    return FileResponse(_PAGE)


@router.get("/api/me")
def own_overview(connection: Connection, caller: CurrentCaller, request: Request) -> LiveOverview:
    """The caller's own shifts, calls, planned moves, qualifications, overtime and entries."""
    assert caller.operator  # the rules let nobody else through
    overview = request.app.state.overviews.current(connection).of(caller.operator)
    statuses = map(connection.client.status_of, ("planner", "scheduler"))
    return LiveOverview(**dict(overview), out_of_date=any(each != "" for each in statuses))
