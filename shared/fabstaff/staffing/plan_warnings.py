"""The warnings that a plan carries."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from fabstaff.errors import did_you_mean, list_some
from fabstaff.fab.arrangements import Arrangements
from fabstaff.fab.roster import Roster
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.upcoming import Join, Transfer
from fabstaff.staffing.plan import Interference, Lapse

_MOST_UNKNOWN = 10  # a renamed center would otherwise warn once for everyone qualified there


def roster_warnings(fab: FabSettings, roster: Roster, unworked_shifts: bool) -> Iterator[str]:
    """Warnings of shifts that no crew works, and of names that the settings do not have."""
    if unworked_shifts:
        yield "No crew works some of the shifts. All their demand is counted as overtime."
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
    if coming := [f"{each.operator} at {each.work_center} on {each.day}" for each in lapses]:
        yield f"Qualifications will lapse unless they are used or renewed: {list_some(coming)}."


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
