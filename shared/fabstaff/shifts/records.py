"""What the scheduler keeps of a supervisor's entries, and of the shifts that are over."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, Literal, Self

from fabstaff.fab.calendar import Slot, slots_of
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import CallStatus, Decline, SwapRequest
from fabstaff.shifts.sheet import Shift


def slot_of(fab: FabSettings, day: date, shift: int) -> Slot | None:
    """A stored shift, or None if the settings have since made the day's shifts fewer."""
    return slots_of(fab, day)[shift] if shift < fab.shifts.per_day else None


class Worked(ValueObject):
    """Whose regular shift was a shift that is over, or the part of it before they left."""

    slot: Slot
    regular: list[str]
    missed: list[str] = []
    called: list[str] = []
    """Format 1 kept overtime here. `ShiftHistory.at` moves it to `overtime`."""

    @classmethod
    def of(cls, shift: Shift) -> Self:
        covers = shift.work_centers
        return cls(
            slot=shift.slot,
            regular=[each.operator for cover in covers for each in cover.working],
            missed=[each.operator for cover in covers for each in cover.absent],
        )


class OvertimeWorked(ValueObject):
    """One operator's overtime that is over: a call, or hours worked without one."""

    operator: Name
    name: Name | None = None
    crew: Name | None = None
    day: Day
    shift: int
    """The shift in which the overtime began, from 0."""
    starts: datetime
    ends: datetime
    work_center: Name | None = None
    status: CallStatus | Literal["recorded", "missed"]
    """How far the call got, `missed` for a no-show, or `recorded` for hours without a call.

    All but `missed` count as worked, though nobody has confirmed a `proposed` or `offered` call.
    """
    override: str | None = None

    @classmethod
    def during(cls, fab: FabSettings, slot: Slot, **fields: Any) -> Self:
        starts, ends = (datetime.fromtimestamp(t, fab.zone) for t in (slot.starts, slot.ends))
        return cls(**fields | {"day": slot.day, "shift": slot.shift}, starts=starts, ends=ends)

    @property
    def key(self) -> tuple[str, date, int]:
        return self.operator, self.day, self.shift

    @property
    def slot(self) -> Slot:
        return Slot(self.day, self.shift, int(self.starts.timestamp()), int(self.ends.timestamp()))

    @property
    def hours(self) -> float:
        """The hours that count, which are none for a no-show."""
        return 0 if self.status == "missed" else self.slot.seconds / 3600


class StandingCall(ValueObject):
    """A call that fabstaff no longer rearranges: it was offered or accepted, or has begun."""

    operator: Name
    day: Day
    shift: int
    work_center: Name
    status: CallStatus
    override: str | None = None
    """The reason given for breaking a rule."""
    name: Name | None = None
    crew: Name | None = None
    agreed_slot: Slot | None = None
    """The shift as it was when the call was offered or accepted."""
    since: int | None = None
    """The instant, in Unix seconds, from which a call counts that was made during its shift."""
    present: tuple[int, int] | None = None
    """When the operator comes and goes, if they are absent for a lesser part of the shift."""
    off_since: int | None = None
    """The instant, in Unix seconds, from which the operator cannot work it, as when taken ill."""

    @classmethod
    def all_on(cls, shift: Shift, operator: str | None = None) -> Iterator[Self]:
        for cover in shift.work_centers:
            for call in (each for each in cover.calls if operator in (None, each.operator)):
                place = {"day": shift.day, "shift": shift.shift, "work_center": cover.work_center}
                yield cls.model_validate(dict(call) | place)

    @property
    def key(self) -> tuple[str, date, int]:
        return self.operator, self.day, self.shift

    @property
    def place(self) -> tuple[date, int, str]:
        return self.day, self.shift, self.work_center

    def is_tentative(self, slot: Slot, now: float) -> bool:
        """Whether the call, though its shift has begun, is still a proposal to be rearranged."""
        return self.status == "proposed" and self.since is not None and now <= slot.middle

    def worked(self, fab: FabSettings, slot: Slot, until: float) -> list[OvertimeWorked]:
        """The overtime that the call has given by some instant: one record, or none."""
        comes, goes = self.present or (slot.starts, slot.ends)
        starts, ends = max(comes, self.since or 0), min(goes, until, self.off_since or goes)
        part = slot._replace(starts=starts, ends=int(ends))
        return [OvertimeWorked.during(fab, part, **dict(self))] if part.seconds > 0 else []


class DeclinedCall(Decline):
    """A decline, with the call that it turned down in case the operator changes their mind."""

    work_center: Name | None = None
    called_for: int | None = None
    """The shift of that call."""
    stood: StandingCall | None = None
    """That call, if it stood, so that undoing the decline brings it back as it was."""


class Swap(SwapRequest):
    """A swap in force, with the two shifts as they were when it was agreed."""

    shift: int
    other_shift: int

    @property
    def halves(self) -> list[tuple[str, str, date, int]]:
        """For each of the two shifts: who gives it, who takes it, its day and its number."""
        one, other = self.operator, self.other_operator
        return [(one, other, self.day, self.shift), (other, one, self.other_day, self.other_shift)]


class RequestedSwap(SwapRequest):
    """A swap that `operator` has asked for, and that no supervisor has approved."""

    status: Literal["requested", "accepted", "declined", "rejected"]
    """`requested` waits for the colleague, and `accepted` for a supervisor."""
    shift: int
    other_shift: int | None = None
    """Known once the colleague has accepted."""

    @property
    def is_open(self) -> bool:
        return self.status in ("requested", "accepted")

    def has_lapsed(self, fab: FabSettings, now: float) -> bool:
        """Whether either shift is over. Until the colleague's is known, their day's last counts."""
        theirs = fab.shifts.per_day - 1 if self.other_shift is None else self.other_shift
        slots = slot_of(fab, self.day, self.shift), slot_of(fab, self.other_day, theirs)
        return not all(slot and slot.ends > now for slot in slots)
