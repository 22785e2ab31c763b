"""a what-if and a week's shift sheet on mix-shift, against the offline solve"""

from statistics import median

import numpy as np

from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.production_plan import MixRow
from fabstaff.forecasting.mix_what_if import with_mix
from fabstaff.offline import Inputs
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.analysis.advice import advise
from fabstaff.staffing.analysis.what_if import WhatIfRequest, what_if
from fabstaff.staffing.planning import make_plan
from tests.benchmarks.measure import seconds, verdict
from tests.datasets import dataset

REPEATS = 15


def run():
    inputs = Inputs(dataset("mix-shift"))
    fab, roster, forecast = inputs.fab, inputs.roster(), inputs.forecast()
    plan, _ = make_plan(fab, roster, forecast)

    def report(what, function, most=None, repeats=REPEATS, settings=fab):
        """Each run is beside a solve, so that other load on the machine slows both alike."""
        pairs = [
            (seconds(function), seconds(lambda: make_plan(settings, roster, forecast)))
            for _ in range(repeats)
        ]
        took, solve = map(median, zip(*pairs, strict=True))
        target = f" (at most {most}: {verdict(took <= most * solve)})" if most else ""
        ratio = f"{took / solve:.1f} solves of {solve * 1e3:.0f} ms"
        print(f"  {what}: {took * 1e3:.0f} ms, {ratio}{target}")

    # The starts of the products in reverse order: as many lots, and another mix.
    products = forecast.products
    mix = [
        {"product": one.product, "lots_per_day": other.lots_per_day[0]}
        for one, other in zip(products, reversed(products), strict=True)
    ]
    first = roster.operators[0]
    questions = {
        "a leaver": {"leavers": [first.operator]},
        "four hires": {"hires": [{"qualified": first.qualified, "crew": first.crew, "count": 4}]},
        "another mix": {"mix": mix},
        "other rates": {"costs": {"overtime_shift": 3600}},
    }
    for name, asked in questions.items():
        report(
            f"what-if, {name}", lambda q=asked: what_if(fab, forecast, plan, WhatIfRequest(**q)), 2
        )
    report("advice", lambda: advise(fab, forecast, plan), repeats=5)

    for every in None, 10, 4:
        away = roster.operators[::every] if every else []
        last = plan.start.replace(day=plan.start.day + 6)
        absences = [Absence(operator=p.operator, first=plan.start, last=last) for p in away]
        short, _ = make_plan(fab, roster, forecast, arrangements=Arrangements(absences=absences))
        covers = [c for shift in make_sheet(fab, short)[0].shifts for c in shift.work_centers]
        found = (
            f"{sum(len(c.calls) for c in covers)} calls, {sum(c.uncovered for c in covers)} gaps"
        )
        what = f"a week's sheet, {len(away)} absent ({found})"
        report(what, lambda short=short: make_sheet(fab, short), 50, 5, fab.with_one_period())

    rows = [MixRow(since=forecast.start, **row) for row in mix]
    inputs.schedule = inputs.schedule.with_mix(rows, replace=False)
    real, quick = inputs.forecast(), with_mix(fab, forecast, rows)
    totals = [np.sum([c.hours for c in f.work_centers], 1) for f in (forecast, real, quick)]
    moved, missed = (abs(other - totals[1]).sum() / totals[1].sum() for other in totals[::2])
    costs = [make_plan(fab, roster, each)[0].cost.total - plan.cost.total for each in (real, quick)]
    print(f"  that mix moves the centers' hours by {moved:.1%}, and what-if is {missed:.1%} off")
    print(
        f"  its cost change is {costs[0]:+,.0f} by a new forecast and {costs[1]:+,.0f} by what-if"
    )
