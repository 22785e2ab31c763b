"""A replay's result as a table and a verdict, for people."""

from collections.abc import Iterator

from rich.console import RenderableType

from fabstaff.staffing.money import money
from fabstaff.studies.replay.result import LABELS, ReplayResult, WayResult
from fabstaff_cli.views.lending import lending_in_words
from fabstaff_cli.views.tables import days_in_words, heading, legend, table, warnings_view

_ROWS = (
    "Overtime",
    "Training",
    "Reassignment",
    "Total",
    "Of never moving",
    "Overtime shifts",
    "Trainings",
    "Reassignments",
    "Loans",
    "Total with lending",
)


def replay_view(result: ReplayResult) -> Iterator[RenderableType]:
    first, last = result.days[0].day, result.days[-1].day
    yield heading(f"Replay of {days_in_words(len(result.days))}, from {first} to {last}")
    columns = [_cells(result.ways[name], result.currency) for name in LABELS]
    headers = ["", *(f">{label}" for label in LABELS.values())]
    yield table(headers, (row for row in zip(_ROWS, *columns, strict=True) if any(row[1:])))
    yield legend(
        "The paper's way: one plan a horizon. Hindsight: planned with the actual demand known.",
        "Normal pay is left out, as no plan changes it.",
        *result.assumptions,
    )
    yield from warnings_view(result.warnings)
    if result.lending:
        yield lending_in_words(result.lending, result.currency)
    yield heading(_verdict(result))


def _cells(way: WayResult, currency: str | None) -> list[str]:
    amounts = way.cost.overtime, way.cost.training, way.cost.reassignment, way.cost.total
    return [
        *(money(amount, currency) for amount in amounts),
        "" if way.of_never_moving is None else f"{way.of_never_moving:.2f}",
        *(f"{count:,}" for count in (way.overtime_shifts, way.trainings, way.reassignments)),
        "" if way.lending else f"{way.loans:,}",
        money(way.cost.total - way.lending.saves, currency) if way.lending else "",
    ]


def _verdict(result: ReplayResult) -> str:
    baseline = result.ways["never_moving"].cost.total
    saving, possible = (baseline - result.ways[n].cost.total for n in ("fabstaff", "hindsight"))
    amount = money(abs(saving), result.currency)
    if saving > 0:
        share = f"{saving / baseline:.{0 if saving >= baseline / 100 else 2}%}"
        verdict = f"fabstaff would have saved {amount}, or {share} of the cost of never moving."
    else:
        cost = f"{amount} more than" if saving else "the same as"
        verdict = f"fabstaff would not have helped: it would have cost {cost} never moving."
        if not possible:
            verdict += " Even in hindsight, no plan was found that beats never moving."
    if (lead := result.cost.total - result.ways["paper"].cost.total) > 0:
        verdict += f" The paper's way would have cost {money(lead, result.currency)} less than it."
    return verdict
