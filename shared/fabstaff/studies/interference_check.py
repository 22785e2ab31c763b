"""The check that section 6 of the paper leaves for later: run the fab with a plan's operators."""

from dataclasses import replace
from statistics import fmean

from fabstaff.fab.calendar import days_from
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject
from fabstaff.simulation.experiment import Experiment, OperatorCoverage
from fabstaff.simulation.replicates import Simulate
from fabstaff.simulation.run import Run, Waiting, run_warnings
from fabstaff.staffing.interference import on_duty
from fabstaff.staffing.plan import Interference, Plan


class InterferenceCheck(ValueObject):
    """The time that tools wait for operators: as a plan estimates it, and as simulated."""

    estimated: list[Interference]
    simulated: list[Waiting] = []
    """The simulated waiting at each center, as the mean over the replicates."""
    warnings: list[str]


def simulate_waiting(
    check: InterferenceCheck,
    experiment: Experiment,
    fab: FabSettings,
    plan: Plan,
    simulate: Simulate,
) -> InterferenceCheck:
    """The check with the waiting that a simulation with the plan's operators shows."""
    runs = simulate(_with_operators(experiment, fab, plan), fab.simulation.replicates)
    warnings = [
        *check.warnings,
        *(f"With these operators: {d}" for d in run_warnings(experiment, runs)),
    ]
    if any(
        len(fab.shifts.run_on(day)) < fab.shifts.per_day for day in days_from(plan.start, plan.days)
    ):
        warnings.append(
            "The simulation runs round the clock, so its tools also wait through closed days and "
            "shifts that are not run. The estimate leaves those out."
        )
    return check.model_copy(update={"simulated": _mean_waiting(runs), "warnings": warnings})


def _with_operators(experiment: Experiment, fab: FabSettings, plan: Plan) -> Experiment:
    """The experiment with the plan's operators on each shift. Their breaks stretch each move."""
    present, shifts = on_duty(plan), fab.shifts
    coverage = {
        center.id: OperatorCoverage(
            on_duty=present[center.id].ravel().tolist(),
            shift_minutes=1440 / shifts.per_day,
            minutes_per_move=center.minutes_per_move / shifts.availability,
        )
        for center in fab.work_centers
        if center.minutes_per_move
    }
    return replace(experiment, coverage=coverage)


def _mean_waiting(runs: list[Run]) -> list[Waiting]:
    return [
        Waiting(
            work_center=center[0].work_center,
            wait_minutes=round(fmean(each.wait_minutes for each in center), 2),
            capacity_lost=round(fmean(each.capacity_lost for each in center), 4),
        )
        for center in zip(*(run.waiting for run in runs), strict=True)
    ]
