"""What a supervisor should know of a sheet, and fabstaff cannot put right by a call."""

from collections.abc import Iterator
from datetime import datetime

from fabstaff.errors import list_some
from fabstaff.fab.calendar import Slot, shift_name, slots_of
from fabstaff.fab.rotation import rotation_warnings
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.operators import SheetOperator
from fabstaff.shifts.records import StandingCall
from fabstaff.shifts.sheet import Shift
from fabstaff.shifts.staff import Staff
from fabstaff.shifts.working_time import OperatorSchedule


def name_of(fab: FabSettings, slot: Slot) -> str:
    return shift_name(slot.day, slot.shift, datetime.fromtimestamp(slot.starts, fab.zone))


def regular_shift_warnings(fab: FabSettings, staff: Staff, slots: list[Slot]) -> Iterator[str]:
    """Regular shifts that break a rule, as no call can take anyone off those, and void swaps."""
    yield from () if staff.crewless else rotation_warnings(fab)
    rotations = {
        crew: [slot for slot in staff.slots if crew in staff.crews_on(slot)]
        for crew in fab.shifts.crews
    }
    for operator in staff.values():
        own = set(operator.schedule.shifts) - set(operator.schedule.missed)
        for slot in (slot for slot in slots if slot in own):
            rotation = rotations.get(operator.crew_on(slot.day) or "")
            if rotation and (why := _broken_rule(fab, operator, own, rotation, slot)):
                yield (
                    f"{why} by working on {name_of(fab, slot)}. "
                    "Report an absence to give them time off."
                )
                break
    for swap in staff.void_swaps:
        yield (
            f"The swap of {swap.operator} on {swap.day} with {swap.other_operator} on "
            f"{swap.other_day} no longer fits the roster, so it is not on the sheet."
        )


def _broken_rule(
    fab: FabSettings, operator: SheetOperator, own: set[Slot], rotation: list[Slot], slot: Slot
) -> str | None:
    """The rule that an operator's shift breaks although their crew's rotation keeps it."""
    # Overtime that runs into the shift only makes it longer.
    joined = {each for each in operator.schedule.calls if each.ends >= slot.starts}
    earlier = {each for each in own if each.starts < slot.starts} - joined
    unusual = sorted({slot, *earlier}.difference(rotation))
    if not unusual:
        return None
    usual = OperatorSchedule(fab.sheet, [each for each in rotation if each.starts < slot.starts])
    excused = set(usual.broken_by_shift(slot)) if slot in rotation else set()
    for rule in OperatorSchedule(fab.sheet, list(earlier)).broken_by_shift(slot):
        if rule not in excused:
            cause = "overtime" if unusual[-1] in operator.schedule.calls else "a change of crew"
            cause = "a swap" if unusual[-1] in operator.takes else cause
            return f"After {cause}, {operator.id} {rule.of_one(fab.sheet)}"
    return None


def standing_call_warning(
    fab: FabSettings, staff: Staff, call: StandingCall, slot: Slot, obstacle: str | None
) -> Iterator[str]:
    """The warning, if a call that was offered or accepted cannot be worked or breaks a rule."""
    if call.status == "proposed":
        return
    which = f"The call that {call.operator} {_ANSWERS[call.status]} for {name_of(fab, slot)}"
    if obstacle:
        yield f"{which} is not cover, as {call.operator} {obstacle}. It stands until cancelled."
    elif not call.override:
        operator = staff[call.operator]
        others = operator.schedule.copy(without=slot)
        if rule := next(operator.objections_to_call(slot, call.work_center, others), None):
            yield f"{which} now breaks a rule: {call.operator} {rule.of_one(fab.sheet)}."


_ANSWERS = {"offered": "was offered", "accepted": "accepted"}


def cover_warnings(shifts: list[Shift]) -> Iterator[str]:
    """Calls that are not needed, hours that go short, and people who are there but not cover."""
    unqualified = dict[str, None]()
    for shift in shifts:
        for cover in shift.work_centers:
            place = f"{cover.work_center} on {shift.name}"
            for call in cover.calls:
                if not call.needed:
                    yield (
                        f"The call of {call.operator} to {place} is no longer needed. "
                        "It stands until cancelled."
                    )
            counted = [duty for duty in cover.working if duty.covers]
            for duty in counted if len(counted) + len(cover.calls) <= cover.need else ():
                for starts, ends in duty.away:
                    yield (
                        f"{place} is short from {starts:%H:%M} to {ends:%H:%M}, while "
                        f"{duty.operator} is away. Nobody is called for so few hours."
                    )
            for duty in cover.working if cover.calls or cover.uncovered else ():
                if duty.needs_training and not duty.ready:
                    unqualified[f"{duty.operator} at {cover.work_center}"] = None
    if unqualified:
        yield (
            f"Operators who still need training are not cover: {list_some(sorted(unqualified), 5)}."
            " Once one is qualified, record that with `fabstaff training complete`."
        )


def overtime_warnings(fab: FabSettings, staff: Staff, history: ShiftHistory) -> Iterator[str]:
    """Calls that count as worked although an absence, reported later, covers them."""
    for record in history.overtime:
        operator, slot = staff.get(record.operator), record.slot
        if record.status in ("missed", "recorded") or not (operator and operator.misses(slot)):
            continue
        went_home = slot.ends not in (each.ends for each in slots_of(fab, slot.day))
        if not went_home:
            yield (
                f"The call of {record.operator} on {name_of(fab, slot)} counts as worked, though "
                "they were absent. If they did not come, run `fabstaff call no-show`."
            )
