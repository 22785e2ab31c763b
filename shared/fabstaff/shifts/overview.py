"""What an operator is told of their own work. Reasons are left out: they name people and money."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Literal

from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Training
from fabstaff.fab.by_operator import ListsByOperator
from fabstaff.fab.calendar import Slot, days_from, now_seconds, slots_of
from fabstaff.fab.settings import FabSettings
from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.shifts.entries import NoOvertime
from fabstaff.shifts.history import ShiftHistory
from fabstaff.shifts.operators import SheetOperator
from fabstaff.shifts.own_shifts import OwnShift, own_shifts
from fabstaff.shifts.records import OvertimeWorked, RequestedSwap, Swap, slot_of
from fabstaff.shifts.supervisor.situation import Situation
from fabstaff.shifts.working_time import month_of
from fabstaff.staffing.plan import Lapse, Plan


class ShiftStart(ValueObject):
    """A production day and, if one shift of it is meant, that shift's index and start."""

    day: Day
    shift: int | None = None
    starts: datetime | None = None


class OwnMove(ValueObject):
    """A day on which an operator is expected to change center or to start training."""

    day: Day
    to: Name | None
    needs_training: bool
    ready: date | None


class OwnOvertime(ValueObject):
    """An operator's overtime on the production days of one calendar month, such as `2026-01`."""

    month: str
    worked_hours: float
    coming_hours: float
    """The calls that are offered, accepted or under way."""
    limit_hours: float


class OwnSwap(ValueObject):
    """A swap, or a request for one, as one of its two parties sees it."""

    status: Literal["requested", "accepted", "declined", "rejected", "approved", "void"]
    """A swap is `void` if it was approved and no longer fits the roster."""
    asked: bool
    """Whether this party is the swap's `operator`, who asked, and not its `other_operator`."""
    colleague: Name
    colleague_name: Name | None
    """Null, like the time of their shift, until a colleague who was asked has accepted."""
    gives: ShiftStart
    takes: ShiftStart


class Overview(ValueObject):
    """One operator's shifts, plans and entries. It names no colleague but those of their swaps."""

    operator: Name
    today: Day
    timezone: str
    has_crews: bool
    on_roster: bool = False
    joins: date | None = None
    name: Name | None = None
    crew: Name | None = None
    shifts: list[OwnShift] = []
    """The shifts and calls on the sheet that are not over, offers included."""
    swappable: list[ShiftStart] = []
    """The regular shifts within the plan's horizon that are still theirs to give."""
    moves: list[OwnMove] = []
    trainings: list[Training] = []
    lapses: list[Lapse] = []
    overtime: list[OwnOvertime] = []
    """This month, and each later month in which there is a call."""
    absences: list[Absence] = []
    no_overtime: list[NoOvertime] = []
    declined: list[ShiftStart] = []
    swaps: list[OwnSwap] = []
    out_of_date: bool = False
    """Whether the planner or the scheduler is stopped, or cannot publish."""


class Overviews:
    """A fab's plan and history by operator, so that one more overview costs little."""

    def __init__(self, fab: FabSettings, plan: Plan, history: ShiftHistory, now: datetime) -> None:
        situation = Situation(fab, plan, history, now)
        self._fab, self._now, self._today = fab, situation.now, situation.today
        history, self._sheet, self._has_crews = situation.history, history.sheet, plan.has_crews
        self._staff = situation.staff(history, situation.operators, self._today)
        self._lists = ListsByOperator(
            {kind: getattr(plan, kind) for kind in ("planned_changes", "lapses")}
            | {kind: getattr(history, kind) for kind in ("overtime", "swaps", "swap_requests")}
            | dict(plan.arrangements)
        )
        slots = (slot for day in days_from(self._today, plan.days) for slot in slots_of(fab, day))
        self._crews = {slot: self._staff.crews_on(slot) for slot in slots if slot.ends > self._now}

    def holds_at(self, now: datetime) -> bool:
        """Whether the shift is still under way in which the overviews were made."""
        return now_seconds(self._fab, now) < next(iter(self._crews)).ends

    def of(self, who: str) -> Overview:
        """One operator's overview. That of an unknown id is empty, and not `on_roster`."""
        today, operator = self._today, self._staff.get(who)
        of_fab = {"today": today, "timezone": self._fab.timezone, "has_crews": self._has_crews}
        if operator is None:
            return Overview(**of_fab, operator=who)
        own, on_roster = self._lists.about([who]), bool(operator.on(today).person)
        joins = (each.since for each in operator.periods if each.person and each.since > today)
        first_day = today if on_roster else next(joins, today)
        shifts = own_shifts(self._sheet, who) if self._sheet else []
        absences = (each for each in own["absences"] if each.span(self._fab)[1] > self._now)
        ahead = (slot for slot in self._regular(operator) if slot.starts >= self._now)
        free = (slot for slot in ahead if not (slot in operator.gives or operator.misses(slot)))
        return Overview(
            **of_fab | dict(operator.named(first_day)),
            on_roster=on_roster,
            joins=first_day if first_day > today else None,
            shifts=[each for each in shifts if each.ends.timestamp() > self._now],
            swappable=[self._start(slot.day, slot.shift) for slot in free],
            moves=[OwnMove(**dict(change)) for change in own["planned_changes"]],
            trainings=own["trainings"],
            lapses=own["lapses"],
            overtime=list(self._months(operator, own["overtime"])),
            absences=sorted(absences, key=lambda absence: absence.first),
            no_overtime=sorted(operator.no_overtime, key=lambda days: days.first),
            declined=[self._start(each.day, each.shift) for each in operator.declines],
            swaps=[self._swap(operator, each) for each in own["swap_requests"] + own["swaps"]],
        )

    def _start(self, day: date, shift: int | None) -> ShiftStart:
        slot = None if shift is None else slot_of(self._fab, day, shift)
        starts = slot and datetime.fromtimestamp(slot.starts, self._fab.zone)
        return ShiftStart(day=day, shift=shift, starts=starts)

    def _regular(self, operator: SheetOperator) -> Iterator[Slot]:
        return (s for s, crews in self._crews.items() if operator.crew_on(s.day) in crews)

    def _months(self, operator: SheetOperator, over: list[OvertimeWorked]) -> Iterator[OwnOvertime]:
        """Each month's hours, from the schedule by which the scheduler keeps to the limit."""
        this_month, schedule = self._today.replace(day=1), operator.schedule
        for month in sorted({this_month, *(max(this_month, month_of(c)) for c in schedule.calls)}):
            worked = sum(each.hours for each in over if month_of(each.slot) == month)
            yield OwnOvertime(
                month=f"{month:%Y-%m}",
                worked_hours=round(worked, 2),
                coming_hours=round(schedule.overtime_in(month) / 3600 - worked, 2),
                limit_hours=self._fab.sheet.max_overtime_hours_per_month,
            )

    def _swap(self, operator: SheetOperator, swap: Swap | RequestedSwap) -> OwnSwap:
        asked = swap.operator == operator.id
        halves = (swap.day, swap.shift), (swap.other_day, swap.other_shift)
        (day, shift), theirs = halves if asked else reversed(halves)
        if shift is None:
            shift = next((s.shift for s in self._regular(operator) if s.day == day), None)
        colleague = swap.other_operator if asked else swap.operator
        # Asking must not be a way to look up the name behind any id.
        named = self._staff.get(colleague) if theirs[1] is not None else None
        approved = "void" if swap in self._staff.void_swaps else "approved"
        return OwnSwap(
            status=swap.status if isinstance(swap, RequestedSwap) else approved,
            asked=asked,
            colleague=colleague,
            colleague_name=named and named.named(theirs[0]).name,
            gives=self._start(day, shift),
            takes=self._start(*theirs),
        )
