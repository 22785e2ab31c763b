"""Forecasts, plans and diffs as tables for people."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence

from rich import box
from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text

from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.diff import Diff
from fabstaff.staffing.plan import Plan, Shortfall
from fabstaff.staffing.reasons import money

_METHODS = {
    "routes": "lots in progress and scheduled starts, along the routes learnt from",
    "history": "recent weeks and their weekly pattern, from",
    "supplied": "all demand was supplied; the log has",
    "none": "fixed and supplied hours only; the log has",
}


def forecast_view(forecast: Forecast) -> Iterator[RenderableType]:
    yield _heading(f"Forecast for {forecast.days} days from {forecast.start}")
    how = f"{_METHODS[forecast.method]} {forecast.history.moves:,} moves"
    yield f"Method: {forecast.method} ({how}). Scenarios: {len(forecast.scenarios)}."
    yield _table(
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
    yield from warnings_view(forecast.warnings)


def plan_view(plan: Plan) -> Iterator[RenderableType]:
    people = defaultdict(list)
    for post in plan.assignments:
        people[post.work_center, post.crew].append(post.operator + "*" * post.needs_training)
    overtime = Counter[tuple[str, str | None]]()
    for entry in plan.overtime:
        overtime[entry.work_center, entry.crew] += entry.operators

    yield _heading(f"Plan {plan.version}: {plan.days} days from {plan.start}")
    rows = []
    for level in plan.staffing:
        place = level.work_center, level.crew
        figures = level.p_star, level.assigned, overtime[place]
        rows.append([place[0], place[1] or "", *map(str, figures), " ".join(people[place])])
    yield _table(["Work center", "Crew", ">p*", ">Assigned", ">Overtime shifts", "Operators"], rows)
    if any(post.needs_training for post in plan.assignments):
        yield "* needs training there"
    yield from unassigned_view(plan)
    yield cost_line(plan)
    yield from _shortfalls_view(plan.shortfalls)
    yield from warnings_view(plan.warnings)


def unassigned_view(plan: Plan) -> Iterator[RenderableType]:
    if plan.unassigned:
        names = ", ".join(person.operator for person in plan.unassigned)
        yield f"Unassigned, with no valid qualification and no training that would pay: {names}"


def cost_line(plan: Plan) -> str:
    cost = plan.cost
    return (
        f"Cost {money(cost.total)} = normal {money(cost.normal)} + overtime "
        f"{money(cost.overtime)} + training {money(cost.training)}; "
        f"{money(cost.above_ideal)} above the ideal."
    )


def costs_view(plan: Plan) -> Iterator[RenderableType]:
    """C(p) as in the paper's Table 3, a table to a crew."""
    for crew in dict.fromkeys(level.crew for level in plan.staffing):
        levels = [level for level in plan.staffing if level.crew == crew]
        for first in range(0, len(levels), 7):
            some = levels[first : first + 7]
            yield _heading(f"C(p){f' for crew {crew}' if crew else ''}, with p* marked")
            yield _table(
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


def diff_view(diff: Diff) -> Iterator[RenderableType]:
    sign = "+" if diff.cost_change >= 0 else "-"
    change = f" ({sign}{money(abs(diff.cost_change))})" if diff.previous_version else ""
    yield _heading(f"Plan {diff.version} costs {money(diff.cost.total)}{change}")
    if diff.changes:
        yield _table(
            ["Operator", "Crew", "From", "To", "Reason"],
            (
                [
                    f"{each.operator} {each.name or ''}".strip(),
                    each.crew or "",
                    each.origin or "-",
                    each.to or "-",
                    each.reason,
                ]
                for each in diff.changes
            ),
        )
    if diff.staffing:
        yield _table(
            ["Work center", "Crew", ">p*", ">Assigned"],
            (
                [
                    level.work_center,
                    level.crew or "",
                    _step(level.previous_p_star, level.p_star),
                    _step(level.previous_assigned, level.assigned),
                ]
                for level in diff.staffing
            ),
        )
    yield from _shortfalls_view(diff.shortfalls)


def warnings_view(warnings: list[str]) -> Iterator[RenderableType]:
    for warning in warnings:
        yield Text(f"Warning: {warning}", style="yellow")


def _shortfalls_view(shortfalls: list[Shortfall]) -> Iterator[RenderableType]:
    for short in shortfalls:
        place = short.work_center + (f", crew {short.crew}," if short.crew else "")
        yield Text(f"Shortfall: {place} is {short.operators} below its minimum.", style="red")


def _step(old: int, new: int) -> str:
    return str(new) if old == new else f"{old} -> {new}"


def _heading(text: str) -> Text:
    return Text(text, style="bold")


def _table(headers: list[str], rows: Iterable[Sequence[str]]) -> Table:
    """A header that starts with ">" is set right. A column with nothing in it is left out."""
    rows = list(rows)
    filled = [index for index in range(len(headers)) if any(row[index] for row in rows)]
    columns = [
        Column(
            Text(header.removeprefix(">")),
            justify="right" if header.startswith(">") else "left",
            overflow="fold",
        )
        for header in (headers[index] for index in filled)
    ]
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for row in rows:
        table.add_row(*(Text(row[index]) for index in filled))
    return table
