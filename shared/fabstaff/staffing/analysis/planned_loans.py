"""What lending would save on the shifts of a plan, over the forecast's scenarios."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from fabstaff.fab.settings import Costs
from fabstaff.staffing.costs.requirements import Ints
from fabstaff.staffing.crews.crew_plan import CrewPlan
from fabstaff.staffing.lending import Lendable, LendingSaving, most_loans
from fabstaff.staffing.plan import PlanCost


def lending_saving(costs: Costs, cost: PlanCost, parts: list[CrewPlan]) -> LendingSaving:
    """The saving for a plan that has this cost and these parts.

    An empty required position counts as overtime, since the sheet calls someone in for it.
    """
    loans = overtime = 0.0
    for part in parts:
        spare, scenarios = _spare(part), part.group.demand.scenarios
        overtime += int((-spare).clip(0).sum()) / scenarios
        loans += sum(map(most_loans, _lendable(part), spare)) / scenarios
    controllable = overtime * costs.overtime_shift + cost.training + cost.reassignment
    return LendingSaving.of(loans, costs, controllable)


def _spare(part: CrewPlan) -> Ints:
    """The operators beyond the need and the minimum, by shift, center and scenario."""
    group = part.group
    least = group.required[..., None] if part.staffing else 0  # a shift without a crew has none
    spare: Ints = part.working[..., None] - np.maximum(group.demand.need, least)
    return spare.swapaxes(0, 1)


def _lendable(part: CrewPlan) -> Iterator[Counter[Lendable]]:
    """For each shift, those at work with the other centers that are open to them on that day."""
    group, inputs = part.group, part.group.inputs
    valid_until = [
        {
            group.index[center]: status.lapses[center]
            for center in status.qualified
            if center in group.index
            and inputs.constraints.is_allowed(status.operator.operator, center)
        }
        for status, *_ in group.members
    ]
    for index, works_at in zip(group.shift_days, part.solution.works_at.T.tolist(), strict=True):
        day = inputs.horizon.days[index]
        yield Counter(
            Lendable(own, tuple(c for c, ends in ends_of.items() if c != own and day < ends))
            for own, ends_of in zip(works_at, valid_until, strict=True)
            if own != group.nowhere
        )
