"""What-if results and advice as tables for people."""

from collections.abc import Iterator
from functools import partial

from rich.console import RenderableType

from fabstaff.staffing.analysis.advice import Advice
from fabstaff.staffing.analysis.what_if import WhatIfResult
from fabstaff.staffing.money import money, more_or_less
from fabstaff_cli.views.lending import lending_in_words
from fabstaff_cli.views.plan import changes_view
from fabstaff_cli.views.planned import replanned_view
from fabstaff_cli.views.tables import days_in_words, heading, legend, table, who

_MOST_ROWS = 10


def what_if_view(result: WhatIfResult, all_changes: bool = False) -> Iterator[RenderableType]:
    cost, before = result.cost, result.previous_cost
    in_words = partial(more_or_less, currency=cost.currency)
    than = "than" if result.cost_change else "as"
    change = f"{in_words(result.cost_change)} {than} plan {result.plan_version}"
    yield heading(f"It would cost {money(cost.total, cost.currency)} ({change})")
    yield (
        f"Normal pay {in_words(cost.normal - before.normal)}, "
        f"overtime {in_words(cost.overtime - before.overtime)}, "
        f"training {in_words(cost.training - before.training)}."
    )
    yield from changes_view(result.changes, result.staffing, result.shortfalls)
    yield from replanned_view(result.previous_planned_changes, result.planned_changes, all_changes)


def advice_view(advice: Advice) -> Iterator[RenderableType]:
    hires = [
        [
            hire.work_center,
            hire.crew or "",
            *(more_or_less(-gain, advice.currency) for gain in (hire.saves, hire.net)),
            "yes" * hire.fills_shortfall,
        ]
        for hire in advice.one_more[:_MOST_ROWS]
    ]
    yield heading(f"One more operator: the best {len(hires)} of {len(advice.one_more)} places")
    costs = [">Cost without their pay", ">Cost with their pay"]
    yield table(["Work center", "Crew", *costs, "Fills a shortfall"], hires)
    yield legend(
        f"Cost: over {days_in_words(advice.days)}, against plan {advice.plan_version}, "
        "with a hire who is qualified for that center."
    )
    sole = [[d.work_center, d.crew or "", who(d)] for d in advice.depends_on_one]
    yield from ("", heading("Depends on one person"))
    yield table(["Work center", "Crew", "Operator"], sole) if sole else "Nothing does."
    learners = [[who(t), t.crew or "", t.work_center, t.reason] for t in advice.cross_train]
    yield from ("", heading("Cross-train first"))
    yield (
        table(["Operator", "Crew", "For", "Why"], learners)
        if learners
        else "No training would pay."
    )
    if advice.lending:
        yield from ("", heading(f"Lending, over {days_in_words(advice.days)}"))
        yield lending_in_words(advice.lending, advice.currency)
