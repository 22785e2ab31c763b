"""Forecasts, plans and diffs as tables for people."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import partial

from rich.console import RenderableType
from rich.text import Text

from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.diff import Change, Diff, LevelChange
from fabstaff.staffing.legend import IDEAL, P_STAR, explain_overtime
from fabstaff.staffing.money import money, more_or_less
from fabstaff.staffing.plan import Plan, Shortfall
from fabstaff_cli.views.planned import planned_view, trainees_view
from fabstaff_cli.views.tables import days_in_words, heading, legend, table, warnings_view, who

_METHODS = {
    "routes": "lots in progress and scheduled starts, along the routes learnt from",
    "history": "recent weeks and their weekly pattern, from",
    "model": "simulated from the tools, routes and mix; the log has",
    "supplied": "all demand was supplied; the log has",
    "none": "fixed and supplied hours only; the log has",
}
_MOST_BOTTLENECKS = 3
_P_STAR_LEGEND = legend(f"p*: {P_STAR}.")


def forecast_view(forecast: Forecast) -> Iterator[RenderableType]:
    yield heading(f"Forecast for {forecast.days} days from {forecast.start}")
    how = f"{_METHODS[forecast.method]} {forecast.history.moves:,} moves"
    yield f"Method: {forecast.method} ({how})."
    if scenarios := len(forecast.scenarios):
        yield f"Scenarios: {scenarios} equally likely ways that demand may go. Plans weigh all."
    else:
        yield "Scenarios: 0. Plans take this demand as certain."
    yield table(
        ["Work center", ">Moves a day", ">Hours a day", ">First day", ">Last day", ">Peak day"],
        (
            [
                center.work_center,
                f"{sum(center.moves) / forecast.days:,.0f}",
                *(
                    f"{hours:,.1f}"
                    for hours in (
                        sum(center.hours) / forecast.days,
                        center.hours[0],
                        center.hours[-1],
                        max(center.hours),
                    )
                ),
            ]
            for center in forecast.work_centers
        ),
    )
    yield legend(
        "Hours: the operator hours that the expected demand needs. "
        "First, Last and Peak day are hours too."
    )
    if bottlenecks := forecast.bottlenecks[:_MOST_BOTTLENECKS]:
        loads = (f"{' with '.join(each.work_centers)} {each.load:.0%}" for each in bottlenecks)
        yield f"Highest loads lately, going by how waits grow with queues: {', '.join(loads)}."
    if forecast.cycle_days:
        yield f"The fab's ups and downs have repeated every {forecast.cycle_days} days, and go on."
    if forecast.mix:
        yield ""
        rates = ([row.product, str(row.since), f"{row.lots_per_day:g}"] for row in forecast.mix)
        yield table(["Product", "From", ">Lots started a day"], rates)
    yield from warnings_view(forecast.warnings)


def plan_view(plan: Plan, all_changes: bool = False) -> Iterator[RenderableType]:
    people = defaultdict(list)
    for assignment in plan.assignments:
        people[assignment.work_center, assignment.crew].append(
            assignment.operator + "*" * assignment.needs_training
        )
    overtime = Counter[tuple[str, str | None]]()
    for entry in plan.overtime:
        overtime[entry.work_center, entry.crew] += entry.operators

    yield heading(f"Plan {plan.version}: {plan.days} days from {plan.start}")
    rows = []
    for level in plan.staffing:
        place = level.work_center, level.crew
        figures = level.p_star, level.assigned, overtime[place]
        rows.append([place[0], place[1] or "", *map(str, figures), " ".join(people[place])])
    staffed = {(level.work_center, level.crew) for level in plan.staffing}
    for (center, crew), shifts in overtime.items():
        if (center, crew) not in staffed:
            rows.append([center, "-", "", "", str(shifts), "(shifts that no crew works)"])
    yield table(["Work center", "Crew", ">p*", ">Assigned", ">Overtime shifts", "Operators"], rows)
    yield _P_STAR_LEGEND
    if any(assignment.needs_training for assignment in plan.assignments):
        yield legend("* after an operator: needs training there")
    yield from trainees_view(plan.assignments)
    yield from unassigned_view(plan)
    if away := [person.operator for person in plan.people if person.away]:
        yield f"Out of the plan, on a long absence: {', '.join(away)}"
    yield cost_line(plan)
    if plan.overtime or plan.cost.overtime:
        yield f"Overtime {money(plan.cost.overtime, plan.cost.currency)}: {explain_overtime(plan)}."
    if plan.arrangements.pins or plan.arrangements.bars:
        yield pins_line(plan)
    yield from _shortfalls_view(plan.shortfalls)
    yield from planned_view(plan.planned_changes, all_changes)
    yield from warnings_view(plan.warnings)


def unassigned_view(plan: Plan) -> Iterator[RenderableType]:
    if plan.unassigned:
        names = ", ".join(person.operator for person in plan.unassigned)
        yield f"Unassigned, with no valid qualification and no training that would pay: {names}"


def cost_line(plan: Plan) -> str:
    """A plan's cost in one sentence: its parts, and how far it is from the ideal."""
    cost, amount = plan.cost, partial(money, currency=plan.cost.currency)
    idle = f", and idle tools {amount(cost.idle)}" if cost.idle else ""
    side, why = "above", ""
    if cost.above_ideal < 0:  # the ideal pays for every required position, on every day
        cause = "required positions are empty" if plan.shortfalls else "staffing changes over time"
        side, why = "below", f", since {cause}"
    return (
        f"Cost {amount(cost.total)} = normal {amount(cost.normal)} + overtime "
        f"{amount(cost.overtime)} + training {amount(cost.training)}{idle}; "
        f"{amount(abs(cost.above_ideal))} {side} the ideal ({IDEAL}){why}."
    )


def pins_line(plan: Plan) -> str:
    """What a plan's pins and bars cost, in one sentence."""
    cost = money(plan.cost_of_pins, plan.cost.currency)
    return f"Pins and bars cost {cost} over {days_in_words(plan.days)}."


def costs_view(plan: Plan) -> Iterator[RenderableType]:
    """Each center's cost by number of operators, as in the paper's Table 3, for each crew."""
    for crew in dict.fromkeys(level.crew for level in plan.staffing):
        levels = [level for level in plan.staffing if level.crew == crew]
        for first in range(0, len(levels), 7):
            some = levels[first : first + 7]
            yield heading(f"C(p){f' for crew {crew}' if crew else ''}, with p* marked")
            yield table(
                [">p", *(f">{level.work_center}" for level in some)],
                (
                    [
                        str(p),
                        *(
                            "*" * (p == level.p_star) + money(level.costs[p])
                            if p < len(level.costs)
                            else ""
                            for level in some
                        ),
                    ]
                    for p in range(max(len(level.costs) for level in some))
                ),
            )
    unit = f" in {plan.cost.currency}" if plan.cost.currency else ""
    yield legend(
        f"C(p): a center's cost{unit} over {days_in_words(plan.days)} with p operators "
        "(pay, overtime, any idle tools).",
        "* marks p*, the p that costs least and is not below the center's minimum.",
    )
    yield ""


def diff_view(diff: Diff) -> Iterator[RenderableType]:
    currency = diff.cost.currency
    change = f" ({more_or_less(diff.cost_change, currency)})" if diff.previous_version else ""
    yield heading(f"Plan {diff.version} costs {money(diff.cost.total, currency)}{change}")
    yield from changes_view(diff.changes, diff.staffing, diff.shortfalls)


def changes_view(
    changes: list[Change], levels: list[LevelChange], shortfalls: list[Shortfall]
) -> Iterator[RenderableType]:
    """The changed assignments and levels, and the shortfalls, of a diff or a what-if."""
    if changes:
        yield table(
            ["Operator", "Crew", "From", "To", "Reason"],
            (
                [
                    who(each),
                    each.crew or "",
                    each.origin or "-",
                    each.to or "-",
                    each.reason,
                ]
                for each in changes
            ),
        )
    if levels:
        yield table(
            ["Work center", "Crew", ">p*", ">Assigned"],
            (
                [
                    level.work_center,
                    level.crew or "",
                    _step(level.previous_p_star, level.p_star),
                    _step(level.previous_assigned, level.assigned),
                ]
                for level in levels
            ),
        )
        yield _P_STAR_LEGEND
    yield from _shortfalls_view(shortfalls)


def _shortfalls_view(shortfalls: list[Shortfall]) -> Iterator[RenderableType]:
    for short in shortfalls:
        place = short.work_center + (f", crew {short.crew}," if short.crew else "")
        yield Text(f"Shortfall: {place} is {short.operators} below its minimum.", style="red")


def _step(old: int, new: int) -> str:
    return str(new) if old == new else f"{old} -> {new}"
