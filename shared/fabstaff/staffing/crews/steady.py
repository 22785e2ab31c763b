"""A group's assignment by the paper's model: one center each throughout, from the first day."""

import numpy as np

from fabstaff.staffing.costs.requirements import Ints
from fabstaff.staffing.crews.group import CrewGroup, Solution
from fabstaff.staffing.periods.problem import Stay
from fabstaff.staffing.solvers.min_cost_flow import assign
from fabstaff.staffing.solvers.problem import AssignmentProblem, CenterPositions


def solve_steady(group: CrewGroup) -> Solution:
    centers, stays = one_center_each(group), []
    for candidate, origin, center in zip(
        group.candidates, group.current.tolist(), centers.tolist(), strict=True
    ):
        trains = center != group.nowhere and center not in candidate.qualified
        cost = candidate.training_cost(center, group.training[center]) if trains else None
        stays.append([Stay(0, origin, center, 0, cost)])
    works_at = np.where(group.on_duty, centers[:, None], group.nowhere)
    return Solution(centers[:, None], stays, works_at)


def one_center_each(group: CrewGroup) -> Ints:
    """Each member's center. Crews that differ in their shifts take turns, each given the others."""
    centers = group.current.copy()
    for crews in group.alike_crews:
        own = np.array([member.attendance.crews[0] in crews for member in group.members], bool)
        if own.any():
            others = group.working(
                np.where(group.on_duty[~own], centers[~own, None], group.nowhere)
            )
            problem = _problem(group, crews, np.flatnonzero(own), others)
            chosen = (group.inputs.solver or assign)(problem)
            centers[own] = [group.nowhere if center is None else center for center in chosen]
    return centers


def _problem(
    group: CrewGroup, crews: list[str | None], own: Ints, others: Ints
) -> AssignmentProblem:
    shifts = group.shifts_of[crews[0]]
    demand, beside = group.demand.during(shifts), others[:, shifts]
    centers = [
        CenterPositions(required, curve.savings, training, name, curve.p_star(required), curve.pay)
        for name, curve, required, training in zip(
            demand.centers,
            demand.curves(beside),
            group.required_beside(beside, shifts),
            group.training,
            strict=True,
        )
    ]
    return AssignmentProblem(
        [group.candidates[member] for member in own.tolist()],
        centers,
        demand.units(group.inputs.reassignment),
        crew=" and ".join(filter(None, crews)) or None,
        units=demand.units(1),
        currency=demand.costs.currency,
    )
