"""Machine interference under a plan: how long each work center's tools wait for an operator."""

from collections.abc import Iterator

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.costs.requirements import Ints, running_shifts
from fabstaff.staffing.costs.tool_queue import ToolQueue, machines_at
from fabstaff.staffing.plan import Interference, Plan


def on_duty(plan: Plan) -> dict[str, Ints]:
    """For each center, the operators at work by day and shift, overtime included."""
    present = {center: np.array(working) for center, working in plan.working.items()}
    for extra in plan.overtime:
        present[extra.work_center][(extra.day - plan.start).days, extra.shift] += extra.operators
    return present


def estimate_interference(
    fab: FabSettings, forecast: Forecast, plan: Plan
) -> Iterator[Interference]:
    """The tools' waiting on the expected demand, at each center with a known number of machines.

    Only the shifts that are run count.
    """
    demands = {demand.work_center: demand for demand in forecast.work_centers}
    known = [(c, n) for c in fab.work_centers if (n := machines_at(c, demands[c.id]))]
    if not known:
        return
    present, days = on_duty(plan), days_from(plan.start, plan.days)
    running = running_shifts((fab if plan.has_crews else fab.without_crews()).shifts, days)
    shifts = int(running.sum()) or 1
    for center, machines in known:
        demand = demands[center.id]
        queue = ToolQueue.of(fab, center, machines, np.array(demand.hours), days, running)
        waiting = queue.waiting(present[center.id]) * running
        lost = float(waiting.sum()) / shifts / machines
        # Little's law, on the calls that the tools still make while they are not waiting.
        serving = float((queue.load[:, None] * running * (1 - waiting / machines)).sum()) / shifts
        service_minutes = center.minutes_per_move / fab.shifts.availability
        bottleneck = center.bottleneck
        if bottleneck is None:
            bottleneck = (demand.tool_load or 0) >= fab.interference.bottleneck_load
        yield Interference(
            work_center=center.id,
            machines=machines,
            wait_minutes=round(lost * machines / serving * service_minutes, 2) if serving else 0,
            capacity_lost=round(lost, 4),
            bottleneck=bottleneck,
            too_much=bottleneck and lost > fab.interference.tolerated_loss,
        )
