"""Making the shift sheet from a plan."""

from collections.abc import Iterator
from datetime import UTC, date, datetime

from fabstaff.errors import list_some
from fabstaff.fab.calendar import Slot, days_from, now_seconds, slots_of, today
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.builder import SheetBuilder
from fabstaff.shifts.history import ShiftHistory, Worked
from fabstaff.shifts.operators import SheetOperator, add_worked, crews_on, sheet_operators
from fabstaff.shifts.sheet import Shift, ShiftSheet
from fabstaff.shifts.solvers.problem import CenterShift
from fabstaff.shifts.solvers.solve import choose
from fabstaff.staffing.plan import Plan


def make_sheet(
    fab: FabSettings, plan: Plan, history: ShiftHistory | None = None, now: datetime | None = None
) -> tuple[ShiftSheet, ShiftHistory]:
    """The sheet from the shift under way on, and the history to make the next sheet from."""
    now = now or datetime.now(UTC)
    instant, days = now_seconds(fab, now), days_from(today(fab, now), fab.sheet.days)
    history = (history or ShiftHistory()).at(instant, days[0])
    planned = [day for day in days if 0 <= (day - plan.start).days < plan.days]
    slots = [slot for day in planned for slot in slots_of(fab, day) if slot.ends > instant]

    staff = {operator.id: operator for operator in sheet_operators(fab, plan, history, days)}
    builder, worked = (
        SheetBuilder(fab, plan, list(staff.values()), slots, instant),
        [*history.worked],
    )
    for shift in history.shifts:
        if shift.slot.starts < instant < shift.slot.ends:
            builder.keep_calls(shift)
            if part := history.left_early(shift, builder.present_on(shift.slot), instant):
                add_worked(part, staff)
                worked.append(part)
    proven = _fill(builder, history.committed_calls())

    shifts = [_shift(fab, builder, slot, instant) for slot in slots]
    sheet = ShiftSheet(
        version=history.sheet.version + 1 if history.sheet else 1,
        plan_version=plan.version,
        shifts=shifts,
        warnings=[*_rule_violations(fab, staff, shifts), *_warnings(plan, shifts, days[0], proven)],
    )
    return sheet, history.model_copy(update={"sheet": sheet, "worked": worked})


def _fill(builder: SheetBuilder, committed_calls: dict[tuple[str, Slot], str]) -> bool:
    """Fill gaps until nobody is free for any, and return whether no other choice fills more."""
    proven = True
    while (problem := builder.problem(committed_calls)).options:
        choice = choose(problem)
        proven &= choice.proven
        for option in choice.options:
            builder.take(option)
    return proven or not problem.gaps


def _shift(fab: FabSettings, builder: SheetBuilder, slot: Slot, instant: float) -> Shift:
    return Shift(
        day=slot.day,
        shift=slot.shift,
        starts=datetime.fromtimestamp(slot.starts, fab.zone),
        ends=datetime.fromtimestamp(slot.ends, fab.zone),
        under_way=slot.starts < instant,
        crews=[] if builder.crewless else crews_on(fab, slot),
        work_centers=[builder.cover(CenterShift(slot, center)) for center in fab.center_ids],
    )


def _rule_violations(
    fab: FabSettings, staff: dict[str, SheetOperator], shifts: list[Shift]
) -> Iterator[str]:
    """Warnings of regular shifts that break a rule, as the sheet cannot take anyone off those."""
    warned = set()
    for shift in shifts:
        slot = shift.slot
        for who in Worked.of(shift).regular:
            if who not in warned and (rule := staff[who].rule_violation(fab, slot)):
                warned.add(who)
                yield (
                    f"After a change of crew, {who} {rule.format(rules=fab.sheet)} by working on "
                    f"{shift.name}. Report an absence to give them time off."
                )


def _warnings(plan: Plan, shifts: list[Shift], day: date, proven: bool) -> Iterator[str]:
    if plan.stale_forecast or not shifts:
        yield f"The sheet rests on a forecast from {plan.start}, and today is {day}."
    unsupervised = [
        f"{cover.work_center} on {shift.name}"
        for shift in shifts
        for cover in shift.work_centers
        if cover.need and cover.working and not cover.calls
        if all(each.needs_training for each in cover.working)
    ]
    if unsupervised:
        yield f"Only operators who still need training are at {list_some(unsupervised)}."
    if not proven:
        yield "The search was cut short, so another choice of calls might cover a little more."
