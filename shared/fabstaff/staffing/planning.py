"""From a roster and a forecast to a plan for the whole fab."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import islice

from fabstaff.errors import list_some
from fabstaff.fab.calendar import days_from
from fabstaff.fab.config import Fab
from fabstaff.fab.roster import Roster
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.crew import CrewPlan
from fabstaff.staffing.demand import demands
from fabstaff.staffing.flow import assign
from fabstaff.staffing.interference import estimate_interference
from fabstaff.staffing.need import duties
from fabstaff.staffing.past import Past, Standing, standing
from fabstaff.staffing.plan import Assignment, Interference, Plan, PlanCost, Unassigned
from fabstaff.staffing.problem import Solver

_MOST_MISFITS = 10  # a renamed center would otherwise warn once for everyone qualified there


def make_plan(
    fab: Fab, roster: Roster, forecast: Forecast, past: Past | None = None, solver: Solver = assign
) -> tuple[Plan, Past]:
    """The plan of least cost, and the past to make the next one from."""
    past = past or Past()
    days = days_from(forecast.start, forecast.days)
    members = _members_by_crew(fab, roster, forecast, past)
    named = [*fab.shifts.crews, *sorted(filter(None, members))] if any(members) else []
    demand = demands(fab, forecast)
    crews = {
        crew: CrewPlan(fab, crew, duty, members[crew], demand, solver)
        for crew, duty in duties(fab.shifts, days, list(dict.fromkeys(named))).items()
        if len(duty) or members[crew] or crew
    }
    # Beside named crews, None stands for shifts that nobody works: all overtime, and no level.
    staffed = [part for crew, part in crews.items() if crew or not named]
    posts = [pair for crew, p in crews.items() for pair in zip(members[crew], p.posts, strict=True)]
    assignments = [assignment for part in staffed for assignment in part.assignments()]

    plan = Plan(
        version=past.version + 1,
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
        unassigned=[
            Unassigned(operator=m.operator.operator, crew=m.operator.crew, name=m.operator.name)
            for m, post in posts
            if post is None
        ],
        warnings=[*forecast.warnings, *_doubts(fab, roster, len(staffed) < len(crews))],
    )
    losses = list(estimate_interference(fab, forecast, plan))
    warnings = [*plan.warnings, *_doubts_about_tools(fab, losses)]
    plan = plan.model_copy(update={"interference": losses, "warnings": warnings})
    records = {member.operator.operator: member.record(post) for member, post in posts}
    return plan, Past(version=plan.version, day=forecast.start, records=records)


def _members_by_crew(
    fab: Fab, roster: Roster, forecast: Forecast, past: Past
) -> defaultdict[str | None, list[Standing]]:
    moves = defaultdict[str, dict[str, date]](dict)
    for worked in forecast.last_worked:
        moves[worked.operator][worked.work_center] = worked.day
    members = defaultdict[str | None, list[Standing]](list)
    lapse_days = fab.qualifications.lapse_days
    for person in sorted(roster.operators, key=lambda person: person.operator):
        member = standing(person, past, moves[person.operator], forecast.start, lapse_days)
        members[person.crew].append(member)
    return members


def _cost(
    fab: Fab, parts: list[CrewPlan], staffed: list[CrewPlan], assignments: list[Assignment]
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
        reassignment=round(sum(part.moves() for part in parts) * fab.costs.per_reassignment, 2),
    )


def _doubts(fab: Fab, roster: Roster, unworked_shifts: bool) -> Iterator[str]:
    if unworked_shifts:
        yield "No crew works some of the shifts. All their demand is counted as overtime."
    for _, misfit in islice(roster.misfits(fab), _MOST_MISFITS):
        yield f"The roster does not fit the settings: {misfit}"


def _doubts_about_tools(fab: Fab, losses: list[Interference]) -> Iterator[str]:
    for loss in losses:
        if loss.too_much:
            yield (
                f"{loss.work_center} is a bottleneck, and its tools lose about "
                f"{loss.capacity_lost:.1%} of their time waiting for an operator."
            )
    known = {loss.work_center for loss in losses}
    if blind := [c.id for c in fab.work_centers if fab.idle_cost_at(c) and c.id not in known]:
        yield f"Idle tools are not costed at {list_some(blind)}: set machines, or supply a model."
