"""The operator's page, and the route that fills it."""

from datetime import UTC, datetime
from pathlib import Path
from threading import Lock

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse

from fabstaff.shifts.overview import Overview, Overviews
from fabstaff.streams.catalog import PLANS
from fabstaff.streams.client.plan_context import read_shift_history
from fabstaff.streams.snapshot import Snapshot
from fabstaff_gateway.dependencies import Connection, CurrentCaller, FabConnection

router = APIRouter()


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
                    raise connection.not_found("shift sheet", "scheduler")
                overviews = Overviews(fab, plan.data, read_shift_history(client), now)
                made = self._made = versions, overviews
            return made[1]


@router.get("/me", include_in_schema=False)
def own_page() -> Response:
    return FileResponse(Path(__file__).parents[1] / "page/me/index.html")


@router.get("/api/me")
def own_overview(connection: Connection, caller: CurrentCaller, request: Request) -> Overview:
    """The caller's own shifts, calls, planned moves, qualifications, overtime and entries."""
    assert caller.operator  # the rules let nobody else through
    overview: Overview = request.app.state.overviews.current(connection).of(caller.operator)
    statuses = map(connection.client.status_of, ("planner", "scheduler"))
    return overview.model_copy(update={"out_of_date": any(each != "" for each in statuses)})
