"""What-if results and advice as tables for people."""

from collections.abc import Iterator

from rich.console import RenderableType

from fabstaff.staffing.analysis.advice import Advice
from fabstaff.staffing.analysis.what_if import WhatIfResult
from fabstaff.staffing.reasons import money
from fabstaff_cli.views.plan import changes_view
from fabstaff_cli.views.tables import heading, signed, table, who

_MOST_ROWS = 10


def what_if_view(outcome: WhatIfResult) -> Iterator[RenderableType]:
    cost, before = outcome.cost, outcome.previous_cost
    change = f"{signed(outcome.cost_change)} against plan {outcome.plan_version}"
    yield heading(f"It would cost {money(cost.total)} ({change})")
    yield (
        f"Normal {signed(cost.normal - before.normal)}, "
        f"overtime {signed(cost.overtime - before.overtime)}, "
        f"training {signed(cost.training - before.training)}."
    )
    yield from changes_view(outcome.changes, outcome.staffing, outcome.shortfalls)


def advice_view(advice: Advice) -> Iterator[RenderableType]:
    worths = [
        [w.work_center, w.crew or "", money(w.saves), signed(w.net), "yes" * w.fills_shortfall]
        for w in advice.one_more[:_MOST_ROWS]
    ]
    yield heading(f"One more operator: the best {len(worths)} of {len(advice.one_more)} places")
    yield table(["Work center", "Crew", ">Saves", ">After pay", "Fills a shortfall"], worths)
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
