"""The calls that stand, held against what has changed since they were made."""

from collections.abc import Iterator

from fabstaff.fab.calendar import Slot
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.records import StandingCall, slot_of
from fabstaff.shifts.staff import Staff
from fabstaff.shifts.working_time import Ineligibility


def obstacle(fab: FabSettings, staff: Staff, call: StandingCall, slot: Slot) -> str | None:
    """Why a call cannot be worked, whatever reason a supervisor gives. It follows an id."""
    operator = staff.get(call.operator)
    if not (operator and operator.on(slot.day).person):
        return "is not on the roster on that day"
    if call.agreed_slot not in (None, slot):
        return "was asked before the shift's times changed, and must be asked again"
    if operator.misses_most(slot):
        return Ineligibility.ABSENT.of_one(fab.sheet)
    if slot in operator.schedule.shifts and slot not in operator.schedule.calls:
        return Ineligibility.WORKING.of_one(fab.sheet)
    if call.work_center not in fab.center_ids:
        return f"would work at {call.work_center}, which is no longer a work center"
    if not operator.is_qualified(call.work_center, slot.day):
        return f"is not qualified for {call.work_center}"
    return None


def add_to_schedules(
    fab: FabSettings, staff: Staff, calls: list[StandingCall], now: float
) -> Iterator[tuple[StandingCall, Slot, str | None]]:
    """Put the calls in their operators' schedules, and give each with its shift and any obstacle.

    A call with an obstacle is kept, so that it is back if the obstacle was a mistake.
    """
    for call in calls:
        slot = slot_of(fab, call.day, call.shift)
        assert slot
        why = obstacle(fab, staff, call, slot)
        off_since = (call.off_since or int(max(now, slot.starts))) if why else None
        operator = staff.get(call.operator)
        present = operator.comes_and_goes(slot) if operator and not why else call.present
        if operator and slot not in operator.schedule.shifts:
            if not why:
                operator.schedule.add_call(slot)
            elif operator.misses_most(slot):
                operator.schedule.add_missed(slot)
                operator.schedule.calls += [
                    o.slot for o in call.worked(fab, slot, off_since or now)
                ]
        yield call.model_copy(update={"off_since": off_since, "present": present}), slot, why
