"""A folder's forecast and plan without a server. The services give the same answers."""

from datetime import UTC, datetime
from os import PathLike
from pathlib import Path

from fabstaff.errors import InputError
from fabstaff.fab.calendar import today
from fabstaff.fab.schedule import Schedule
from fabstaff.files.folder import FabFolder
from fabstaff.files.table import Progress
from fabstaff.forecasting.estimate import make_forecast
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.movelog import MoveLog
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan


def forecast(folder: str | PathLike[str], *, progress: Progress | None = None) -> Forecast:
    """Forecast a fab folder. `progress` is told the share of the moves read so far."""
    return _forecast(FabFolder(Path(folder)), progress)


def plan(folder: str | PathLike[str], *, progress: Progress | None = None) -> Plan:
    """Plan a fab folder. `progress` is told the share of the moves read so far."""
    files = FabFolder(Path(folder))
    if (roster := files.roster()) is None:
        raise InputError(f"{folder} has no roster.csv, and a plan needs people")
    return make_plan(files.fab, roster, _forecast(files, progress))[0]


def _forecast(files: FabFolder, progress: Progress | None) -> Forecast:
    schedule = Schedule(mix=files.mix() or [], demand=files.demand() or [])
    log = MoveLog()
    for moves in files.moves(progress):
        log.add(log.pack(moves))
    return make_forecast(files.fab, log, schedule, today(files.fab, datetime.now(UTC)))
