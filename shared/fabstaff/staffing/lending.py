"""What lending saves: spare operators who work a shift at a center that is short.

The rules are the shift sheet's. A lender keeps its own need, so nobody is passed along a chain.
"""

from collections import Counter
from typing import NamedTuple, Self

import numpy as np
from ortools.graph.python.max_flow import SimpleMaxFlow

from fabstaff.fab.settings import Costs
from fabstaff.fab.values import Money, ValueObject
from fabstaff.staffing.costs.requirements import Ints

_SOURCE, _SINK = 0, 1


class LendingSaving(ValueObject):
    """What `sheet.lend` would save, with everyone's own center unchanged."""

    loans: float
    """The number of overtime shifts that loans would replace."""
    saves: Money
    share: float | None
    """The saving over the cost of overtime, training and reassignment. Null if that is 0."""
    setting: str = "lend = true under [sheet] in fab.toml"
    """What turns lending on."""

    @classmethod
    def of(cls, loans: float, costs: Costs, controllable_cost: float) -> Self:
        saves = loans * costs.overtime_shift
        share = round(saves / controllable_cost, 4) if controllable_cost else None
        return cls(loans=round(loans, 2), saves=round(saves, 2), share=share)


class Lendable(NamedTuple):
    """An operator's own center, and the others at which they may work, all by their index."""

    center: int
    others: tuple[int, ...]


def most_loans(operators: Counter[Lendable], spare: Ints) -> int:
    """The most loans that one shift allows, summed over the scenarios: a maximum flow.

    `spare` has the operators beyond the need by center and scenario, and is negative if short.
    """
    centers, scenarios = spare.shape
    can_lend, is_short = (spare.max(1) > 0).tolist(), (spare.min(1) < 0).tolist()
    # The nodes are each center as a lender, each center as a borrower, and each kind of operator.
    arcs = []
    for kind, ((own, others), count) in enumerate(operators.items(), start=2 * centers):
        if can_lend[own] and (short := [center for center in others if is_short[center]]):
            arcs += [(own, kind, count), *((kind, centers + center, count) for center in short)]
    if not arcs:
        return 0
    copies = _SINK + 1 + np.arange(scenarios) * (2 * centers + len(operators))  # one a scenario
    tails, heads, counts = np.array(arcs).T[..., None]
    lenders, flow = np.arange(centers)[:, None] + copies, SimpleMaxFlow()
    for layer in [
        (_SOURCE, lenders, spare.clip(0)),
        (tails + copies, heads + copies, counts),
        (centers + lenders, _SINK, (-spare).clip(0)),
    ]:
        flow.add_arcs_with_capacity(*map(np.ravel, np.broadcast_arrays(*layer)))
    flow.solve(_SOURCE, _SINK)
    return int(flow.optimal_flow())
