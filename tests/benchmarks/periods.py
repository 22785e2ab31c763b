"""plans over weekly periods: the gap to an exact integer program, and the time they take"""

from datetime import date
from statistics import median

import numpy as np

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Roster
from fabstaff.fab.workforce import Workforce
from fabstaff.forecasting.build import make_forecast
from fabstaff.offline import Inputs
from fabstaff.staffing.planning import make_plan
from tests.benchmarks.measure import seconds, verdict
from tests.datasets import dataset
from tests.period_fabs import random_fab
from tests.period_program import EMPTY_POSITION, Fab, least_cost, price_of

DAY = date(2018, 3, 19)  # a week before the larger change of mix
SIZES = [(300, 5, 3, 21), (30, 20, 6, 28)]
SECONDS = 20  # after which the program gives its best plan so far, and a lower bound


def run():
    for fabs, *size in SIZES:
        gaps = [costs(*random_fab(seed, *size)) for seed in range(fabs)]
        report("{} random fabs of {} operators and {} centers".format(fabs, *size), gaps)

    inputs = Inputs(dataset("two-families"))
    fab, roster = inputs.fab, inputs.roster()
    forecast = make_forecast(fab, inputs.log, inputs.schedule, DAY)
    speed(fab, roster, forecast)
    gap_by_crew(fab, roster, forecast)


def gap_by_crew(fab, roster, forecast):
    gaps = []
    for crew, pattern in fab.shifts.crews.items():
        alone = fab.model_copy(
            update={"shifts": fab.shifts.model_copy(update={"crews": {crew: pattern}})}
        )
        own = Workforce.of(Roster(operators=[p for p in roster.operators if p.crew == crew]), DAY)
        gaps.append(costs(alone, own.roster, forecast, Arrangements(), 10 * SECONDS))
    report(f"the crews of two-families on {DAY}, with no join or leave", gaps)


def costs(settings, roster, forecast, arrangements, limit=SECONDS):
    """The plan's cost, the program's and its bound, each as empty required positions and money."""
    fab = Fab(settings, roster, forecast, arrangements)
    plan, _ = make_plan(settings, roster, forecast, arrangements=arrangements)
    found = price_of(fab, plan), *least_cost(fab, limit)
    return [divmod(cost + 5, EMPTY_POSITION) for cost in found]


def report(what, results):
    alike = [[money for _, money in each] for each in results if len({n for n, _ in each}) == 1]
    plans, programs, bounds = np.array(alike).T
    best = np.minimum(plans, programs)
    print(
        f"  {what}: {sum(plans < best + 5)} as good as the program's, "
        f"{sum(plans) / sum(best) - 1:.2%} above the best found in all, "
        f"{max(plans / best) - 1:.1%} at worst, "
        f"{sum(plans) / sum(bounds) - 1:.2%} above the bound; {len(results) - len(alike)} left out "
        "for a different number of empty positions",
        flush=True,
    )


def speed(fab, roster, forecast):
    def solve(settings, roster, forecast):
        own = Workforce.of(roster, DAY)
        return lambda: make_plan(settings, own.roster, forecast, arrangements=own.arrangements)

    instant = fab.qualifications.model_copy(update={"training_days": 0})
    solves = [
        solve(
            fab.with_one_period().model_copy(update={"qualifications": instant}), roster, forecast
        ),
        solve(fab.with_one_period(), roster, forecast),
        solve(fab, roster, forecast),
        solve(fab, *ten_times(roster, forecast)),
    ]
    in_turns = [[seconds(each) for each in solves] for _ in range(7)]
    flow, one, weekly, larger = (median(times) * 1e3 for times in zip(*in_turns, strict=True))
    print(
        f"  two-families: weekly periods {weekly:.0f} ms, {weekly / one:.1f} times one period "
        f"({one:.0f} ms) and {weekly / flow:.1f} times one period with instant training "
        f"({flow:.0f} ms); at most 20: {verdict(weekly <= 20 * min(one, flow))}"
    )
    print(
        f"  ten times the operators and the demand: {larger:.0f} ms, {larger / weekly:.1f} times "
        f"as long; at most 15: {verdict(larger <= 15 * weekly)}",
        flush=True,
    )


def ten_times(roster, forecast):
    def scaled(hours):
        return [10 * each for each in hours]

    people = [
        p.model_copy(update={"operator": f"{p.operator}-{n}"})
        for p in roster.operators
        for n in range(10)
    ]
    centers = [c.model_copy(update={"hours": scaled(c.hours)}) for c in forecast.work_centers]
    scenarios = [{c: scaled(hours) for c, hours in each.items()} for each in forecast.scenarios]
    return Roster(operators=people), forecast.model_copy(
        update={"work_centers": centers, "scenarios": scenarios}
    )
