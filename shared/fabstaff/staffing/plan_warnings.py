"""The warnings that a plan carries."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from fabstaff.errors import did_you_mean, list_some
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Roster
from fabstaff.fab.rotation import rotation_warnings
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Join, Transfer
from fabstaff.staffing.crews.crew_plan import LaterShortfall
from fabstaff.staffing.plan import Interference, Lapse, Plan

_MOST_UNKNOWN = 10  # a renamed center would otherwise warn once for everyone qualified there


def roster_warnings(fab: FabSettings, roster: Roster, unworked_shifts: bool) -> Iterator[str]:
    """Warnings of shifts that no crew works, of the rotation, and of unknown names."""
    if unworked_shifts:
        yield (
            "No crew works some of the shifts. All their demand is counted as overtime. If the fab "
            "is closed then, set shifts.closed_weekdays or shifts.closed_dates."
        )
    if any(person.crew for person in roster.operators):
        yield from rotation_warnings(fab)
    for _, complaint in islice(roster.unknown_references(fab), _MOST_UNKNOWN):
        yield f"The roster does not fit the settings: {complaint}"


def arrangement_warnings(
    fab: FabSettings, arrangements: Arrangements, lapses: list[Lapse], today: date
) -> Iterator[str]:
    """Warnings of unknown centers and crews, overdue training, and coming lapses."""
    centers = set(fab.center_ids)
    for kind, arranged in [("pin to", arrangements.pins), ("bar from", arrangements.bars)]:
        unknown = (each for each in arranged if each.work_center not in centers)
        for who, center in (each.key for each in islice(unknown, _MOST_UNKNOWN)):
            yield f"Operator {who} has a {kind} {fab.not_a_center(center)}"
    for change in arrangements.upcoming:
        crew = change.crew if isinstance(change, Transfer) else None
        crew = change.joiner.crew if isinstance(change, Join) else crew
        if crew and crew not in fab.shifts.crews:
            yield (
                f'From {change.effective}, operator {change.operator} is in crew "{crew}", which '
                f"is not in shifts.crews and works no shifts.{did_you_mean(crew, fab.shifts.crews)}"
            )
    late = [each for each in arrangements.trainings if each.due and each.due < today]
    if overdue := [f"{each.operator} for {each.work_center} since {each.due}" for each in late]:
        yield f"Training is overdue: {list_some(overdue)}."
    for expires, warning in [
        (False, "Qualifications will lapse unless they are used or renewed"),
        (True, "Certificates will expire unless the operators recertify"),
    ]:
        ending = (each for each in lapses if each.expires == expires)
        if coming := [f"{each.operator} at {each.work_center} on {each.day}" for each in ending]:
            yield f"{warning}: {list_some(coming)}."


def shortfall_warnings(shortfalls: list[LaterShortfall]) -> Iterator[str]:
    """A warning of the centers that no plan keeps at their minimum throughout the horizon."""
    places = [
        f"{center}{f' in crew {crew}' if crew else ''} on {day}"
        for day, center, crew in sorted(shortfalls, key=lambda shortfall: shortfall.day)
    ]
    if places:
        yield f"Centers are expected to fall below their minimum: {list_some(places)}."


def training_warnings(fab: FabSettings, plan: Plan) -> Iterator[str]:
    """Warnings of training that outlasts the horizon, or that is over and not recorded."""
    days = {center.id: fab.training_days_at(center) for center in fab.work_centers}
    if too_long := [center for center, needed in days.items() if needed >= plan.days]:
        yield (
            f"Nobody is trained for {list_some(too_long)}, as that takes the whole horizon of "
            f"{plan.days} days or more. Raise horizon_days to twice the training_days at least."
        )
    if finished := [
        f"{each.operator} for {each.work_center}"
        for each in plan.assignments
        if each.needs_training and days[each.work_center] and not each.ready
    ]:
        yield (
            "Trainees have had all their training days and count as working, but their "
            f"qualifications are not recorded: {list_some(finished)}."
        )


def tool_warnings(fab: FabSettings, losses: list[Interference]) -> Iterator[str]:
    """Warnings of bottlenecks that wait too long, and of idle time that cannot be costed."""
    for loss in losses:
        if loss.too_much:
            yield (
                f"{loss.work_center} is a bottleneck, and its tools lose about "
                f"{loss.capacity_lost:.1%} of their time waiting for an operator."
            )
    known = {loss.work_center for loss in losses}
    if centers := [c.id for c in fab.work_centers if fab.idle_cost_at(c) and c.id not in known]:
        yield f"Idle tools are not costed at {list_some(centers)}: set machines, or supply a model."
