"""One crew's part of a plan."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from fabstaff.fab.config import Fab
from fabstaff.staffing.cost import CostCurve, ticks
from fabstaff.staffing.flow import Candidate, Center, assign
from fabstaff.staffing.need import Duty, Ints
from fabstaff.staffing.past import Standing
from fabstaff.staffing.plan import Assignment, Overtime, Shortfall, Staffing

_CURVE_MARGIN = 3  # positions past the staffing for which a plan gives C(p)
_SHORTEST_CURVE = 6  # the paper's Table 3


class CrewPlan:
    """The best posts for a crew's members, and what follows from them."""

    def __init__(
        self, fab: Fab, crew: str | None, duty: Duty, members: list[Standing], need: Ints
    ) -> None:
        """`need` is operator-shifts by work center, scenario and day."""
        self._fab, self._crew, self._duty, self._members = fab, crew, duty, members
        self._centers = {center.id: center for center in fab.work_centers}
        self._curves = {
            center: CostCurve.of(by_shift, fab.costs)
            for center, by_shift in zip(self._centers, duty.need(need), strict=True)
        }
        self.posts = self._choose_posts(scenarios=need.shape[1])
        """Each member's center, in the order of the members."""
        self._assigned = Counter(self.posts)

    def _required(self, center: str) -> int:
        return self._centers[center].min_operators if len(self._duty) else 0

    def _choose_posts(self, scenarios: int) -> list[str | None]:
        # Savings are summed over the scenarios, so every other cost counts once for each.
        def price(money: float) -> int:
            return ticks(money) * scenarios

        names = sorted(self._centers)  # so that the order in fab.toml breaks no tie
        index = {name: number for number, name in enumerate(names)}
        overtime = ticks(self._fab.costs.overtime_shift)
        centers = [
            Center(
                required=self._required(name),
                savings=[overtime * shifts for shifts in self._curves[name].covered],
                training=price(self._fab.training_at(self._centers[name])),
            )
            for name in names
        ]

        def candidate(member: Standing) -> Candidate:
            qualified = [index[name] for name in member.qualified if name in index]
            rates = member.operator.training.items()
            training = [(index[name], price(cost)) for name, cost in rates if name in index]
            current = index.get(member.current or "")
            return Candidate(tuple(sorted(qualified)), current, tuple(sorted(training)))

        candidates = [candidate(member) for member in self._members]
        places = assign(candidates, centers, price(self._fab.costs.per_reassignment))
        return [None if place is None else names[place] for place in places]

    def assignments(self) -> Iterator[Assignment]:
        for member, post in zip(self._members, self.posts, strict=True):
            if post is None:
                continue
            person, untrained = member.operator, post not in member.qualified
            rate = self._fab.training_at(self._centers[post])
            yield Assignment(
                operator=person.operator,
                crew=self._crew,
                work_center=post,
                needs_training=untrained,
                training_cost=person.training.get(post, rate) if untrained else 0,
                name=person.name,
            )

    def staffing(self, center: str) -> Staffing:
        curve, assigned = self._curves[center], self._assigned[center]
        p_star = curve.p_star(self._required(center))
        longest = max(_SHORTEST_CURVE, max(p_star, assigned) + _CURVE_MARGIN)
        return Staffing(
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

    def overtime(self, center: str, need: Ints, days: list[date]) -> Iterator[Overtime]:
        """The overtime at a center for a need in operator-shifts by day."""
        short = self._duty.need(need) - self._assigned[center]
        shifts = zip(
            self._duty.day.tolist(), self._duty.shift.tolist(), short.tolist(), strict=True
        )
        for day, shift, operators in shifts:
            if operators > 0:
                yield Overtime(
                    work_center=center,
                    day=days[day],
                    shift=shift,
                    operators=operators,
                    crew=self._crew,
                )

    def normal_pay(self) -> float:
        return self._fab.costs.normal_shift * len(self._duty) * len(self._members)

    def overtime_pay(self) -> float:
        return sum(curve.overtime(self._assigned[name]) for name, curve in self._curves.items())

    def ideal_cost(self) -> float:
        """The sum of C(p*)."""
        return sum(c.total(c.p_star(self._required(name))) for name, c in self._curves.items())

    def moves(self) -> int:
        """How many members leave the center they were at."""
        pairs = zip(self._members, self.posts, strict=True)
        return sum(m.current in self._centers and m.current != post for m, post in pairs)
