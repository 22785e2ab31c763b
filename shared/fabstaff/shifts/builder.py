"""A shift sheet being built: who is at each center on each shift, and which gaps are open."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from fabstaff.fab.calendar import Slot
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.operators import SheetOperator, crews_on
from fabstaff.shifts.sheet import Call, Coverage, OnDuty, OperatorRef, Shift
from fabstaff.shifts.solvers.problem import CenterShift, CoverOption, CoverProblem, Gap
from fabstaff.staffing.plan import Plan


@dataclass
class _Coverage:
    """Who is at one work center on one shift so far."""

    need: int
    minimum: int
    working: dict[str, OnDuty] = field(default_factory=dict)
    calls: list[OperatorRef] = field(default_factory=list)
    absent: list[OperatorRef] = field(default_factory=list)

    @property
    def productive(self) -> int:
        """How many of the regular crew do work, which a trainee does not until they are ready."""
        return sum(not each.ready for each in self.working.values())

    @property
    def present(self) -> int:
        return self.productive + len(self.calls)

    @property
    def spare(self) -> int:
        """How many operators the center can lend, without leaving its work to trainees alone."""
        qualified = sum(not each.needs_training for each in self.working.values())
        return min(self.productive - self.need, qualified - bool(self.need))


class SheetBuilder:
    """Starts from the crews' regular shifts, and takes calls and loans to fill the gaps."""

    def __init__(
        self,
        fab: FabSettings,
        plan: Plan,
        staff: list[SheetOperator],
        slots: list[Slot],
        now: float,
    ) -> None:
        self._fab, self._staff = fab, {operator.id: operator for operator in staff}
        self.crewless = not any(level.crew for level in plan.staffing)
        """Whether the roster has no crews. As in the paper, one team then works every shift."""
        self._nearly_over = {slot for slot in slots if now > slot.starts + slot.seconds / 2}
        self._skilled = defaultdict[str, list[SheetOperator]](list)
        for operator in staff:
            for center in {c for s in operator.periods if s.person for c in s.person.qualified}:
                self._skilled[center].append(operator)
        self._coverage: dict[CenterShift, _Coverage] = {}
        self._regular: dict[tuple[str, Slot], CenterShift] = {}
        for slot in slots:
            self._add_regular_crews(plan, slot)

    def _add_regular_crews(self, plan: Plan, slot: Slot) -> None:
        crews = [None] if self.crewless else crews_on(self._fab, slot)
        for center in self._fab.work_centers:
            minimum = center.min_operators if crews else 0
            need = plan.need[center.id][(slot.day - plan.start).days][slot.shift]
            self._coverage[CenterShift(slot, center.id)] = _Coverage(max(need, minimum), minimum)
        for operator in self._staff.values():
            _, person, provisional, ready = operator.on(slot.day)
            if not (person and person.work_center and person.crew in crews):
                continue
            place = CenterShift(slot, person.work_center)
            if operator.is_absent(slot.day):
                self._coverage[place].absent.append(_named(operator, slot))
                continue
            in_training = ready is not None and slot.day < ready
            if not in_training:  # a loan would interrupt the training
                self._regular[operator.id, slot] = place
            self._coverage[place].working[operator.id] = OnDuty(
                operator=operator.id,
                crew=person.crew,
                name=person.name,
                needs_training=not operator.is_qualified(place.center, slot.day),
                provisional=provisional,
                ready=ready if in_training else None,
            )

    def keep_calls(self, begun: Shift) -> None:
        """Keep the calls of a shift under way: nobody is sent home because fewer are needed."""
        slot = begun.slot
        for cover in begun.work_centers:
            place, called = CenterShift(slot, cover.work_center), {c.operator for c in cover.calls}
            for operator in self._qualified(place) if called and place in self._coverage else ():
                free = not operator.unavailability(*place) and slot not in operator.schedule.shifts
                if operator.id in called and free:
                    self.take(CoverOption(operator.id, place))

    def present_on(self, slot: Slot) -> set[str]:
        coverages = (coverage for place, coverage in self._coverage.items() if place.slot == slot)
        return {
            each.operator
            for coverage in coverages
            for each in (*coverage.working.values(), *coverage.calls)
        }

    def take(self, option: CoverOption) -> None:
        """Put a call or a loan on the sheet."""
        operator, coverage = self._staff[option.operator], self._coverage[option.place]
        if lender := option.lent_from:
            del self._regular[operator.id, lender.slot]
            duty = self._coverage[lender].working.pop(operator.id)
            lent = {"lent_from": lender.center, "needs_training": False}
            coverage.working[operator.id] = duty.model_copy(update=lent)
        else:
            coverage.calls.append(_named(operator, option.place.slot))
            operator.schedule.add_call(option.place.slot)

    def problem(self, committed_calls: dict[tuple[str, Slot], str]) -> CoverProblem:
        """The gaps that are still open, and every call or loan that could fill one."""
        gaps = {
            place: Gap(
                coverage.need - coverage.present, max(0, coverage.minimum - coverage.present)
            )
            for place, coverage in self._coverage.items()
            if coverage.need > coverage.present
        }
        spare = {place: coverage.spare for place, coverage in self._coverage.items()}
        options = [
            option._replace(committed_to=committed_calls.get((option.operator, place.slot)))
            for place in sorted(gaps)
            for option in self._options(place, spare)
        ]
        schedules = {who: operator.schedule for who, operator in self._staff.items()}
        return CoverProblem(gaps, options, spare, schedules)

    def _options(self, place: CenterShift, spare: dict[CenterShift, int]) -> Iterator[CoverOption]:
        for operator in self._qualified(place):
            if lender := self._regular.get((operator.id, place.slot)):
                allowed = operator.constraints.is_allowed(operator.id, place.center)
                if self._fab.sheet.lend and allowed and spare[lender] > 0:
                    yield CoverOption(operator.id, place, lender)
            elif not (self._why_no_calls(place.slot) or operator.ineligibility(*place)):
                yield CoverOption(operator.id, place)

    def _qualified(self, place: CenterShift) -> list[SheetOperator]:
        slot, center = place
        return [each for each in self._skilled[center] if each.is_qualified(center, slot.day)]

    def cover(self, place: CenterShift) -> Coverage:
        """One center's coverage on one shift, as the sheet publishes it."""
        coverage = self._coverage[place]
        uncovered = max(0, coverage.need - coverage.present)
        return Coverage(
            work_center=place.center,
            need=coverage.need,
            working=[duty for _, duty in sorted(coverage.working.items())],
            calls=[Call(**dict(c)) for c in sorted(coverage.calls, key=lambda c: c.operator)],
            absent=coverage.absent,
            uncovered=uncovered,
            reason=self._reason(place) if uncovered else None,
        )

    def _why_no_calls(self, slot: Slot) -> str | None:
        if self.crewless:
            return "The roster has no crews, so nobody is known to be off duty."
        if slot in self._nearly_over:
            return "More than half of the shift is over, so nobody more is called."
        return None

    def _reason(self, place: CenterShift) -> str:
        if reason := self._why_no_calls(place.slot):
            return reason
        coverage = self._coverage[place]
        there = {*coverage.working, *(call.operator for call in coverage.calls)}
        others = [operator for operator in self._qualified(place) if operator.id not in there]
        if not others:
            return f"Nobody {'else ' * bool(there)}is qualified for {place.center}."
        counts = Counter(filter(None, (operator.ineligibility(*place) for operator in others)))
        clauses = (f"{n} {why.format(rules=self._fab.sheet)}" for why, n in counts.most_common())
        return f"Of {len(others)} more qualified for {place.center}: {', '.join(clauses)}."


def _named(operator: SheetOperator, slot: Slot) -> OperatorRef:
    person = operator.on(slot.day).person
    assert person
    return OperatorRef(operator=person.operator, crew=person.crew, name=person.name)
