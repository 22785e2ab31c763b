"""A forecast in the terms of the cost model."""

from dataclasses import dataclass

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.costs.curve import CostCurve, ticks
from fabstaff.staffing.costs.requirements import CrewShifts, Ints, operator_shifts
from fabstaff.staffing.costs.tool_queue import ToolQueue, machines_at


@dataclass(frozen=True)
class Demand:
    """One work center's demand. Row 0 is the expected demand, and each later row is a scenario."""

    need: Ints
    """Operator-shifts needed, by row and day."""
    idle: Ints | None
    """The idle tool cost that each further operator on a shift saves, by row, day and operator."""

    def during(self, crew_shifts: CrewShifts, fab: FabSettings) -> tuple[Ints, CostCurve]:
        """The operators that each shift is expected to need, and the cost of any staffing."""
        need = crew_shifts.need(self.need)
        if self.idle is None:
            return need[0], CostCurve.of(need[1:], fab.costs)
        # Whoever saves more idle time than overtime costs is called in too. That caps each
        # saving at the overtime rate, and so keeps C(p) convex and the flow exact.
        idle = self.idle[:, crew_shifts.day]
        need = np.maximum(need, (idle > ticks(fab.costs.overtime_shift)).sum(-1))
        return need[0], CostCurve.of(need[1:], fab.costs, idle[1:])


def demands(fab: FabSettings, forecast: Forecast) -> dict[str, Demand]:
    """Each work center's demand. A forecast without scenarios is its own only scenario."""
    expected = {center.work_center: center for center in forecast.work_centers}
    days, found = days_from(forecast.start, forecast.days), {}
    for center in fab.work_centers:
        mean = expected[center.id].hours
        hours = np.array(
            [mean, *([scenario[center.id] for scenario in forecast.scenarios] or [mean])]
        )
        idle, machines = None, machines_at(center, expected[center.id])
        if machines and (rate := fab.idle_cost_at(center)):
            queue = ToolQueue.of(fab, center, machines, hours, days)
            idle = queue.savings(idle_shift=rate * 24 / fab.shifts.per_day)
        found[center.id] = Demand(operator_shifts(hours, fab.shifts), idle)
    return found
