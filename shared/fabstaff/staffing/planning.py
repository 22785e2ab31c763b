"""Making a plan for the whole fab from a roster and a forecast."""

from collections import defaultdict
from collections.abc import Container, Iterable
from datetime import date

import numpy as np

from fabstaff.fab.absences import long_absent
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.calendar import days_from
from fabstaff.fab.roster import Roster, no_crews_warning
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.costs.demand import demands
from fabstaff.staffing.costs.requirements import shifts_by_crew
from fabstaff.staffing.crew import CrewPlan
from fabstaff.staffing.interference import estimate_interference
from fabstaff.staffing.people.carryover import OperatorStatus, PlanCarryover, operator_status
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.people.skills import coming_lapses, to_skills_row
from fabstaff.staffing.plan import Assignment, Plan, PlanCost
from fabstaff.staffing.plan_warnings import (
    arrangement_warnings,
    roster_warnings,
    tool_warnings,
)
from fabstaff.staffing.solvers.min_cost_flow import assign
from fabstaff.staffing.solvers.problem import Solver


def make_plan(
    fab: FabSettings,
    roster: Roster,
    forecast: Forecast,
    carryover: PlanCarryover | None = None,
    solver: Solver = assign,
    *,
    arrangements: Arrangements | None = None,
    today: date | None = None,
) -> tuple[Plan, PlanCarryover]:
    """The plan of least cost, and the carryover to make the next plan from.

    `today` decides who is away. It is the forecast's first day, unless the forecast is stale.
    """
    carryover, arrangements = carryover or PlanCarryover(), arrangements or Arrangements()
    today, everyone = today or forecast.start, _statuses(fab, roster, forecast, carryover)
    away = long_absent(arrangements.absences, fab, today)
    crews = plan_crews(
        fab, forecast, everyone, away, AssignmentConstraints.of(arrangements), solver
    )
    plan = assemble_plan(fab, forecast, crews, everyone, arrangements)

    losses = list(estimate_interference(fab, forecast, plan))
    lapses = coming_lapses(fab, plan.people, today)
    warnings = [
        *forecast.warnings,
        *roster_warnings(fab, roster, unworked_shifts=None in crews and any(crews)),
        *tool_warnings(fab, losses),
        *arrangement_warnings(fab, arrangements, lapses, today),
    ]
    if forecast.method != "supplied":  # the paper's own setting: given demand, and one team
        warnings += no_crews_warning(fab, roster)
    findings = {
        "version": carryover.version + 1,
        "settings": fab.digest(),
        "cost_of_pins": round(sum(part.cost_of_pins() for part in crews.values()), 2),
        "interference": losses,
        "lapses": lapses,
        "warnings": warnings,
    }
    records = {
        person.operator: status.history(person.work_center, working=not person.away)
        for status, person in zip(everyone, plan.people, strict=True)
    }
    plan = plan.model_copy(update=findings)
    return plan, PlanCarryover(version=plan.version, day=forecast.start, records=records)


def plan_crews(
    fab: FabSettings,
    forecast: Forecast,
    everyone: list[OperatorStatus],
    away: Container[str],
    constraints: AssignmentConstraints,
    solver: Solver = assign,
) -> dict[str | None, CrewPlan]:
    """Each crew's best assignments. The key None stands for the shifts that no crew works."""
    by_crew = defaultdict[str | None, list[OperatorStatus]](list)
    for status in everyone:
        crew = by_crew[status.operator.crew]  # it is a crew even while all of it is away
        if status.operator.operator not in away:
            crew.append(status)
    named = [*fab.shifts.crews, *sorted(filter(None, by_crew))] if any(by_crew) else []
    days, demand = days_from(forecast.start, forecast.days), demands(fab, forecast)
    worked = shifts_by_crew(fab.shifts, days, list(dict.fromkeys(named)))
    return {
        crew: CrewPlan(fab, crew, crew_shifts, by_crew[crew], demand, constraints, solver)
        for crew, crew_shifts in worked.items()
        if len(crew_shifts) or by_crew[crew] or crew
    }


def assemble_plan(
    fab: FabSettings,
    forecast: Forecast,
    crews: dict[str | None, CrewPlan],
    everyone: list[OperatorStatus],
    arrangements: Arrangements,
) -> Plan:
    """A plan put together from its crews' parts, without version or warnings."""
    days = days_from(forecast.start, forecast.days)
    # Beside named crews, None stands for shifts that nobody works: all overtime, and no level.
    staffed = [part for crew, part in crews.items() if crew or not any(crews)]
    center_of = {who: center for part in staffed for who, center in part.center_of.items()}
    assignments = [assignment for part in staffed for assignment in part.assignments()]
    return Plan(
        version=1,
        start=forecast.start,
        days=forecast.days,
        staffing=[part.staffing(center) for center in fab.center_ids for part in staffed],
        assignments=sorted(assignments, key=lambda assignment: assignment.operator),
        overtime=[
            entry
            for center in fab.center_ids
            for entry in sorted(
                (entry for part in crews.values() for entry in part.overtime(center, days)),
                key=lambda entry: (entry.day, entry.shift),
            )
        ],
        shortfalls=[s for center in fab.center_ids for p in staffed for s in p.shortfalls(center)],
        cost=_cost(fab, list(crews.values()), staffed, assignments),
        unassigned=[person for part in staffed for person in part.unassigned()],
        need={
            center: _need(fab, center, forecast.days, crews.values()) for center in fab.center_ids
        },
        shift_starts=fab.shifts.start_times,
        overtime_rate=fab.costs.overtime_shift,
        people=[to_skills_row(status, center_of) for status in everyone],
        arrangements=arrangements,
    )


def _statuses(
    fab: FabSettings, roster: Roster, forecast: Forecast, carryover: PlanCarryover
) -> list[OperatorStatus]:
    last_moves = defaultdict[str, dict[str, date]](dict)
    for worked in forecast.last_worked:
        last_moves[worked.operator][worked.work_center] = worked.day
    return [
        operator_status(
            person,
            carryover,
            last_moves[person.operator],
            forecast.start,
            fab.qualifications.lapse_days,
        )
        for person in sorted(roster.operators, key=lambda person: person.operator)
    ]


def _need(fab: FabSettings, center: str, days: int, parts: Iterable[CrewPlan]) -> list[list[int]]:
    need = np.zeros((days, fab.shifts.per_day), np.int64)
    for part in parts:
        part.add_need(center, need)
    return list(need.tolist())


def _cost(
    fab: FabSettings, parts: list[CrewPlan], staffed: list[CrewPlan], assignments: list[Assignment]
) -> PlanCost:
    normal = round(sum(part.normal_pay() for part in parts), 2)
    overtime = round(sum(part.overtime_pay() for part in parts), 2)
    training = round(sum(assignment.training_cost for assignment in assignments), 2)
    total = round(normal + overtime + training, 2)
    idle = sum(part.idle_cost() for part in parts)
    unworked = sum(part.overtime_pay() + part.idle_cost() for part in parts if part not in staffed)
    ideal = unworked + sum(part.ideal_cost() for part in staffed)
    return PlanCost(
        normal=normal,
        overtime=overtime,
        training=training,
        total=total,
        above_ideal=round(total + idle - ideal, 2),
        idle=round(idle, 2),
        reassignment=round(
            sum(part.reassignments() for part in parts) * fab.costs.per_reassignment, 2
        ),
        currency=fab.costs.currency,
    )
