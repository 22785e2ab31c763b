"""State carried from sheet to sheet: what supervisors entered, and the shifts worked."""

from collections.abc import Container, Iterator
from datetime import date, datetime, timedelta
from typing import Annotated, Any, Self

from fabstaff.fab import limits
from fabstaff.fab.calendar import Slot, is_recent, production_day
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import ValueObject
from fabstaff.shifts.entries import NoOvertime
from fabstaff.shifts.records import (
    DeclinedCall,
    OvertimeWorked,
    RequestedSwap,
    StandingCall,
    Swap,
    Worked,
    slot_of,
)
from fabstaff.shifts.sheet import Contact, Shift, ShiftSheet

MEMORY = timedelta(days=31)
"""How long worked shifts are kept: a calendar month, or the longest run of days allowed."""

_BOUNDED = limits.at_most(limits.ARRANGEMENTS)


def overtime_kept_since(today: date) -> date:
    """The first day whose overtime is still kept: that of the month before last."""
    last_month = today.replace(day=1) - timedelta(days=1)
    return (last_month.replace(day=1) - timedelta(days=1)).replace(day=1)


class ShiftHistory(ValueObject):
    """The last sheet, the supervisors' entries that still hold, and the shifts worked lately."""

    sheet: ShiftSheet | None = None
    worked: list[Worked] = []
    declined: Annotated[list[DeclinedCall], _BOUNDED] = []
    calls: Annotated[list[StandingCall], _BOUNDED] = []
    """The calls that stand and are not over, in the order in which they were entered."""
    swaps: Annotated[list[Swap], _BOUNDED] = []
    swap_requests: Annotated[list[RequestedSwap], _BOUNDED] = []
    no_overtime: Annotated[list[NoOvertime], _BOUNDED] = []
    overtime: list[OvertimeWorked] = []
    began: date | None = None
    """The first day of which the overtime is known."""
    next_to_call: list[StandingCall] = []
    """Whom the next sheet proposes if it can, as the supervisor has been led to expect."""
    gone: dict[str, date] = {}
    """The day since which each operator who has days without overtime is off the roster."""
    as_of: float = 0
    """The instant, in Unix seconds, up to which the shifts that began or ended are recorded."""

    @property
    def shifts(self) -> list[Shift]:
        return self.sheet.shifts if self.sheet else []

    def changed(self, **lists: Any) -> Self:
        """A copy with other entries, which are checked against the limits."""
        return self.model_validate(dict(self, **lists))

    def has_declined(self, operator: str, day: date, shift: int | None) -> bool:
        return any(d.operator == operator and d.covers(day, shift) for d in self.declined)

    def last_cover(self) -> dict[tuple[str, Slot], str]:
        """The center of each call and loan on the last sheet, by operator and shift."""
        return {
            (each.operator, shift.slot): cover.work_center
            for shift in self.shifts
            for cover in shift.work_centers
            for each in (*cover.calls, *(each for each in cover.working if each.lent_from))
        }

    def alternatives(self, day: date, shift: int, center: str) -> list[Contact]:
        """Who else the last sheet says could be called to a center on a shift."""
        covers = next((s.work_centers for s in self.shifts if (s.day, s.shift) == (day, shift)), [])
        return next((cover.alternatives for cover in covers if cover.work_center == center), [])

    def proposed(self, who: str | None = None, day: date | None = None) -> Iterator[StandingCall]:
        """The calls that the last sheet proposed, less those answered or begun since."""
        answered = {call.key for call in self.calls}
        for shift in (each for each in self.shifts if day in (None, each.day)):
            for call in StandingCall.all_on(shift, who) if shift.slot.starts >= self.as_of else ():
                unanswered = call.key not in answered and not self.has_declined(*call.key)
                if call.status == "proposed" and unanswered:
                    yield call

    def at(self, fab: FabSettings, now: float) -> Self:
        """The history as of now: what has ended is recorded, and what nothing needs is dropped."""
        today = production_day(fab, datetime.fromtimestamp(now, fab.zone))
        known = {worked.slot for worked in self.worked}
        ended = [Worked.of(s) for s in self.shifts if s.slot.ends <= now and s.slot not in known]
        worked = [
            each.model_copy(update={"called": []}) if each.called else each
            for each in self.worked + ended
            if each.slot.day >= today - MEMORY and each.slot.ends <= now
        ]
        begun = {(s.day, s.shift) for s in self.shifts if self.as_of <= s.slot.starts < now}
        proposed = self.proposed() if begun else ()
        standing = [*self.calls, *(call for call in proposed if (call.day, call.shift) in begun)]
        calls, overtime = [], [*self._overtime_of_format_1(fab), *self.overtime]
        for call in standing:
            if (slot := slot_of(fab, call.day, call.shift)) and slot.ends > now:
                calls.append(call)
            elif slot:
                overtime += call.worked(fab, slot, until=slot.ends)
        since = overtime_kept_since(today)
        return self.changed(
            worked=worked,
            calls=calls,
            overtime=[
                each
                for each in overtime
                if each.day >= since and (each.slot.starts < now or each.status == "recorded")
            ],
            declined=[decline for decline in self.declined if decline.day >= today],
            swaps=[swap for swap in self.swaps if max(swap.day, swap.other_day) >= today],
            swap_requests=[each for each in self.swap_requests if not each.has_lapsed(fab, now)],
            no_overtime=[days for days in self.no_overtime if (days.last or today) >= today],
            began=self.began or min([today, *(each.slot.day for each in self.worked + ended)]),
            as_of=now,
        )

    def without_leavers(self, everyone: Container[str], today: date) -> Self:
        """The history less leavers' swap requests, and the open-ended entries of the long gone."""
        absent = (days.operator for days in self.no_overtime if days.operator not in everyone)
        gone = {who: self.gone.get(who, today) for who in absent}
        kept = [d for d in self.no_overtime if is_recent(gone.get(d.operator, today), today)]
        asked = [each for each in self.swap_requests if all(who in everyone for who, _ in each.key)]
        return self.changed(no_overtime=kept, gone=gone, swap_requests=asked)

    def _overtime_of_format_1(self, fab: FabSettings) -> Iterator[OvertimeWorked]:
        for worked in self.worked:
            for who in worked.called:
                yield OvertimeWorked.during(fab, worked.slot, operator=who, status="proposed")
