"""Simulations, studies and the paper's matrices as tables for people."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from rich.console import RenderableType

from fabstaff.staffing.money import money
from fabstaff_cli.views.tables import heading, legend, table, warnings_view

if TYPE_CHECKING:
    from fabstaff.simulation.report import SimulationReport
    from fabstaff.staffing.solvers.paper_mip import Cell, Program
    from fabstaff.studies.interference_check import InterferenceCheck
    from fabstaff.studies.replicate_study import Study

_BUSIEST = 8
_GROUPS_ACROSS = 7


def simulation_view(report: SimulationReport) -> Iterator[RenderableType]:
    yield heading(
        f"{report.days} days from {report.start}, after {report.warm_up_days} of warm-up: "
        f"{sum(report.moves_per_day.values()):,.0f} moves a day"
    )
    moves = report.moves_per_day.items()
    yield table(["Work center", ">Moves a day"], ([name, f"{mean:,.0f}"] for name, mean in moves))
    if report.throughput:
        yield ""
        yield table(
            ["Lot type", ">Lots finished", ">Mean cycle time, days"],
            ([t.lot_type, f"{t.lots:,}", f"{t.cycle_days:.1f}"] for t in report.throughput),
        )
    yield ""
    yield table(
        ["Most loaded tool groups", "Work center", ">Load", ">Busy", ">Up", ">Queue"],
        (
            [
                use.tool_group,
                use.work_center,
                *(f"{share:.0%}" for share in (use.load, use.utilisation, use.availability)),
                f"{use.queue:,}",
            ]
            for use in sorted(report.tools, key=lambda use: -use.load)[:_BUSIEST]
        ),
    )
    yield legend(
        "Load: the share of uptime that the mix asks for, with full batches and no setups.",
        "Busy: the share of uptime spent processing or setting up in this run.",
        "Up: uptime, as a share of all time. Queue: lots waiting at the end of the run.",
    )
    for feature in report.left_out:
        yield f"Left out of the import: {feature}."
    yield from warnings_view(report.warnings)


def study_view(study: Study) -> Iterator[RenderableType]:
    yield heading(f"{len(study.solutions)} replicates, {study.moves_per_day:,.0f} moves a day")
    by_center = zip(*study.solutions, strict=True)
    yield table(
        ["Work center", ">Fewest", ">Most", ">Best across all"],
        (
            [center, str(min(operators)), str(max(operators)), str(best)]
            for center, operators, best in zip(
                study.work_centers, by_center, study.best_plan.operators, strict=True
            )
        ),
    )
    yield legend(
        "A replicate is one simulated run, and its solution is the plan made for that run alone.",
        "Fewest, Most: operators in any solution, all crews together.",
        "Best across all: operators in the one plan that costs least over all replicates.",
    )
    yield ""
    levels = study.distance_percentiles
    yield table(
        ["Percentile", *(f">{level}" for level in levels)],
        [["Distance", *(f"{distance:.2f}" for distance in levels.values())]],
    )
    yield legend(
        "Distance: how far two solutions differ, as the root of the summed squared differences in",
        "operators by center. 0 is identical, and 1.41 is one operator at another center.",
    )
    yield (
        f"{study.identical:.0%} of the pairs of solutions are identical, and "
        f"{study.within_one_operator:.0%} are within one operator (1.41)."
    )
    cost = study.best_plan.cost
    yield (
        f"The best plan across all replicates costs {money(cost.total, cost.currency)}. "
        f"Each replicate's own plan, made with hindsight, costs "
        f"{money(study.mean_replicate_cost, cost.currency)} on average."
    )
    yield from warnings_view(study.warnings)


def interference_view(check: InterferenceCheck) -> Iterator[RenderableType]:
    simulated = {each.work_center: each for each in check.simulated}
    rows = []
    for loss in check.estimated:
        run = simulated.get(loss.work_center)
        rows.append(
            [
                loss.work_center,
                str(loss.machines),
                f"{loss.wait_minutes:.1f}",
                f"{run.wait_minutes:.1f}" if run else "",
                f"{loss.capacity_lost:.1%}",
                f"{run.capacity_lost:.1%}" if run else "",
                "loses too much" if loss.too_much else "yes" * loss.bottleneck,
            ]
        )
    yield heading("Tools waiting for an operator")
    waits = [">Wait,\nestimated", ">Wait,\nsimulated"]
    losses = [">Capacity lost,\nestimated", ">Capacity lost,\nsimulated"]
    yield table(["Work center", ">Machines", *waits, *losses, "Bottleneck"], rows)
    yield legend(
        "Wait: minutes that a tool waits, on average, each time it calls for an operator.",
        "Capacity lost: the share of the tools' time that goes in such waits.",
        "Estimated: by a queueing formula."
        + " Simulated: by running the fab with the plan's operators." * bool(simulated),
    )
    if any(loss.bottleneck for loss in check.estimated):
        yield legend(
            "Bottleneck: tool time lost there is output lost. "
            "Too much is over interference.tolerated_loss."
        )
    yield from warnings_view(check.warnings)


def matrix_view(program: Program) -> Iterator[RenderableType]:
    """An assignment matrix as in the paper's Tables 4, 6 and 7, a few groups across at a time."""
    problem = program.problem
    names = [f"G{number}" for number in range(1, len(program.groups) + 1)]
    names = [*names, "Dummy"][: len(program.supplies)]

    def shown(cost: Cell, chosen: int) -> str:
        text = money(cost / problem.units) if isinstance(cost, int) else cost or "-"
        return f"{text} [{chosen}]" if chosen else text

    crew = f" for crew {problem.crew}" if problem.crew else ""
    unit = f" in {problem.currency}" if problem.currency else ""
    yield heading(f"Equations {program.equations}{crew}: cost{unit} [operators assigned]")
    for first in range(0, len(names), _GROUPS_ACROSS):
        some = slice(first, first + _GROUPS_ACROSS)
        rows = [
            [
                "Dummy"
                if row.center is None
                else f"{problem.centers[row.center].name},{row.number}",
                *map(shown, program.cells(row)[some], chosen[some]),
                str(row.demand),
            ]
            for row, chosen in zip(program.rows, program.chosen, strict=True)
        ]
        supply = ["Supply", *map(str, program.supplies[some]), str(sum(program.supplies))]
        yield table(["Position", *(f">{name}" for name in names[some]), ">Demand"], [*rows, supply])
    yield legend(
        "Position: a center and the paper's k. A negative cost is a saving.",
        "Dummy: an empty position, or a spare operator. M: a last resort. -: not allowed.",
    )
    for name, group in zip(names, program.groups, strict=False):
        centers = ", ".join(problem.centers[center].name for center in group.qualified)
        yield f"{name} is qualified for {centers or 'nothing'}."
    yield ""
