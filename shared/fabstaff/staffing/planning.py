"""Making a plan for the whole fab from a roster and a forecast."""

from collections import defaultdict
from datetime import date

from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Roster, no_crews_warning
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Join, Transfer
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.absence_warnings import absence_warnings
from fabstaff.staffing.assembly import assemble_plan
from fabstaff.staffing.bulk import collector_paused
from fabstaff.staffing.costs.demand import Demand
from fabstaff.staffing.crews.crew_plan import CrewPlan
from fabstaff.staffing.crews.group import CrewGroup, PlanInputs
from fabstaff.staffing.crews.news import Checksums, News, checksums_of
from fabstaff.staffing.horizon import Horizon
from fabstaff.staffing.interference import estimate_interference
from fabstaff.staffing.people.attendance import as_of_today, members_over
from fabstaff.staffing.people.carryover import (
    OperatorStatus,
    PlanCarryover,
    joiner_statuses,
    operator_status,
)
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.people.skills import coming_lapses, planned_centers
from fabstaff.staffing.plan import Plan
from fabstaff.staffing.plan_warnings import (
    arrangement_warnings,
    roster_warnings,
    shortfall_warnings,
    tool_warnings,
    training_warnings,
)
from fabstaff.staffing.solvers.problem import Solver


@collector_paused()
def make_plan(
    fab: FabSettings,
    roster: Roster,
    forecast: Forecast,
    carryover: PlanCarryover | None = None,
    solver: Solver | None = None,
    *,
    arrangements: Arrangements | None = None,
    today: date | None = None,
    effort: int = 1,
) -> tuple[Plan, PlanCarryover]:
    """The plan of least cost, and the carryover to make the next plan from.

    `today` decides who is away. It is the forecast's first day, unless the forecast is stale.
    With a `solver` the model is the paper's: one center throughout, and nothing known ahead.
    A higher `effort` makes the search longer, for a plan that is made only once.
    """
    carryover, arrangements = carryover or PlanCarryover(), arrangements or Arrangements()
    today, everyone = today or forecast.start, operator_statuses(fab, roster, forecast, carryover)
    groups = crew_groups(fab, forecast, everyone, arrangements, carryover, today, solver, effort)
    checksums = checksums_of(groups)
    parts = plan_groups(groups, carryover.checksums, checksums)
    plan = assemble_plan(parts, everyone, arrangements)

    plan = with_findings(fab, forecast, plan, parts)
    warnings = [
        *forecast.warnings,
        *roster_warnings(fab, roster, unworked_shifts=any(g.is_all_overtime for g in groups)),
        *plan.warnings,
    ]
    if forecast.method != "supplied":  # the paper's own setting: given demand, and one team
        warnings += no_crews_warning(fab, roster)
    findings = {
        "version": carryover.version + 1,
        "settings": fab.digest(),
        "cost_of_pins": round(sum(part.cost_of_pins() for part in parts), 2),
        "warnings": warnings,
    }
    plan = plan.model_copy(update=findings)
    takes_time = {center.id for center in fab.work_centers if fab.training_days_at(center)}
    records = {
        person.operator: status.history(person.work_center, not person.away, takes_time)
        for status, person in zip(everyone, plan.people, strict=True)
    }
    return plan, PlanCarryover(
        version=plan.version,
        day=forecast.start,
        records=records,
        planned=planned_centers(plan),
        checksums=checksums,
    )


def with_findings(fab: FabSettings, forecast: Forecast, plan: Plan, parts: list[CrewPlan]) -> Plan:
    """The plan with its interference, its lapses, and the warnings that its assignments give."""
    inputs = parts[0].group.inputs
    today = inputs.horizon.today
    losses = list(estimate_interference(fab, forecast, plan))
    lapses = coming_lapses(fab, plan, today)
    warnings = [
        *tool_warnings(fab, losses),
        *arrangement_warnings(fab, plan.arrangements, lapses, today),
        *absence_warnings(fab, plan, today),
        *shortfall_warnings([each for part in parts for each in part.later_shortfalls()]),
        *(() if inputs.solver else training_warnings(fab, plan)),
    ]
    return plan.model_copy(update={"interference": losses, "lapses": lapses, "warnings": warnings})


def crew_groups(
    fab: FabSettings,
    forecast: Forecast,
    everyone: list[OperatorStatus],
    arrangements: Arrangements,
    carryover: PlanCarryover,
    today: date,
    solver: Solver | None = None,
    effort: int = 1,
) -> list[CrewGroup]:
    """The groups of crews to plan, given today's operators.

    With one center throughout, nobody could be moved in time for anything, so only today counts.
    """
    if solver or fab.planning.period_days >= forecast.days:
        fab, arrangements = fab.with_one_period(), as_of_today(fab, arrangements, today)
    crews = _crews(everyone, arrangements)
    horizon = Horizon.of(fab, forecast.start, forecast.days, today, crews)
    joiners = joiner_statuses(fab, arrangements, everyone, carryover)
    members = members_over(fab, horizon, everyone, joiners, arrangements)
    demand = Demand.of(fab if crews else fab.without_crews(), forecast)
    constraints, reassignment = AssignmentConstraints.of(arrangements), fab.costs.per_reassignment
    inputs = PlanInputs(fab, horizon, demand, constraints, reassignment, solver, effort)
    return list(CrewGroup.all_of(inputs, members))


def plan_groups(groups: list[CrewGroup], before: Checksums, now: Checksums) -> list[CrewPlan]:
    """Each group's plan, given the checksums of what the last plan knew and what is known now."""
    return [
        CrewPlan(group, News.between(before.get(group.name, {}), now[group.name]))
        for group in groups
    ]


def _crews(everyone: list[OperatorStatus], arrangements: Arrangements) -> set[str]:
    """The crews that the roster names, now or in a change dated ahead."""
    crews = {status.operator.crew for status in everyone}
    for change in arrangements.upcoming if None not in crews else ():
        crews.add(change.joiner.crew if isinstance(change, Join) else None)
        crews.add(change.crew if isinstance(change, Transfer) else None)
    return set(filter(None, crews))


def operator_statuses(
    fab: FabSettings, roster: Roster, forecast: Forecast, carryover: PlanCarryover
) -> list[OperatorStatus]:
    """Each operator's status on the forecast's first day, in order of id."""
    last_moves = defaultdict[str, dict[str, date]](dict)
    for worked in sorted(forecast.last_worked, key=lambda worked: worked.day):
        last_moves[worked.operator][worked.work_center] = worked.day
    today, lapse_days = forecast.start, fab.qualifications.lapse_days
    return [
        operator_status(person, carryover, last_moves[person.operator], today, lapse_days)
        for person in sorted(roster.operators, key=lambda person: person.operator)
    ]
