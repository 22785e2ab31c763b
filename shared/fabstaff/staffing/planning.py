"""From a roster and a forecast to a plan for the whole fab."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from itertools import islice

import numpy as np

from fabstaff.fab.calendar import days_from
from fabstaff.fab.config import Fab
from fabstaff.fab.roster import Roster
from fabstaff.forecasting.forecast import Forecast
from fabstaff.staffing.crew import CrewPlan
from fabstaff.staffing.need import Ints, duties, operator_shifts
from fabstaff.staffing.past import Past, Standing, standing
from fabstaff.staffing.plan import Assignment, Plan, PlanCost, Unassigned

_MOST_MISFITS = 10  # a renamed center would otherwise warn once for everyone qualified there


def make_plan(
    fab: Fab, roster: Roster, forecast: Forecast, past: Past | None = None
) -> tuple[Plan, Past]:
    """The plan of least cost, and the past to make the next one from."""
    past = past or Past()
    days = days_from(forecast.start, forecast.days)
    members = _members_by_crew(fab, roster, forecast, past)
    named = [*fab.shifts.crews, *sorted(filter(None, members))] if any(members) else []
    expected, scenarios = _needs(fab, forecast)
    crews = {
        crew: CrewPlan(fab, crew, duty, members[crew], scenarios)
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
            for center, need in zip(fab.center_ids, expected, strict=True)
            for entry in sorted(
                (entry for part in crews.values() for entry in part.overtime(center, need, days)),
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


def _needs(fab: Fab, forecast: Forecast) -> tuple[Ints, Ints]:
    """Operator-shifts expected by center and day, and possible by center, scenario and day."""
    expected = {center.work_center: center.hours for center in forecast.work_centers}
    courses = [expected, *(forecast.scenarios or [expected])]
    hours = np.array([[course[center] for course in courses] for center in fab.center_ids])
    need = operator_shifts(hours, fab.shifts)
    return need[:, 0], need[:, 1:]


def _cost(
    fab: Fab, parts: list[CrewPlan], staffed: list[CrewPlan], assignments: list[Assignment]
) -> PlanCost:
    normal = round(sum(part.normal_pay() for part in parts), 2)
    overtime = round(sum(part.overtime_pay() for part in parts), 2)
    training = round(sum(assignment.training_cost for assignment in assignments), 2)
    total = round(normal + overtime + training, 2)
    ideal = sum(part.ideal_cost() if part in staffed else part.overtime_pay() for part in parts)
    return PlanCost(
        normal=normal,
        overtime=overtime,
        training=training,
        total=total,
        above_ideal=round(total - ideal, 2),
        reassignment=round(sum(part.moves() for part in parts) * fab.costs.per_reassignment, 2),
    )


def _doubts(fab: Fab, roster: Roster, unworked_shifts: bool) -> Iterator[str]:
    if unworked_shifts:
        yield "No crew works some of the shifts. All their demand is counted as overtime."
    for _, misfit in islice(roster.misfits(fab), _MOST_MISFITS):
        yield f"The roster does not fit the settings: {misfit}"
