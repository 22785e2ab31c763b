"""A sheet in the making: who is at each center on each shift, and what is still open."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

from fabstaff.fab.calendar import Slot
from fabstaff.fab.settings import FabSettings
from fabstaff.shifts.operators import SheetOperator, crews_on
from fabstaff.shifts.sheet import Coverage, OnDuty, OperatorRef, Shift
from fabstaff.shifts.solvers.problem import CenterShift, CoverOption, CoverProblem, Gap
from fabstaff.staffing.plan import Plan


@dataclass
class _Coverage:
    need: int
    minimum: int
    working: dict[str, OnDuty] = field(default_factory=dict)
    calls: list[OperatorRef] = field(default_factory=list)
    absent: list[OperatorRef] = field(default_factory=list)

    @property
    def present(self) -> int:
        return len(self.working) + len(self.calls)

    @property
    def spare(self) -> int:
        """Those it can lend, without leaving its work to trainees alone."""
        qualified = sum(not each.needs_training for each in self.working.values())
        return min(len(self.working) - self.need, qualified - bool(self.need))


class SheetBuilder:
    def __init__(
        self,
        fab: FabSettings,
        plan: Plan,
        staff: list[SheetOperator],
        slots: list[Slot],
        now: float,
    ) -> None:
        self._fab, self._staff = fab, {member.id: member for member in staff}
        self.crewless = not any(level.crew for level in plan.staffing)
        """The paper's reading: one team stands for every shift, so nobody is ever off duty."""
        self._nearly_over = {slot for slot in slots if now > slot.starts + slot.seconds / 2}
        self._skilled = defaultdict[str, list[SheetOperator]](list)
        for member in staff:
            for center in {c for s in member.stints if s.person for c in s.person.qualified}:
                self._skilled[center].append(member)
        self._posts: dict[CenterShift, _Coverage] = {}
        self._regular: dict[tuple[str, Slot], CenterShift] = {}
        for slot in slots:
            self._post_crews(plan, slot)

    def _post_crews(self, plan: Plan, slot: Slot) -> None:
        crews = [None] if self.crewless else crews_on(self._fab, slot)
        for center in self._fab.work_centers:
            minimum = center.min_operators if crews else 0
            need = plan.need[center.id][(slot.day - plan.start).days][slot.shift]
            self._posts[CenterShift(slot, center.id)] = _Coverage(max(need, minimum), minimum)
        for member in self._staff.values():
            _, person, provisional = member.on(slot.day)
            if not (person and person.work_center and person.crew in crews):
                continue
            place = CenterShift(slot, person.work_center)
            if member.is_absent(slot.day):
                self._posts[place].absent.append(_named(member, slot))
                continue
            self._regular[member.id, slot] = place
            self._posts[place].working[member.id] = OnDuty(
                operator=member.id,
                crew=person.crew,
                name=person.name,
                needs_training=not member.is_qualified(place.center, slot.day),
                provisional=provisional,
            )

    def keep_calls(self, begun: Shift) -> None:
        """Nobody is sent home from a shift because it turns out to need fewer."""
        slot = begun.slot
        for cover in begun.work_centers:
            place, called = CenterShift(slot, cover.work_center), {c.operator for c in cover.calls}
            for member in self._qualified(place) if called and place in self._posts else ():
                free = not member.unavailable(*place) and slot not in member.timetable.shifts
                if member.id in called and free:
                    self.take(CoverOption(member.id, place))

    def present_on(self, slot: Slot) -> set[str]:
        posts = (post for place, post in self._posts.items() if place.slot == slot)
        return {each.operator for post in posts for each in (*post.working.values(), *post.calls)}

    def take(self, option: CoverOption) -> None:
        member, post = self._staff[option.operator], self._posts[option.place]
        if lender := option.lent_from:
            del self._regular[member.id, lender.slot]
            duty = self._posts[lender].working.pop(member.id)
            lent = {"lent_from": lender.center, "needs_training": False}
            post.working[member.id] = duty.model_copy(update=lent)
        else:
            post.calls.append(_named(member, option.place.slot))
            member.timetable.add_call(option.place.slot)

    def problem(self, promises: dict[tuple[str, Slot], str]) -> CoverProblem:
        gaps = {
            place: Gap(post.need - post.present, max(0, post.minimum - post.present))
            for place, post in self._posts.items()
            if post.need > post.present
        }
        spare = {place: post.spare for place, post in self._posts.items()}
        options = [
            option._replace(promised=promises.get((option.operator, place.slot)))
            for place in sorted(gaps)
            for option in self._options(place, spare)
        ]
        return CoverProblem(gaps, options, spare, {m.id: m.timetable for m in self._staff.values()})

    def _options(self, place: CenterShift, spare: dict[CenterShift, int]) -> Iterator[CoverOption]:
        for member in self._qualified(place):
            if lender := self._regular.get((member.id, place.slot)):
                may_go = self._fab.sheet.lend and member.constraints.is_allowed(
                    member.id, place.center
                )
                if may_go and spare[lender] > 0:
                    yield CoverOption(member.id, place, lender)
            elif not (self._bar_on_calls(place.slot) or member.objection(*place)):
                yield CoverOption(member.id, place)

    def _qualified(self, place: CenterShift) -> list[SheetOperator]:
        slot, center = place
        return [each for each in self._skilled[center] if each.is_qualified(center, slot.day)]

    def cover(self, place: CenterShift) -> Coverage:
        post = self._posts[place]
        uncovered = max(0, post.need - post.present)
        return Coverage(
            work_center=place.center,
            need=post.need,
            working=[duty for _, duty in sorted(post.working.items())],
            calls=sorted(post.calls, key=lambda call: call.operator),
            absent=post.absent,
            uncovered=uncovered,
            reason=self._reason(place) if uncovered else None,
        )

    def _bar_on_calls(self, slot: Slot) -> str | None:
        if self.crewless:
            return "The roster has no crews, so nobody is known to be off duty."
        if slot in self._nearly_over:
            return "More than half of the shift is over, so nobody more is called."
        return None

    def _reason(self, place: CenterShift) -> str:
        if bar := self._bar_on_calls(place.slot):
            return bar
        post = self._posts[place]
        there = {*post.working, *(call.operator for call in post.calls)}
        others = [member for member in self._qualified(place) if member.id not in there]
        if not others:
            return f"Nobody {'else ' * bool(there)}is qualified for {place.center}."
        counts = Counter(filter(None, (member.objection(*place) for member in others)))
        clauses = (f"{n} {why.format(rules=self._fab.sheet)}" for why, n in counts.most_common())
        return f"Of {len(others)} more qualified for {place.center}: {', '.join(clauses)}."


def _named(member: SheetOperator, slot: Slot) -> OperatorRef:
    person = member.on(slot.day).person
    assert person
    return OperatorRef(operator=person.operator, crew=person.crew, name=person.name)
