"""One crew's part of a plan."""

from collections import Counter
from collections.abc import Iterator
from copy import copy
from datetime import date
from typing import Self

from fabstaff.fab.settings import FabSettings
from fabstaff.staffing.costs.curve import ticks
from fabstaff.staffing.costs.demand import Demand
from fabstaff.staffing.costs.requirements import CrewShifts, Ints
from fabstaff.staffing.people.carryover import OperatorStatus
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.plan import Assignment, Overtime, Shortfall, StaffingLevel, Unassigned
from fabstaff.staffing.solvers.problem import AssignmentProblem, Candidate, CenterPositions, Solver

_CURVE_MARGIN = 3  # positions past the staffing for which a plan gives C(p)
_SHORTEST_CURVE = 6  # the paper's Table 3


class CrewPlan:
    """The best assignment of one crew's operators, and its costs, overtime and shortfalls."""

    def __init__(
        self,
        fab: FabSettings,
        crew: str | None,
        crew_shifts: CrewShifts,
        statuses: list[OperatorStatus],
        demands: dict[str, Demand],
        constraints: AssignmentConstraints,
        solver: Solver,
    ) -> None:
        self._fab, self._crew, self._crew_shifts, self._solver = fab, crew, crew_shifts, solver
        self._centers = {center.id: center for center in fab.work_centers}
        self._expected, self._curves = {}, {}
        for center, demand in demands.items():
            self._expected[center], self._curves[center] = demand.during(crew_shifts, fab)
        self._assign(statuses, constraints, fab.costs.per_reassignment)

    def _assign(
        self,
        statuses: list[OperatorStatus],
        constraints: AssignmentConstraints,
        reassignment: float,
    ) -> None:
        self._statuses, self._constraints = statuses, constraints
        names = sorted(self._centers)  # so that the order in fab.toml breaks no tie
        chosen = self._solver(self._problem(names, reassignment))
        self.center_of = {
            status.operator.operator: None if at is None else names[at]
            for status, at in zip(statuses, chosen, strict=True)
        }
        """Each operator's center, in the order of `statuses`."""
        self._assigned = Counter(self.center_of.values())

    def _replanned(
        self,
        statuses: list[OperatorStatus],
        constraints: AssignmentConstraints,
        reassignment: float,
    ) -> Self:
        other = copy(self)
        other._assign(statuses, constraints, reassignment)
        return other

    def joined_by(self, newcomer: OperatorStatus) -> Self:
        """The crew's best assignment with one more operator."""
        statuses = [*self._statuses, newcomer]
        return self._replanned(statuses, self._constraints, self._fab.costs.per_reassignment)

    def cost_of_pins(self) -> float:
        """What the crew's pins and bars add to the least cost.

        Reassignments are free on both sides, so the figure does not depend on who is where today.
        """
        if not any(map(self._constraints.is_restricted, self.center_of)):
            return 0
        constrained = self._replanned(self._statuses, self._constraints, reassignment=0)
        free = self._replanned(self._statuses, self._constraints.unrestricted(), reassignment=0)
        return constrained.variable_cost() - free.variable_cost()

    def _required(self, center: str) -> int:
        return self._centers[center].min_operators if len(self._crew_shifts) else 0

    def _problem(self, names: list[str], reassignment: float) -> AssignmentProblem:
        scenarios, constraints = self._curves[names[0]].scenarios, self._constraints

        # Savings are summed over the scenarios, so every other cost counts once for each.
        def price(money: float) -> int:
            return ticks(money) * scenarios

        index = {name: number for number, name in enumerate(names)}
        centers = [
            CenterPositions(
                required=self._required(name),
                savings=self._curves[name].savings,
                training=price(self._fab.training_at(self._centers[name])),
                name=name,
                p_star=self._curves[name].p_star(self._required(name)),
                pay=self._curves[name].pay,
            )
            for name in names
        ]

        def candidate(status: OperatorStatus) -> Candidate:
            qualified = [index[name] for name in status.qualified if name in index]
            who, rates = status.operator.operator, constraints.rates_of(status.operator).items()
            training = [(index[name], price(cost)) for name, cost in rates if name in index]
            barred = [index[name] for name in constraints.bars.get(who, ()) if name in index]
            return Candidate(
                qualified=tuple(sorted(qualified)),
                current=index.get(status.current or ""),
                training=tuple(sorted(training)),
                pinned=index.get(constraints.pins.get(who, "")),
                barred=tuple(sorted(barred)),
            )

        candidates = [candidate(status) for status in self._statuses]
        return AssignmentProblem(
            candidates,
            centers,
            price(reassignment),
            self._crew,
            units=price(1),
            currency=self._fab.costs.currency,
        )

    def assignments(self) -> Iterator[Assignment]:
        for status, center in zip(self._statuses, self.center_of.values(), strict=True):
            if center is None:
                continue
            person = status.operator
            yield Assignment(
                operator=person.operator,
                crew=self._crew,
                work_center=center,
                needs_training=center not in status.qualified,
                training_cost=self._training_cost(status, center),
                name=person.name,
            )

    def unassigned(self) -> Iterator[Unassigned]:
        for person in (status.operator for status in self._statuses):
            if self.center_of[person.operator] is None:
                yield Unassigned(operator=person.operator, crew=self._crew, name=person.name)

    def _training_cost(self, status: OperatorStatus, center: str | None) -> float:
        if center is None or center in status.qualified:
            return 0
        rate = self._fab.training_at(self._centers[center])
        return self._constraints.rates_of(status.operator).get(center, rate)

    def staffing(self, center: str) -> StaffingLevel:
        curve, assigned = self._curves[center], self._assigned[center]
        p_star = curve.p_star(self._required(center))
        longest = max(_SHORTEST_CURVE, max(p_star, assigned) + _CURVE_MARGIN)
        return StaffingLevel(
            work_center=center,
            crew=self._crew,
            p_star=p_star,
            assigned=assigned,
            min_operators=self._required(center),
            last_position_saves=round(curve.saving(assigned), 2) if assigned else 0,
            next_position_saves=round(curve.saving(assigned + 1), 2),
            costs=[round(curve.total(positions), 2) for positions in range(longest + 1)],
        )

    def shortfalls(self, center: str) -> Iterator[Shortfall]:
        if (unfilled := self._required(center) - self._assigned[center]) > 0:
            yield Shortfall(work_center=center, crew=self._crew, operators=unfilled)

    def unfilled(self) -> int:
        """How many required positions are empty, at all centers together."""
        return sum(short.operators for center in self._centers for short in self.shortfalls(center))

    def overtime(self, center: str, days: list[date]) -> Iterator[Overtime]:
        """The overtime shifts that a center needs for the expected demand."""
        short = self._expected[center] - self._assigned[center]
        worked = self._crew_shifts
        shifts = zip(worked.day.tolist(), worked.shift.tolist(), short.tolist(), strict=True)
        for day, shift, operators in shifts:
            if operators > 0:
                yield Overtime(
                    work_center=center,
                    day=days[day],
                    shift=shift,
                    operators=operators,
                    crew=self._crew,
                )

    def add_need(self, center: str, need: Ints) -> None:
        """Add this crew's part of a center's expected need, by day and shift."""
        need[self._crew_shifts.day, self._crew_shifts.shift] += self._expected[center]

    def normal_pay(self) -> float:
        return self._fab.costs.normal_shift * len(self._crew_shifts) * len(self._statuses)

    def variable_cost(self) -> float:
        """The costs that depend on who works where: overtime, idle tools and training."""
        training = sum(map(self._training_cost, self._statuses, self.center_of.values()))
        return self.overtime_pay() + self.idle_cost() + training

    def overtime_pay(self) -> float:
        return sum(curve.overtime(self._assigned[name]) for name, curve in self._curves.items())

    def idle_cost(self) -> float:
        return sum(curve.idle(self._assigned[name]) for name, curve in self._curves.items())

    def ideal_cost(self) -> float:
        """The cost with p* operators at every center: the sum of C(p*)."""
        return sum(c.total(c.p_star(self._required(name))) for name, c in self._curves.items())

    def reassignments(self) -> int:
        """How many operators leave the center that they were at."""
        pairs = zip(self._statuses, self.center_of.values(), strict=True)
        return sum(was.current in self._centers and was.current != now for was, now in pairs)
