"""Forecasting and planning a fab folder without a server, with the services' own results."""

from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Literal

from fabstaff.errors import InputError
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.fab.roster import Roster
from fabstaff.fab.workforce import Workforce
from fabstaff.files.folder import FabFolder
from fabstaff.files.moves.window import recent_log
from fabstaff.files.sources.text import Progress
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.planning import make_plan
from fabstaff.staffing.solvers.problem import Solver


def forecast(folder: str | PathLike[str], *, progress: Progress | None = None) -> Forecast:
    """Forecast a fab folder. `progress` is told the share of the moves read so far."""
    return Inputs(Path(folder), progress).forecast()


def plan(
    folder: str | PathLike[str],
    *,
    model: Literal["optimal", "paper"] = "optimal",
    progress: Progress | None = None,
) -> Plan:
    """Plan a fab folder, by the min-cost flow or by the paper's programs."""
    if model not in ("optimal", "paper"):
        raise InputError(f'model must be "optimal" or "paper" (got "{model}")')
    solver: Solver | None = None
    if model == "paper":
        from fabstaff.staffing.solvers.paper_mip import (
            PaperSolver,  # nothing else needs the MIP solver
        )

        solver = PaperSolver()
    return Inputs(Path(folder), progress).plan(solver)


class Inputs:
    """The contents of a fab folder, each part read only if it is needed."""

    def __init__(
        self, folder: Path, progress: Progress | None = None, *, skip_bad_rows: bool = False
    ) -> None:
        self._folder, self._progress = folder, progress
        self.files = FabFolder(folder, skip_bad_rows=skip_bad_rows)
        self.fab = self.files.fab
        self.today = self.files.today
        self.schedule = ProductionPlan(mix=self.files.mix() or [], demand=self.files.demand() or [])

    @cached_property
    def recent_moves(self) -> MoveLog:
        """The moves that bear on today's forecast. A longer log takes no more memory."""
        return recent_log(self.files.move_columns(self._progress), self.fab, self.today)

    @cached_property
    def log(self) -> MoveLog:
        """The whole move log, however old."""
        log = MoveLog()
        for moves in self.files.move_columns(self._progress):
            log.add(moves.packed_for(log))
        self.files.review()
        return log

    def roster(self) -> Roster:
        """The folder's whole roster, with leavers and joiners. Raises InputError if it has none."""
        if (roster := self.files.roster()) is None:
            raise InputError(f"{self._folder} has no roster.csv, and a plan needs people")
        return roster

    def workforce(self) -> Workforce:
        """The operators employed today, and the joins and leaves to come."""
        return Workforce.of(self.roster(), self.today)

    def forecast(self) -> Forecast:
        model = self.files.model()
        forecast = make_forecast(self.fab, self.recent_moves, self.schedule, self.today, model)
        self.files.review(forecast.logged_starts)
        return forecast

    def plan(self, solver: Solver | None = None) -> Plan:
        workforce = self.workforce()
        inputs = self.fab, workforce.roster, self.forecast()
        return make_plan(*inputs, arrangements=workforce.arrangements, solver=solver)[0]
