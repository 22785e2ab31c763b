"""The commands `study`, `interference` and `backtest`, which test a plan or a forecast.

Each imports its solvers when it runs, so that the other two start without them.
"""

from datetime import date
from typing import TYPE_CHECKING, Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff_cli.options import AsJson, Folder, Seed, day_option
from fabstaff_cli.views.accuracy import backtest_view
from fabstaff_cli.views.studies import interference_view, study_view
from fabstaff_cli.views.terminal import present, progress

if TYPE_CHECKING:
    from fabstaff.simulation.experiment import Experiment
    from fabstaff.simulation.run import Run


def study(
    folder: Folder,
    replicates: Annotated[
        int,
        typer.Option(min=2, max=200, metavar="N", help="How many runs to simulate, from 2 to 200."),
    ] = 30,
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Plan each of many simulated runs, and see how far the plans differ."""
    from fabstaff.forecasting.build import make_forecast
    from fabstaff.offline import Inputs
    from fabstaff.simulation.experiment import steady_state_mix
    from fabstaff.studies.replicate_study import study_replicates

    inputs = Inputs(folder)
    model, roster = inputs.files.required_model(), inputs.workforce().roster
    fab = inputs.fab.with_runs(replicates=replicates, seed=seed)
    always = fab.forecast.model_copy(update={"use_model": "always"})
    fab = fab.model_copy(update={"forecast": always})
    schedule = ProductionPlan(mix=steady_state_mix(model, inputs.schedule.mix, inputs.today))
    forecast = make_forecast(fab, inputs.recent_moves, schedule, inputs.today, model, _simulate)
    result = study_replicates(fab, roster, forecast)
    present(result, study_view(result), as_json)


def interference(
    folder: Folder,
    confirm: Annotated[
        bool,
        typer.Option(
            "--simulate", help="Check the estimate by simulating with the plan's operators."
        ),
    ] = False,
    seed: Seed = None,
    as_json: AsJson = False,
) -> None:
    """Estimate how long tools wait for an operator under the plan."""
    from fabstaff.offline import Inputs
    from fabstaff.simulation.experiment import Experiment, steady_state_mix
    from fabstaff.studies.interference_check import InterferenceCheck, simulate_waiting

    with progress("Planning") as tell:
        inputs = Inputs(folder, tell)
        model = inputs.files.required_model() if confirm else None
        plan = inputs.plan()
    if not plan.interference:
        raise InputError("no work center has a number of machines. Set `machines`, or add a model.")
    check = InterferenceCheck(estimated=plan.interference, warnings=plan.warnings)
    if model:
        fab = inputs.fab.with_runs(seed=seed)
        mix = inputs.schedule.mix
        if len(inputs.recent_moves):  # otherwise the plan is for a fab that may still be ramping up
            mix = steady_state_mix(model, mix, plan.start)
        experiment = Experiment.of(fab, model, mix, plan.start, plan.days)
        check = simulate_waiting(check, experiment, fab, plan, _simulate)
    present(check, interference_view(check), as_json)


def backtest(
    folder: Folder,
    days: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=366,
            metavar="N",
            help="How many days each forecast covers. Default: horizon_days in fab.toml, or "
            "fewer if the log is short, and always enough for the 28-day totals.",
        ),
    ] = None,
    since: Annotated[
        str | None,
        day_option("--from", "The first day to forecast from. Default: after 14 days of moves."),
    ] = None,
    until: Annotated[
        str | None,
        day_option("--to", "The last day to forecast from. Default: the last full day of moves."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Score the forecast against the fab's own past moves.

    It forecasts from every day, up to the latest 366. Two simple forecasts are scored beside it:
    "yesterday again" and the 28-day mean.
    """
    from fabstaff.offline import Inputs
    from fabstaff.studies.backtest import backtest

    first = date.fromisoformat(since) if since else date.min
    last = date.fromisoformat(until) if until else date.max
    if first > last:
        raise InputError(f"--from {first} is after --to {last}")
    with progress("Reading moves") as tell:
        inputs = Inputs(folder, tell)
        log, mix = inputs.log, inputs.schedule.mix
    with progress("Forecasting") as tell:
        result = backtest(inputs.fab, log, mix, inputs.today, days, tell, first=first, last=last)
    present(result, backtest_view(result), as_json)


def _simulate(experiment: "Experiment", count: int) -> "list[Run]":
    from fabstaff.simulation.replicates import Replicates

    with progress("Simulating") as tell:
        return Replicates(experiment, count).runs(tell)
