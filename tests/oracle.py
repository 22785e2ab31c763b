"""The cost of an assignment, shift by shift in exact fractions. It shares no code with fabstaff."""

from collections import Counter
from datetime import timedelta
from fractions import Fraction
from math import ceil
from typing import NamedTuple


class Price(NamedTuple):
    """An assignment's cost, as a tuple that sorts as the planner must rank its objectives."""

    unfilled: int
    objective: Fraction
    reassignments: int
    trainings: int
    total: Fraction


def exact(number):
    return Fraction(str(number))


def needs(fab, forecast, crew):
    """For each center, the need on each of a crew's shifts in each scenario."""
    per_day = fab.shifts.per_day
    useful = Fraction(24, per_day) * exact(fab.shifts.availability)
    scenarios = forecast.scenarios or [{c.work_center: c.hours for c in forecast.work_centers}]
    found = {center: [[] for _ in scenarios] for center in fab.center_ids}
    for offset in range(forecast.days):
        day = forecast.start + timedelta(days=offset)
        for shift in range(per_day):
            if crew:
                pattern = fab.shifts.crews[crew]
                if pattern[(day - fab.shifts.rotation_start).days % len(pattern)] != str(shift + 1):
                    continue
            for center, by_scenario in found.items():
                for scenario, shifts in zip(scenarios, by_scenario, strict=True):
                    n = ceil(exact(scenario[center][offset]) / useful)
                    shifts.append(
                        n // per_day + ((shift - day.toordinal()) % per_day < n % per_day)
                    )
    return found


def all_needs(fab, roster, forecast):
    crews = fab.shifts.crews if any(person.crew for person in roster.operators) else [None]
    return {crew: needs(fab, forecast, crew) for crew in crews}


def price(fab, roster, forecast, center_of, crew_needs=None):
    """The price of an assignment. An operator who is not in `center_of` has no center."""
    costs, centers = fab.costs, {center.id: center for center in fab.work_centers}
    staff = Counter((person.crew, center_of.get(person.operator)) for person in roster.operators)
    unfilled = normal = overtime = training = reassignments = trainings = 0
    for crew, by_center in (crew_needs or all_needs(fab, roster, forecast)).items():
        shifts = len(next(iter(by_center.values()))[0])
        normal += exact(costs.normal_shift) * shifts * sum(p.crew == crew for p in roster.operators)
        for center, scenarios in by_center.items():
            have = staff[crew, center]
            unfilled += max(0, centers[center].min_operators - have) if shifts else 0
            short = sum(max(0, need - have) for scenario in scenarios for need in scenario)
            overtime += exact(costs.overtime_shift) * Fraction(short, len(scenarios))
    for person in roster.operators:
        assigned = center_of.get(person.operator)
        reassignments += person.work_center not in (None, assigned)
        if assigned and assigned not in person.qualified:
            rates = person.training.get(assigned), centers[assigned].training, costs.training
            training += exact(next(rate for rate in rates if rate is not None))
            trainings += 1
    reassignment_cost = costs.normal_shift if costs.reassignment is None else costs.reassignment
    objective = overtime + training + reassignments * exact(reassignment_cost)
    return Price(unfilled, objective, reassignments, trainings, normal + overtime + training)
