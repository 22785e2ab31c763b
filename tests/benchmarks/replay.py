"""overtime, training and reassignment day by day, on two-families and on simulated fabs"""

from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from time import perf_counter

from fabstaff.studies.replay.result import ReplayResult
from tests.benchmarks.measure import median_seconds, verdict
from tests.benchmarks.simulated_fabs import CHANGING, STEADY, write_fab
from tests.datasets import dataset
from tests.harness.commands import fabstaff_process

FIRST_DAY, OTHER_DAYS = date(2018, 2, 12), ["2018-01-29", "2018-03-01", "2018-03-20"]
TARGET, STEADY_TARGET, TIMES_A_PLAN = 0.75, 1.02, 15


def replayed(folder, first):
    output = fabstaff_process("replay", folder, "--from", first, "--json")
    return ReplayResult.model_validate_json(output)


def report(name, result, target=None):
    baseline, own = result.ways["never_moving"].cost.total, result.ways["fabstaff"]
    ratios = (result.ways[way].of_never_moving for way in ("fabstaff", "paper", "hindsight"))
    met = target and f"at most {target}: {verdict(own.cost.total <= target * baseline)}"
    print(
        f"  {name:46} {baseline:9,.0f} {own.cost.total:9,.0f}",
        *("    -" if ratio is None else f"{ratio:.3f}" for ratio in ratios),
        f"{own.reassignments:3} {own.trainings:3}  {met or ''}",
        flush=True,
    )


def run():
    print("  never moving and fabstaff; fabstaff, the paper's way and hindsight over never moving;")
    print("  fabstaff's reassignments and trainings")
    for name, recipe in (STEADY | CHANGING).items():
        with TemporaryDirectory() as scratch:
            result = replayed(write_fab(Path(scratch, name), recipe), recipe.first_day)
        traits = f"{recipe.crew_size} a crew, {recipe.rotation}, {recipe.training_days} days"
        report(f"{name}: {traits}", result, STEADY_TARGET if name in STEADY else None)

    folder = dataset("two-families")
    one_plan = median_seconds(lambda: fabstaff_process("plan", folder), 3)
    started, result = perf_counter(), replayed(folder, FIRST_DAY)
    took = perf_counter() - started
    report(f"two-families from {FIRST_DAY}", result, TARGET)
    for first in OTHER_DAYS:
        report(f"two-families from {first}", replayed(folder, first))
    print(
        f"  the {len(result.days)} days from {FIRST_DAY} took {took:.0f} s, or "
        f"{took / one_plan:.1f} times one `fabstaff plan`; at most {TIMES_A_PLAN}: "
        f"{verdict(took <= TIMES_A_PLAN * one_plan)}"
    )
