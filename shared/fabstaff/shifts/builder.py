"""A shift sheet being built: who is at each center on each shift, and which gaps are open."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from datetime import datetime

from fabstaff.fab.calendar import Slot
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.headcount import Headcount
from fabstaff.shifts.operators import SheetOperator
from fabstaff.shifts.records import DeclinedCall, StandingCall
from fabstaff.shifts.sheet import Call, Contact, Coverage, OnDuty
from fabstaff.shifts.solvers.problem import CenterShift, CoverOption, CoverProblem
from fabstaff.shifts.staff import Staff
from fabstaff.shifts.working_time import OperatorSchedule, month_of
from fabstaff.staffing.plan import Plan

MOST_ALTERNATIVES = 10


class SheetBuilder:
    """Starts from the regular shifts and the calls that stand, and fills the gaps."""

    def __init__(
        self, fab: FabSettings, plan: Plan, staff: Staff, slots: list[Slot], now: float
    ) -> None:
        self._fab, self._staff, self._now = fab, staff, now
        upcoming = [slot for slot in slots if slot.starts >= now][:1]
        self._imminent = {*upcoming, *(slot for slot in slots if slot.day == slots[0].day)}
        self._skilled = defaultdict[str, list[SheetOperator]](list)
        for operator in staff.values():
            for skill in {c for s in operator.periods if s.person for c in s.person.qualified}:
                self._skilled[skill].append(operator)
        self._counts: dict[CenterShift, Headcount] = {}
        self._lendable: dict[tuple[str, Slot], CenterShift] = {}
        self._before_proposals: dict[str, OperatorSchedule] = {}
        for slot in slots:
            staffed = (staff.crewless or staff.crews_on(slot)) and slot.day not in plan.closed_days
            for center in fab.work_centers:
                minimum = center.min_operators if staffed else 0
                need = plan.need[center.id][(slot.day - plan.start).days][slot.shift]
                self._counts[CenterShift(slot, center.id)] = Headcount(max(need, minimum), minimum)
            for operator in staff.due_on(slot):
                self._add_regular(operator, slot)

    def _add_regular(self, operator: SheetOperator, slot: Slot) -> None:
        _, person, provisional, ready = operator.on(slot.day)
        assert person
        center, colleague = person.work_center, operator.takes.get(slot)
        theirs = colleague and colleague.center_on(slot.day)
        if colleague and theirs and operator.may_work_at(theirs, slot.day):
            center, provisional, ready = theirs, colleague.on(slot.day).provisional, None
        if center is None or not (count := self._counts.get(place := CenterShift(slot, center))):
            return
        if operator.misses(slot):
            count.absent.append(operator.named(slot.day))
            return
        ready = ready if ready and slot.day < ready else None
        qualified = operator.is_qualified(center, slot.day)
        away = operator.away_during(slot)
        still_away = any(ends > self._now for _, ends in away)
        count.working[operator.id] = duty = OnDuty(
            operator=operator.id,
            crew=person.crew,
            name=person.name,
            needs_training=not qualified,
            provisional=provisional,
            ready=ready,
            swapped_with=colleague.id if colleague else None,
            away=[(self._moment(starts), self._moment(ends)) for starts, ends in away],
            covers=qualified and not ready and not (still_away and operator.misses_most(slot)),
        )
        if duty.covers and still_away:
            count.briefly_away = _most_away(count, self._moment(self._now))
        elif duty.covers:  # a loan would interrupt a training
            self._lendable[operator.id, slot] = place

    def _moment(self, instant: float) -> datetime:
        return datetime.fromtimestamp(instant, self._fab.zone)

    def add_standing(self, call: StandingCall, slot: Slot) -> None:
        """Show a call that is in its operator's schedule already, if its shift is on the sheet."""
        if count := self._counts.get(CenterShift(slot, call.work_center)):
            operator = self._staff[call.operator]
            if call.off_since is not None:
                count.absent.append(operator.named(slot.day))
                return
            contact = _contact(operator, slot, operator.schedule.copy(without=slot))
            count.calls.append(Call(**dict(contact), status=call.status, override=call.override))

    def take(self, option: CoverOption) -> None:
        """Put a proposed call or a loan on the sheet."""
        operator, count = self._staff[option.operator], self._counts[option.place]
        if lender := option.lent_from:
            del self._lendable[operator.id, lender.slot]
            duty = self._counts[lender].working.pop(operator.id)
            count.working[operator.id] = duty.model_copy(update={"lent_from": lender.center})
        else:
            firm = self._before_proposals.setdefault(operator.id, operator.schedule.copy())
            count.calls.append(Call(**dict(_contact(operator, option.place.slot, firm))))
            operator.schedule.add_call(option.place.slot)

    def problem(
        self, last: Mapping[tuple[str, Slot], str], expected: Mapping[tuple[str, Slot], str]
    ) -> CoverProblem:
        """The gaps that are still open, and every call or loan that could fill one.

        `last` has the last sheet's calls and loans, and `expected` the calls that are to follow.
        """
        gaps = {place: gap for place, count in self._counts.items() if (gap := count.gap)}
        spare = {place: count.spare for place, count in self._counts.items()}

        def familiarity(option: CoverOption) -> int:
            key, center = (option.operator, option.place.slot), option.place.center
            return (
                4 if expected.get(key) == center else 3 if last.get(key) == center else key in last
            )

        options = [
            option._replace(kept=familiarity(option))
            for place in sorted(gaps)
            for option in self._options(place, spare)
        ]
        schedules = {who: operator.schedule for who, operator in self._staff.items()}
        return CoverProblem(gaps, options, spare, schedules, self._imminent)

    def _options(self, place: CenterShift, spare: dict[CenterShift, int]) -> Iterator[CoverOption]:
        may_call = not self._why_no_calls(place.slot)
        for operator in self._qualified(place):
            if lender := self._lendable.get((operator.id, place.slot)):
                allowed = operator.constraints.is_allowed(operator.id, place.center)
                if self._fab.sheet.lend and allowed and spare[lender] > 0:
                    yield CoverOption(operator.id, place, lender)
            elif may_call and not any(operator.objections_to_call(*place)):
                yield CoverOption(operator.id, place)

    def _qualified(self, place: CenterShift) -> list[SheetOperator]:
        slot, center = place
        return [each for each in self._skilled[center] if each.is_qualified(center, slot.day)]

    def cover(self, place: CenterShift, declined: list[DeclinedCall]) -> Coverage:
        """One center's coverage on one shift, as the sheet publishes it."""
        count, gap = self._counts[place], self._counts[place].gap
        return Coverage(
            work_center=place.center,
            need=count.need,
            working=[duty for _, duty in sorted(count.working.items())],
            calls=count.marked_calls(),
            absent=count.absent,
            uncovered=gap.operators if gap else 0,
            reason=self._reason(place) if gap else None,
            alternatives=self._alternatives(place) if gap or count.calls else [],
            declined=[
                self._staff[each.operator].named(each.day)
                for each in declined
                if each.work_center == place.center and each.operator in self._staff
            ],
        )

    def _alternatives(self, place: CenterShift) -> list[Contact]:
        """Who else may be called, least overtime first. Last come those proposed for a clash."""
        ranked, slot = [], place.slot
        for operator in self._qualified(place):
            firm = self._before_proposals.get(operator.id, schedule := operator.schedule)
            if self._may_be_asked(operator, place):
                clash = firm is not schedule and not schedule.allows_call(slot)
                rank = clash, firm.overtime_in(month_of(slot)), len(schedule.calls), operator.id
                ranked.append((rank, operator, firm))
        return [_contact(who, slot, firm) for _, who, firm in sorted(ranked)[:MOST_ALTERNATIVES]]

    def _why_no_calls(self, slot: Slot) -> str | None:
        if self._staff.crewless:
            return "The roster has no crews, so nobody is known to be off duty."
        if self._now > slot.middle:
            return "More than half of the shift is over, so nobody more is called."
        return None

    def _reason(self, place: CenterShift) -> str:
        if reason := self._why_no_calls(place.slot):
            return reason
        count = self._counts[place]
        there = {*count.working, *(call.operator for call in count.calls)}
        others = [operator for operator in self._qualified(place) if operator.id not in there]
        if not others:
            else_ = "else " * (len(others) < len(self._qualified(place)))
            return f"Nobody {else_}is qualified for {place.center}."
        whys = Counter(self._objection(operator, place) for operator in others)
        clauses = (f"{n} {why}" for why, n in whys.most_common())
        return f"Of {len(others)} more qualified for {place.center}: {', '.join(clauses)}."

    def _objection(self, operator: SheetOperator, place: CenterShift) -> str:
        why = next(operator.objections_to_call(*place)).format(rules=self._fab.sheet)
        return f"{why} with their proposed calls" if self._may_be_asked(operator, place) else why

    def _may_be_asked(self, operator: SheetOperator, place: CenterShift) -> bool:
        """Whether the rules allow a call, if what is proposed for other shifts gave way to it."""
        if place.slot in operator.schedule.shifts:
            return False
        return not any(operator.objections_to_call(*place, self._before_proposals.get(operator.id)))


def _contact(operator: SheetOperator, slot: Slot, schedule: OperatorSchedule) -> Contact:
    person = operator.on(slot.day).person
    assert person
    hours = round(schedule.overtime_in(month_of(slot)) / 3600, 2)
    named = {"operator": operator.id, "crew": person.crew, "name": person.name}
    return Contact(**named, phone=person.phone, overtime_hours=hours)


def _most_away(count: Headcount, now: datetime) -> int:
    """The most operators of a center's cover who are away at one time from now on."""
    spans = [span for duty in count.working.values() if duty.covers for span in duty.away]
    moments = (max(starts, now) for starts, _ in spans)
    return max(sum(starts <= moment < ends for starts, ends in spans) for moment in moments)
