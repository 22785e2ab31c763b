"""The check that section 6 of the paper leaves for later: run the fab with a plan's operators."""

from dataclasses import replace
from statistics import fmean

from fabstaff.fab.settings import Fab
from fabstaff.fab.values import Model
from fabstaff.simulation.experiment import Attendance, Trial
from fabstaff.simulation.replicates import Simulate
from fabstaff.simulation.run import Run, Waiting, doubts
from fabstaff.staffing.interference import on_duty
from fabstaff.staffing.plan import Interference, Plan


class InterferenceCheck(Model):
    estimated: list[Interference]
    simulated: list[Waiting] = []
    """The mean over the replicates."""
    warnings: list[str]


def simulate_waiting(
    check: InterferenceCheck, trial: Trial, fab: Fab, plan: Plan, simulate: Simulate
) -> InterferenceCheck:
    runs = simulate(_attended(trial, fab, plan), fab.simulation.replicates)
    warnings = [*check.warnings, *(f"With these operators: {d}" for d in doubts(trial, runs))]
    return check.model_copy(update={"simulated": _mean_waiting(runs), "warnings": warnings})


def _attended(trial: Trial, fab: Fab, plan: Plan) -> Trial:
    """The trial with the plan's operators on each shift. Their breaks stretch each move."""
    present, shifts = on_duty(fab, plan), fab.shifts
    attendance = {
        center.id: Attendance(
            on_duty=present[center.id].ravel().tolist(),
            shift_minutes=1440 / shifts.per_day,
            minutes_per_move=center.minutes_per_move / shifts.availability,
        )
        for center in fab.work_centers
        if center.minutes_per_move
    }
    return replace(trial, attendance=attendance)


def _mean_waiting(runs: list[Run]) -> list[Waiting]:
    return [
        Waiting(
            work_center=center[0].work_center,
            wait_minutes=round(fmean(each.wait_minutes for each in center), 2),
            capacity_lost=round(fmean(each.capacity_lost for each in center), 4),
        )
        for center in zip(*(run.waiting for run in runs), strict=True)
    ]
