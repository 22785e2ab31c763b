"""Everyone on a sheet, each with their absences, swaps and the shifts that they are due to work."""

from collections.abc import Collection, Iterable, Iterator
from datetime import date, timedelta

from fabstaff.fab.arrangements import BackdatedCrew
from fabstaff.fab.calendar import Slot, days_from, slots_of
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.history import MEMORY, ShiftHistory
from fabstaff.shifts.operators import SheetOperator, Span
from fabstaff.shifts.records import Swap, slot_of
from fabstaff.shifts.roster_periods import roster_periods
from fabstaff.shifts.working_time import OperatorSchedule
from fabstaff.staffing.people.constraints import AssignmentConstraints
from fabstaff.staffing.plan import Plan

_LONGEST_REST = 8  # days; no rule about rest or a week's hours looks further


class Staff(dict[str, SheetOperator]):
    """The operators who are on the roster or about to be, in order of id.

    Their schedules have regular shifts and past overtime, but no call that is still to be worked.
    """

    def __init__(
        self,
        fab: FabSettings,
        plan: Plan,
        history: ShiftHistory,
        days: list[date],
        only: Collection[str] | None = None,
    ) -> None:
        """Gather what the rules need for `days`, of everyone or of `only` some operators."""
        constraints = AssignmentConstraints.of(plan.arrangements)
        super().__init__(
            (who, SheetOperator(who, periods, constraints, OperatorSchedule(fab.sheet)))
            for who, periods in sorted(roster_periods(fab, plan).items())
        )
        self._fab = fab
        self.crewless = not plan.has_crews
        """Whether the roster has no crews. As in the paper, one team then works every shift."""
        self.void_swaps = [swap for swap in history.swaps if not self._exchange(swap, history)]
        """The swaps that a later change to the roster has overtaken."""
        for who in self.keys() - only if only else ():
            del self[who]
        self._add_entries(plan, history)
        margin = max(fab.sheet.max_consecutive_days, _LONGEST_REST)
        around = days_from(days[0] - timedelta(days=margin), len(days) + 2 * margin)
        self.slots = [slot for day in around for slot in slots_of(fab, day)]
        """Every shift that a rule can look at."""
        self._add_shifts_over(history, since=days[0] - MEMORY)
        # A past shift that the history lacks is taken to have followed the crews' patterns.
        logged = {worked.slot for worked in history.worked}
        for slot in (slot for slot in self.slots if slot not in logged):
            for operator in self.due_on(slot):
                if operator.misses(slot):
                    operator.schedule.add_missed(slot)
                else:
                    operator.schedule.shifts.append(slot)
        for late in plan.arrangements.backdated:
            self._add_backdated(late, [slot for slot in self.slots if slot in logged])

    def crews_on(self, slot: Slot) -> list[str]:
        return [] if self.crewless else self._fab.shifts.crews_on(slot.day, slot.shift)

    def due_on(self, slot: Slot) -> Iterator[SheetOperator]:
        """The operators for whom a shift is a regular one, absent or not."""
        crews: Collection[str | None] = [None] if self.crewless else self.crews_on(slot)
        for operator in self.values():
            person = operator.on(slot.day).person
            own = person and person.crew in crews and slot not in operator.gives
            if own or slot in operator.takes:
                yield operator

    def _exchange(self, swap: Swap, history: ShiftHistory) -> bool:
        """Hand over each of a swap's shifts that is not over, if both can still be."""
        handovers = []
        for giver, taker, day, shift in swap.halves:
            slot = slot_of(self._fab, day, shift)
            if slot and slot.ends <= history.as_of:
                continue
            if not (slot and giver in self and taker in self and self[taker].on(day).person):
                return False
            crews = self.crews_on(slot)
            if self[giver].crew_on(day) not in crews or self[taker].crew_on(day) in crews:
                return False
            handovers.append((self[giver], self[taker], slot))
        for one, other, slot in handovers:
            one.gives.add(slot)
            other.takes[slot] = one
        return True

    def _add_entries(self, plan: Plan, history: ShiftHistory) -> None:
        for absence in plan.arrangements.absences:
            if operator := self.get(absence.operator):
                operator.absences = _joined([*operator.absences, absence.span(self._fab)])
        for decline in history.declined:
            if operator := self.get(decline.operator):
                operator.declines.append(decline)
        for days in history.no_overtime:
            if operator := self.get(days.operator):
                operator.no_overtime.append(days)

    def _add_shifts_over(self, history: ShiftHistory, since: date) -> None:
        for worked in history.worked:
            if worked.slot.ends >= self.slots[0].starts:
                for who in self.keys() & worked.regular:
                    self[who].schedule.shifts.append(worked.slot)
                for who in self.keys() & worked.missed:
                    self[who].schedule.add_missed(worked.slot)
        for record in history.overtime:
            if record.day >= since and (operator := self.get(record.operator)):
                if record.status == "missed":
                    operator.schedule.missed.append(record.slot)
                else:
                    operator.schedule.add_call(record.slot)

    def _add_backdated(self, late: BackdatedCrew, over: list[Slot]) -> None:
        """Nobody knows whose shifts were worked before a late entry, so both crews' count."""
        if operator := self.get(late.operator):
            operator.schedule.shifts += [
                slot
                for slot in over
                if late.since <= slot.day <= late.entered and late.crew in self.crews_on(slot)
                if slot not in operator.schedule.shifts
            ]


def _joined(spans: Iterable[Span]) -> list[Span]:
    """Stretches of time in order, with those that touch or overlap made one."""
    joined: list[Span] = []
    for starts, ends in sorted(spans):
        if joined and starts <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(ends, joined[-1][1])
        else:
            joined.append((starts, ends))
    return joined
