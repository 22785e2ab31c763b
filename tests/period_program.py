"""The best plan over periods as an exact integer program. It shares no code with the planner.

Costs leave out the shifts that no crew works, as no plan changes them.
"""

from collections import Counter, defaultdict
from datetime import timedelta
from functools import cached_property
from itertools import pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from tests.oracle import exact

EMPTY_POSITION = 1e6  # for each shift; more than any of the tests' other costs


class Fab:
    """A fab's days, needs and people, as both the program and the pricing of a plan see them."""

    def __init__(self, settings, roster, forecast, arrangements):
        self.settings, self.arrangements, self.costs = settings, arrangements, settings.costs
        self.centers = {center.id: center for center in settings.work_centers}
        self.days = [forecast.start + timedelta(days=n) for n in range(forecast.days)]
        self.scenarios = forecast.scenarios or [
            {c.work_center: c.hours for c in forecast.work_centers}
        ]
        joiners = [change.joiner for change in arrangements.upcoming if change.change == "join"]
        self.people = [*roster.operators, *joiners]
        self._crewed = bool(self.people[0].crew)

    def period(self, person, day):
        """A day's calendar period, and how often it has been cut for the operator's crew."""
        cuts = self._cuts[person.crew]
        return (day.toordinal() - 1) // self.settings.planning.period_days, sum(
            c <= day for c in cuts
        )

    @cached_property
    def _cuts(self):
        """For each crew, the days on which someone comes, goes or changes in a linked crew."""
        crews = [*self.settings.shifts.crews] if self._crewed else [None]
        present = [self.present(person) for person in self.people]
        links = [
            {person.crew, *own.values()} for person, own in zip(self.people, present, strict=True)
        ]
        for day in self.days:
            for shift in range(self.settings.shifts.per_day):
                links.append({crew for crew in crews if shift in self.shifts_of(crew, day)})
        cuts = {}
        for crew in crews:
            linked = {crew}
            for _ in crews:
                linked = linked.union(*(link for link in links if link & linked))
            cuts[crew] = {
                day
                for person, own in zip(self.people, present, strict=True)
                for eve, day in pairwise(self.days)
                if person.crew in linked and own.get(eve, "away") != own.get(day, "away")
            }
        return cuts

    def present(self, person):
        """The operator's crew on each day that they are there."""
        own = [c for c in self.arrangements.upcoming if c.operator == person.operator]
        away = [a for a in self.arrangements.absences if a.operator == person.operator]
        found = {}
        for day in self.days:
            due = {change.change: change for change in own if change.effective <= day}
            waits = any(change.change == "join" for change in own) and "join" not in due
            if not (waits or "leave" in due or any(a.first <= day <= a.last for a in away)):
                found[day] = due["crew"].crew if "crew" in due else person.crew
        return found

    def shifts_of(self, crew, day):
        shifts = self.settings.shifts
        if crew is None:
            return range(shifts.per_day)
        turn = shifts.crews[crew][(day - shifts.rotation_start).days % len(shifts.crews[crew])]
        return [] if turn == "-" else [int(turn) - 1]

    def shortages(self):
        """For each center and each shift that a crew works: the price of a gap below each need."""
        shifts = self.settings.shifts
        useful = exact(shifts.availability) * 24 / shifts.per_day
        for number, day in enumerate(self.days):
            worked = {
                s
                for crew in (shifts.crews if self._crewed else [None])
                for s in self.shifts_of(crew, day)
            }
            for name, center in self.centers.items():
                daily = Counter(ceil(exact(each[name][number]) / useful) for each in self.scenarios)
                for rank, shift in enumerate(sorted(worked)):
                    prices = Counter({center.min_operators: EMPTY_POSITION})
                    for n, times in daily.items():
                        odd = (rank - day.toordinal()) % len(worked) < n % len(worked)
                        prices[n // len(worked) + odd] += (
                            self.costs.overtime_shift * times / len(self.scenarios)
                        )
                    yield (name, day, shift), prices

    def training(self, person, name):
        center, usual = self.centers[name], self.settings.qualifications.training_days
        rates = person.training.get(name), center.training, self.costs.training
        days = usual if center.training_days is None else center.training_days
        return next(rate for rate in rates if rate is not None), days

    def allowed(self, person):
        """The centers open to an operator, with None if they may have no center."""
        who = person.operator
        if pins := [pin.work_center for pin in self.arrangements.pins if pin.operator == who]:
            return pins
        barred = {bar.work_center for bar in self.arrangements.bars if bar.operator == who}
        return [name for name in self.centers if name not in barred] + [None] * (
            set(person.qualified) <= barred
        )


def price_of(fab, plan):
    """What a plan's assignments and planned changes cost, followed day by day."""
    changes = {(change.operator, change.day): change.to for change in plan.planned_changes}
    changes |= {(each.operator, plan.start): each.work_center for each in plan.assignments}
    changes |= {(each.operator, plan.start): None for each in plan.unassigned}
    cost, working = 0, Counter()
    for person in fab.people:
        at, to_learn, by_period = person.work_center, dict.fromkeys(person.qualified, 0), {}
        for day, crew in fab.present(person).items():
            center = changes.get((person.operator, day), at)
            assert center in fab.allowed(person)
            assert by_period.setdefault(fab.period(person, day), center) == center
            cost += fab.costs.per_reassignment * (at not in (None, center))
            if (at := center) and center not in to_learn:
                rate, to_learn[center] = fab.training(person, center)
                cost += rate
            if to_learn.get(center):
                to_learn[center] -= 1
            else:
                working.update((center, day, shift) for shift in fab.shifts_of(crew, day))
    return cost + sum(
        price * max(0, need - working[place])
        for place, prices in fab.shortages()
        for need, price in prices.items()
    )


class Least(NamedTuple):
    """The least cost found and a lower bound, which are equal unless the time ran out."""

    found: float
    bound: float


class _Program:
    def __init__(self):
        self.costs, self.whole, self.upper, self.rows = [], [], [], []

    def variable(self, cost=0, whole=False, upper=1):
        self.costs.append(cost), self.whole.append(whole), self.upper.append(upper)
        return len(self.costs) - 1

    def at_least(self, terms, least=0, most=np.inf):
        self.rows.append((terms, least, most))

    def minimum(self, seconds):
        cells = [(row, *term) for row, (terms, *_) in enumerate(self.rows) for term in terms]
        row, column, factor = zip(*cells, strict=True)
        matrix = coo_array((factor, (row, column)), (len(self.rows), len(self.costs)))
        _, least, most = zip(*self.rows, strict=True)
        result = milp(
            self.costs,
            integrality=self.whole,
            bounds=Bounds(0, self.upper),
            constraints=LinearConstraint(matrix, least, most),
            options={"mip_rel_gap": 0, "time_limit": seconds},
        )
        assert result.success or seconds < np.inf, result.message
        return Least(result.fun, result.mip_dual_bound)


def least_cost(fab, seconds=np.inf):
    """The least that any plan can cost."""
    program, working = _Program(), defaultdict(list)
    for person in fab.people:
        days_in = defaultdict(list)
        for day, crew in fab.present(person).items():
            days_in[fab.period(person, day)].append((day, crew))
        periods, allowed = list(days_in.values()), fab.allowed(person)
        at = [{center: program.variable(whole=True) for center in allowed} for _ in periods]
        for choice in at:
            program.at_least([(x, 1) for x in choice.values()], 1, 1)
        for center, x in at[0].items() if at else ():
            program.costs[x] += fab.costs.per_reassignment * (
                person.work_center not in (None, center)
            )
        for center in filter(None, allowed):
            there = [choice[center] for choice in at]
            for before, now in pairwise(there):
                leaves = program.variable(fab.costs.per_reassignment)
                program.at_least([(leaves, 1), (before, -1), (now, 1)])
            training = (0, 0) if center in person.qualified else fab.training(person, center)
            for (day, crew), works in _work(program, there, periods, *training):
                for shift in fab.shifts_of(crew, day):
                    working[center, day, shift].append((works, 1))
    for place, prices in fab.shortages():
        heads = range(1, max(prices) + 1)
        empty = [program.variable(sum(p for need, p in prices.items() if need >= n)) for n in heads]
        program.at_least([*working[place], *((each, 1) for each in empty)], len(empty))
    return program.minimum(seconds)


def _work(program, there, periods, rate, days_to_learn):
    """For each day, the variable that says whether the operator does work at one center."""
    if rate:
        trained = program.variable(rate)
        for x in there:
            program.at_least([(trained, 1), (x, -1)])
    possible = {0}  # numbers of days spent there in earlier periods
    for number, (x, days) in enumerate(zip(there, periods, strict=True)):
        earlier, by_days_needed = list(zip(there, map(len, periods[:number]), strict=False)), {0: x}
        for offset, day in enumerate(days):
            needed = min((n for n in possible if n + offset >= days_to_learn), default=None)
            if needed is None:
                continue
            if needed not in by_days_needed:
                works = by_days_needed[needed] = program.variable(whole=True)
                program.at_least([(x, 1), (works, -1)])
                program.at_least([*earlier, (works, -needed)])
                # Implied, but it spares the solver much search: training began soon enough.
                lengths = [length for _, length in earlier]
                soon = [(y, 1) for n, (y, _) in enumerate(earlier) if sum(lengths[n:]) >= needed]
                program.at_least([*soon, (works, -1)])
            yield day, by_days_needed[needed]
        possible |= {n + len(days) for n in possible}
