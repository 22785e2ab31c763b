"""The ways of staffing that a replay compares. Each gives a morning's assignments."""

from collections import defaultdict
from collections.abc import Callable
from datetime import date, timedelta

import numpy as np

from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.workforce import Workforce
from fabstaff.forecasting.forecast import CenterForecast, Forecast
from fabstaff.staffing.people.carryover import PlanCarryover
from fabstaff.staffing.plan import Plan, PlannedChange
from fabstaff.staffing.planning import make_plan
from fabstaff.staffing.solvers.paper_mip import PaperSolver
from fabstaff.studies.replay.people import Centers
from fabstaff.studies.replay.pricing import Prices

_HINDSIGHT_EFFORT = 100

Way = Callable[[Workforce, Forecast], Centers]
"""A function that is called each morning, in order, with what is known on that morning."""


def never_moving(fab: FabSettings, workforce: Workforce, forecast: Forecast) -> Centers:
    """Everyone stays. Someone without a center goes where they are of most use beside the rest."""
    people = workforce.roster.operators
    placed = {person.operator: person.work_center for person in people if person.work_center}
    if len(placed) == len(people):
        return placed
    pins = [OperatorAtCenter(operator=who, work_center=center) for who, center in placed.items()]
    plan, _ = make_plan(
        fab.with_one_period(), workforce.roster, forecast, arrangements=Arrangements(pins=pins)
    )
    return _centers_in(plan) | placed


def good_start(fab: FabSettings, export: Roster, forecast: Forecast) -> Roster:
    """The roster with a center for the first day's operators, and the qualification for it.

    Those who have no center get theirs from a plan of one period, as if it had long been in force.
    """
    today = forecast.start
    centers = never_moving(_instant_training(fab), Workforce.of(export, today), forecast)
    people = []
    for person in export.operators:
        if not person.work_center and (center := centers.get(person.operator)):
            qualified = list(dict.fromkeys([*person.qualified, center]))
            person = person.model_copy(update={"work_center": center, "qualified": qualified})
        people.append(person)
    return Roster(operators=people)


class DailyPlans:
    """fabstaff's way: a plan every morning, made as the planner service makes it."""

    def __init__(self, fab: FabSettings) -> None:
        self._fab, self._carryover = fab, PlanCarryover()

    def __call__(self, workforce: Workforce, forecast: Forecast) -> Centers:
        roster, arrangements = workforce.roster, workforce.arrangements
        plan, self._carryover = make_plan(
            self._fab, roster, forecast, self._carryover, arrangements=arrangements
        )
        return _centers_in(plan)


class PlanPerHorizon:
    """The paper's way: one center each for a whole horizon, planned as if training were instant.

    It knows of no join, leave or expiry ahead. Between plans nobody is reassigned.
    """

    def __init__(self, fab: FabSettings) -> None:
        self._fab, self._next_plan = _instant_training(fab), date.min

    def __call__(self, workforce: Workforce, forecast: Forecast) -> Centers:
        if forecast.start < self._next_plan:
            return never_moving(self._fab, workforce, forecast)
        self._next_plan = forecast.start + timedelta(forecast.days)
        plan, _ = make_plan(self._fab, workforce.roster, forecast, solver=PaperSolver())
        return _centers_in(plan)


class HindsightPlan:
    """One plan of all the days, made from the actual demand and then followed to the letter."""

    def __init__(self, workforce: Workforce, prices: Prices) -> None:
        fab, hours, days = prices.fab, prices.hours, len(prices.days)
        demand = [
            CenterForecast(work_center=center, moves=[0] * days, hours=daily)
            for center, daily in zip(fab.center_ids, np.nan_to_num(hours).tolist(), strict=True)
        ]
        plan, _ = make_plan(
            fab.model_copy(update={"horizon_days": days}),
            workforce.roster,
            Forecast(
                start=prices.days[0],
                days=days,
                work_centers=demand,
                closed_days=[*prices.closed_days],
            ),
            arrangements=workforce.arrangements,
            effort=_HINDSIGHT_EFFORT,
        )
        self._planned: dict[str, str | None] = {**_centers_in(plan)}
        self._changes = defaultdict[date, list[PlannedChange]](list)
        for change in plan.planned_changes:
            self._changes[change.day].append(change)

    def __call__(self, workforce: Workforce, forecast: Forecast) -> Centers:
        self._planned |= {change.operator: change.to for change in self._changes[forecast.start]}
        return {
            person.operator: center
            for person in workforce.roster.operators
            if (center := self._planned.get(person.operator, person.work_center))
        }


def _centers_in(plan: Plan) -> dict[str, str]:
    return {each.operator: each.work_center for each in plan.assignments}


def _instant_training(fab: FabSettings) -> FabSettings:
    return fab.model_copy(
        update={
            "qualifications": fab.qualifications.model_copy(update={"training_days": 0}),
            "work_centers": [c.model_copy(update={"training_days": 0}) for c in fab.work_centers],
        }
    )
