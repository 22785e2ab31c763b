"""State carried from sheet to sheet: the calls made and declined, and the shifts worked."""

from datetime import date, timedelta
from typing import Self

from fabstaff.errors import InputError, list_some
from fabstaff.fab.calendar import Slot, shift_name
from fabstaff.fab.values import ValueObject
from fabstaff.shifts.entries import Decline, NoOvertime
from fabstaff.shifts.records import OvertimeWorked, StandingCall, Swap
from fabstaff.shifts.sheet import Shift, ShiftSheet

MEMORY = timedelta(days=31)
"""How long worked shifts are kept: a calendar month, or the longest run of days allowed."""


class Worked(ValueObject):
    """Who worked a shift that is over, or the part of a shift before they left it."""

    slot: Slot
    regular: list[str]
    called: list[str]

    @classmethod
    def of(cls, shift: Shift) -> Self:
        covers = shift.work_centers
        return cls(
            slot=shift.slot,
            regular=[each.operator for cover in covers for each in cover.working],
            called=[each.operator for cover in covers for each in cover.calls],
        )


class ShiftHistory(ValueObject):
    """The last sheet, the shifts worked lately, and the calls declined."""

    sheet: ShiftSheet | None = None
    worked: list[Worked] = []
    declined: list[Decline] = []
    calls: list[StandingCall] = []
    swaps: list[Swap] = []
    no_overtime: list[NoOvertime] = []
    overtime: list[OvertimeWorked] = []

    @property
    def shifts(self) -> list[Shift]:
        return self.sheet.shifts if self.sheet else []

    def committed_calls(self) -> dict[tuple[str, Slot], str]:
        """The center of each call and loan on the last sheet, by operator and shift."""
        return {
            (each.operator, shift.slot): cover.work_center
            for shift in self.shifts
            for cover in shift.work_centers
            for each in (*cover.calls, *(each for each in cover.working if each.lent_from))
        }

    def declining(self, decline: Decline) -> Self:
        """The history with one more decline.

        A decline must match a call, since a wrong date would leave the real call in force.
        """
        who = decline.operator
        if any(d.operator == who and d.covers(decline.day, decline.shift) for d in self.declined):
            return self
        own = [shift for shift in self.shifts if who in Worked.of(shift).called]
        if not any(decline.covers(shift.day, shift.shift) for shift in own):
            calls = list_some([shift.name for shift in own], 5, "; ")
            others = f" Their calls are: {calls}." if own else ""
            raise InputError(f"operator {who} has no call on {self._when(decline)}.{others}")
        return self.model_copy(update={"declined": [*self.declined, decline]})

    def _when(self, decline: Decline) -> str:
        """The day or shift of a decline in words. The day need not be on the sheet."""
        if decline.shift is None:
            return str(decline.day)
        starts = (s.starts + (decline.day - s.day) for s in self.shifts if s.shift == decline.shift)
        return shift_name(decline.day, decline.shift, next(starts, None))

    def left_early(self, begun: Shift, still_there: set[str], now: float) -> Worked | None:
        """The part of a shift under way that was worked by operators who are now off it."""
        declined = {d.operator for d in self.declined if d.covers(begun.day, begun.shift)}
        were, slot = Worked.of(begun), begun.slot._replace(ends=int(now))
        regular = [who for who in were.regular if who not in still_there]
        called = [who for who in were.called if who not in still_there | declined]
        return Worked(slot=slot, regular=regular, called=called) if regular or called else None

    def at(self, now: float, today: date) -> Self:
        """The history as of now: ended shifts are recorded, and what no rule needs is dropped."""
        known = {worked.slot for worked in self.worked}
        ended = [Worked.of(s) for s in self.shifts if s.slot.ends <= now and s.slot not in known]
        worked = [
            each
            for each in self.worked + ended
            if each.slot.day >= today - MEMORY and each.slot.ends <= now
        ]
        declined = [decline for decline in self.declined if decline.day >= today]
        return self.model_copy(update={"worked": worked, "declined": declined})
