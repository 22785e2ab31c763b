"""Making the shift sheet from a plan."""

from collections.abc import Iterator, Mapping
from datetime import UTC, date, datetime

from fabstaff.fab.calendar import Slot, days_from, now_seconds, slots_of, today
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.builder import SheetBuilder
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.records import StandingCall, Worked, slot_of
from fabstaff.shifts.sheet import Shift, ShiftSheet
from fabstaff.shifts.sheet_warnings import (
    cover_warnings,
    overtime_warnings,
    regular_shift_warnings,
    standing_call_warning,
)
from fabstaff.shifts.solvers.problem import CenterShift
from fabstaff.shifts.solvers.solve import choose
from fabstaff.shifts.staff import Staff
from fabstaff.shifts.standing import add_to_schedules
from fabstaff.staffing.plan import Plan


def make_sheet(
    fab: FabSettings, plan: Plan, history: ShiftHistory | None = None, now: datetime | None = None
) -> tuple[ShiftSheet, ShiftHistory]:
    """The sheet from the shift under way on, and the history to make the next sheet from."""
    now = now or datetime.now(UTC)
    instant, days = now_seconds(fab, now), days_from(today(fab, now), fab.sheet.days)
    history = (history or ShiftHistory()).at(fab, instant)
    planned = [day for day in days if 0 <= (day - plan.start).days < plan.days]
    slots = [slot for day in planned for slot in slots_of(fab, day) if slot.ends > instant]

    staff = Staff(fab, plan, history, days)
    history = history.without_leavers(staff, days[0])
    worked = [*history.worked, *_taken_off(history, staff)]
    warnings = [*regular_shift_warnings(fab, staff, slots), *overtime_warnings(fab, staff, history)]
    builder = SheetBuilder(fab, plan, staff, slots, instant)
    tentative = {
        call.key: call
        for call in history.calls
        if (slot := slot_of(fab, call.day, call.shift)) and call.is_tentative(slot, instant)
    }
    firm = [call for call in history.calls if call.key not in tentative]
    standing = list(add_to_schedules(fab, staff, firm, instant))
    for call, slot, obstacle in _firmest_first(standing):
        warnings += standing_call_warning(fab, staff, call, slot, obstacle)
        if not obstacle or (call.operator in staff and staff[call.operator].misses_most(slot)):
            builder.add_standing(call, slot)
    if not _fill(fab, builder, history):
        warnings.append(
            "The search was cut short, so another choice of calls might cover a little more."
        )

    shifts = [_shift(fab, plan, builder, staff, history, slot) for slot in slots]
    if plan.stale_forecast or not shifts:
        warnings.append(f"The sheet rests on a forecast from {plan.start}, and today is {days[0]}.")
    sheet = ShiftSheet(
        version=history.sheet.version + 1 if history.sheet else 1,
        plan_version=plan.version,
        shifts=shifts,
        warnings=[*warnings, *cover_warnings(shifts)],
    )
    calls = [*(call for call, *_ in standing), *_proposed_late(sheet, firm, tentative, instant)]
    return sheet, history.changed(sheet=sheet, worked=worked, calls=calls, next_to_call=[])


def _proposed_late(
    sheet: ShiftSheet,
    firm: list[StandingCall],
    earlier: Mapping[tuple[str, date, int], StandingCall],
    now: float,
) -> Iterator[StandingCall]:
    """The calls proposed for the shift under way, each counted from when it first was."""
    known = {call.key for call in firm}
    for shift in sheet.shifts:
        for call in StandingCall.all_on(shift) if shift.under_way else ():
            if call.key not in known:
                since = earlier[call.key].since if call.key in earlier else int(now)
                yield call.model_copy(update={"since": since})


_Standing = tuple[StandingCall, Slot, str | None]


def _firmest_first(standing: list[_Standing]) -> list[_Standing]:
    """Accepted calls in the order of their acceptance, and then the supervisor's latest choice."""
    accepted = [each for each in standing if each[0].status == "accepted"]
    return [*accepted, *(each for each in reversed(standing) if each[0].status != "accepted")]


def _taken_off(history: ShiftHistory, staff: Staff) -> Iterator[Worked]:
    """The part of the shift under way that was worked by those whose shift it no longer is."""
    for shift in history.shifts:
        if shift.slot.starts < history.as_of < shift.slot.ends:
            due = {operator.id for operator in staff.due_on(shift.slot)}
            gone = [who for who in Worked.of(shift).regular if who not in due]
            part = shift.slot._replace(ends=int(history.as_of))
            for who in staff.keys() & gone:
                staff[who].schedule.shifts.append(part)
            if gone:
                yield Worked(slot=part, regular=gone)


def _fill(fab: FabSettings, builder: SheetBuilder, history: ShiftHistory) -> bool:
    """Fill gaps until nobody is free for any, and return whether no other choice fills more."""
    last, proven = history.last_cover(), True
    expected = {
        (call.operator, slot): call.work_center
        for call in history.next_to_call
        if (slot := slot_of(fab, call.day, call.shift))
    }
    while (problem := builder.problem(last, expected)).options:
        choice = choose(problem)
        proven &= choice.proven
        for option in choice.options:
            builder.take(option)
    return proven or not problem.gaps


def _shift(
    fab: FabSettings,
    plan: Plan,
    builder: SheetBuilder,
    staff: Staff,
    history: ShiftHistory,
    slot: Slot,
) -> Shift:
    declined = [d for d in history.declined if (d.day, d.called_for) == (slot.day, slot.shift)]
    covers = [builder.cover(CenterShift(slot, center), declined) for center in fab.center_ids]
    crews = staff.crews_on(slot)
    idle = not (staff.crewless or crews or any(cover.need for cover in covers))
    return Shift(
        day=slot.day,
        shift=slot.shift,
        starts=datetime.fromtimestamp(slot.starts, fab.zone),
        ends=datetime.fromtimestamp(slot.ends, fab.zone),
        under_way=slot.starts < history.as_of,
        crews=crews,
        work_centers=covers,
        closed=idle or slot.day in plan.closed_days,
    )
