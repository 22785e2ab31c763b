"""The planner's workforce, through any run of reports, corrections, exports and restarts.

The model follows one operator by the rules in docs/floor.md, and shares no code with the planner.
Days are numbers, counted from START.
"""

from dataclasses import dataclass, field
from datetime import timedelta
from math import inf

import pytest
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from fabstaff.events import floor, inputs
from fabstaff.fab.workforce import Workforce
from fabstaff_planner.workforce_state import WorkforceState
from tests.builders import FOUR_CREWS, START, fab_of

FAB = fab_of("XYZ", shifts=FOUR_CREWS, roster={"confirm_above": 1})
COLLEAGUE = {"operator": "b", "qualified": ["X"], "crew": "A"}
CREWS, CENTERS = st.sampled_from("ABC"), st.sampled_from("YZ")
WHEN = st.none() | st.integers(-2, 5)
"""Days from today, or None for an event without a date."""


def day(number):
    return None if number in (None, inf) else START + timedelta(number)


@dataclass
class Person:
    crew: str = "A"
    skills: set = field(default_factory=lambda: {"X"})
    pin: str | None = None
    absences: dict = field(default_factory=dict)
    """The last day of each absence, by its first day."""
    left: int | None = None
    leaves: int | None = None
    rejoins: tuple | None = None
    """The day and crew of a join dated ahead."""
    transfers: dict = field(default_factory=dict)
    """The new crew, by day."""

    def is_employed(self, number):
        if self.rejoins and number >= self.rejoins[0]:
            return True
        return self.left is None and number < (inf if self.leaves is None else self.leaves)

    def crew_on(self, number):
        """The crew on a day to come, or None off the roster."""
        since, crew = -inf, self.crew
        if self.rejoins and number >= self.rejoins[0]:
            since, crew = self.rejoins
        made = [each for each in self.transfers if since <= each <= number]
        return (self.transfers[max(made)] if made else crew) if self.is_employed(number) else None


class Corrections(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.state, self.stored, self.today = WorkforceState(), {}, 0
        self.person = Person()
        self.hr = {"crew": "A", "skills": {"X"}}
        """What HR's last export had."""
        self.holds = {}
        """For each fact that HR lacks, the last day on which it holds against an export."""
        self.called_off = {}
        """The same for each crew to which a change was replaced by another."""
        self.last_join = self.last_transfer = self.parked = None
        self.export()

    def send(self, kind, is_refused=False, **data):
        event = kind.of(data if kind is inputs.RosterReplaced else {"operator": "a", **data}, "t")
        event, before = kind.model_validate_json(event.model_dump_json()), self.state.model_dump()
        if is_refused:
            with pytest.raises(ValueError, match="operator a"):
                self.state.apply(event, FAB, day(self.today))
            assert self.state.model_dump() == before
            return None
        why = self.state.apply(event, FAB, day(self.today))
        self.state.catch_up(FAB, day(self.today))
        return why

    def dated(self, when):
        """An event's `effective`, the day on which it is made, and until when it holds."""
        if when is None:
            return None, self.today, -inf
        return day(self.today + when), self.today + max(when, 0), self.today + 31

    def is_recent(self, number):
        return number is not None and self.today - number <= 31

    @property
    def is_known(self):
        return self.person.left is None or self.person.rejoins is not None

    def go(self, holds):
        person = self.person
        first = person.rejoins[0] if person.rejoins else inf
        self.parked = person.leaves, {n: c for n, c in person.transfers.items() if n < first}
        person.transfers = {n: c for n, c in person.transfers.items() if n >= first}
        person.left, person.leaves, self.last_join = self.today, None, None
        self.holds["employed"] = holds

    def come_back(self, holds):
        person = self.person
        if person.leaves is None and self.parked[0] is not None and self.parked[0] > self.today:
            person.leaves = self.parked[0]
        person.transfers |= self.parked[1]
        person.left, self.holds["employed"] = None, holds
        self.make_transfers()

    def start(self, crew, holds):
        person = self.person
        self.move(crew, holds)
        person.left, person.rejoins, self.holds["employed"] = None, None, holds
        self.last_join, self.last_transfer = self.today, None

    def move(self, crew, holds):
        if crew == self.person.crew and self.holds.get("crew", -inf) > -inf:
            holds = self.today + 31
        elif crew != self.person.crew:
            self.called_off.pop(crew, None)
            is_undone = self.last_transfer == (self.today, crew)
            self.last_transfer = None if is_undone else (self.today, self.person.crew)
        self.person.crew, self.holds["crew"] = crew, holds

    def make_transfers(self):
        """Make the crew changes whose day has come, each as of that day."""
        today, transfers = self.today, self.person.transfers
        for number in sorted(n for n in transfers if n <= today):
            self.today, crew = number, transfers.pop(number)
            if self.person.left is None:
                self.move(crew, number + 31)
        self.today = today

    @rule()
    def restart(self):
        self.stored |= self.state.pop_dirty_fields()
        before, self.state = self.state, WorkforceState.restore(self.stored)
        assert self.state.model_dump() == before.model_dump()

    @rule(days=st.sampled_from([1, 1, 2, 3, 31, 32]))
    def wait(self, days):
        person = self.person
        for _ in range(days):
            self.today += 1
            if person.leaves == self.today:
                self.go(self.today + 31)
            if person.rejoins and person.rejoins[0] == self.today:
                self.start(person.rejoins[1], self.today + 31)
            self.make_transfers()
        self.state.catch_up(FAB, day(self.today))

    @rule(first=st.integers(-4, 3), days=st.sampled_from([0, 1, 3, inf]))
    def report_absence(self, first, days):
        absences, first = self.person.absences, self.today + first
        is_over = first + days < self.today - 1 and first not in absences
        days_away = {"from": day(first), "to": day(first + days)}
        why = self.send(floor.AbsenceReported, is_over or not self.is_known, **days_away)
        if why:
            assert ("replaces" in why) == (absences.get(first, first + days) != first + days)
            absences[first] = first + days

    @rule(back=st.integers(-2, 4))
    def end_absence(self, back):
        absences, back = self.person.absences, self.today + back
        covering = [first for first, last in absences.items() if first <= back <= last]
        if self.send(floor.AbsenceEnded, len(covering) != 1 or not self.is_known, on=day(back)):
            absences[covering[0]] = back - 1
            if covering == [back]:
                del absences[back]

    @rule(first=st.integers(-4, 3))
    def cancel_absence(self, first):
        first += self.today
        is_refused = first not in self.person.absences or not self.is_known
        if self.send(floor.AbsenceCancelled, is_refused, first=day(first)):
            del self.person.absences[first]

    @rule(center=CENTERS)
    def pin(self, center):
        is_refused = not self.is_known or self.person.pin not in (None, center)
        if self.send(floor.OperatorPinned, is_refused, work_center=center):
            self.person.pin = center

    @rule(center=CENTERS)
    def train_or_withdraw(self, center):
        person = self.person
        kind = inputs.OperatorDisqualified if center in person.skills else inputs.TrainingCompleted
        if self.send(kind, person.left is not None, work_center=center):
            person.skills ^= {center}
            self.holds[center] = self.today + 31 if center in person.skills else -inf

    @precondition(lambda self: not self.person.rejoins)
    @rule(when=WHEN)
    def leave(self, when):
        person, (effective, number, holds) = self.person, self.dated(when)
        is_postponed = number > self.today and self.is_recent(person.left)
        if effective and not is_postponed and self.is_recent(person.left):
            assert "this corrects the leave" in self.send(inputs.OperatorLeft, effective=effective)
            self.holds["employed"] = person.left + 31
            return
        had_pin = person.pin and person.left is None
        why = self.send(
            inputs.OperatorLeft, not (self.is_known or is_postponed), effective=effective
        )
        if why and number == self.today:
            assert not had_pin or f"the pin to {person.pin}" in why
            self.go(holds)
        elif why:
            if is_postponed:
                self.come_back(self.today + 31)
            person.leaves = number

    @rule(when=WHEN, crew=CREWS)
    def join(self, when, crew):
        person, (effective, number, holds) = self.person, self.dated(when)
        is_ahead, has_left = number > self.today, person.left is not None
        if not has_left and number < (inf if person.leaves is None else person.leaves):
            if person.leaves is None and is_ahead and not self.is_recent(self.last_join):
                self.send(inputs.OperatorJoined, True, qualified=[], crew=crew, effective=effective)
            return
        if has_left and number - person.left > 31:
            return
        self.send(inputs.OperatorJoined, qualified=["X"], crew=crew, effective=effective)
        if not person.rejoins:
            person.transfers = {n: c for n, c in person.transfers.items() if person.is_employed(n)}
            if not is_ahead and crew == person.crew:
                person.transfers |= self.parked[1]
        if is_ahead:
            person.rejoins = number, crew
        else:
            self.start(crew, holds)
            self.make_transfers()

    @precondition(lambda self: not (self.is_known or self.is_recent(self.person.left)))
    @rule()
    def start_afresh(self):
        self.send(inputs.OperatorJoined, qualified=["X"], crew="A")
        self.person, self.last_join, self.last_transfer = Person(), self.today, None
        self.export_in_step()

    @precondition(lambda self: not self.person.rejoins)
    @rule()
    def reinstate(self):
        if self.send(floor.OperatorReinstated, not self.is_recent(self.person.left)):
            self.come_back(self.today + 31)

    @precondition(lambda self: not self.person.rejoins)
    @rule(when=WHEN, crew=CREWS)
    def change_crew(self, when, crew):
        person, (effective, number, holds) = self.person, self.dated(when)
        is_refused = not person.is_employed(number)
        if not self.send(inputs.OperatorCrewChanged, is_refused, crew=crew, effective=effective):
            return
        days = [n for n in person.transfers if person.is_employed(n)]
        before = max((n for n in days if n < number), default=None)
        after = min((n for n in days if n > number), default=None)
        was_made = self.last_transfer and self.is_recent(self.last_transfer[0])
        if number > self.today and before is None and crew == person.crew and was_made:
            person.crew, self.last_transfer = self.last_transfer[1], None
            self.holds["crew"] = self.today + 31
        same = {number} & {*days} | {n for n in (before, after) if person.transfers.get(n) == crew}
        is_repeat = person.transfers.get(number) == crew
        replaced = {person.transfers[n] for n in same if (n, person.transfers[n]) != (number, crew)}
        self.called_off |= dict.fromkeys(replaced - {person.crew}, self.today + 31)
        person.transfers = {n: c for n, c in person.transfers.items() if n not in same}
        if number == self.today:
            self.move(crew, holds)
        elif is_repeat or not (same and person.crew_on(number) == crew):
            person.transfers[number] = crew

    @precondition(lambda self: self.person.leaves and not self.person.rejoins)
    @rule()
    def cancel_leave(self):
        self.send(floor.ChangesCancelled, change="leave")
        self.person.leaves = None

    @precondition(lambda self: self.person.left is None and not self.person.rejoins)
    @rule()
    def export_in_step(self):
        self.hr = {"crew": self.person.crew, "skills": set(self.person.skills)}
        assert self.export() == "the roster was replaced"
        self.holds = {}

    @precondition(lambda self: not self.person.rejoins)
    @rule()
    def export_out_of_date(self):
        person, hr = self.person, self.hr
        if person.left is not None and (self.parked[0] or not self.is_recent(person.left)):
            return
        why = self.export()

        def holds(fact):
            return self.holds.get(fact, -inf) >= self.today

        if person.left is not None:
            assert "leave on" in why
            if holds("employed"):
                return
            self.come_back(-inf)
        self.holds.pop("employed", None)
        is_called_off = self.called_off.get(hr["crew"], -inf) >= self.today
        if is_called_off or hr["crew"] in (person.crew, *person.transfers.values()):
            self.holds.pop("crew", None)
        elif not holds("crew"):
            self.move(hr["crew"], -inf)
            del self.holds["crew"]
        for center in "YZ":
            if (center in person.skills) == (center in hr["skills"]) or not holds(center):
                person.skills = person.skills - {center} | hr["skills"] & {center}
                self.holds.pop(center, None)
            else:
                assert f" {center} on " in why

    def export(self):
        self.called_off = {c: n for c, n in self.called_off.items() if c == self.hr["crew"]}
        row = {"operator": "a", "crew": self.hr["crew"], "qualified": sorted(self.hr["skills"])}
        return self.send(inputs.RosterReplaced, operators=[COLLEAGUE, row])

    @invariant()
    def the_coming_days_are_as_in_the_model(self):
        workforce = Workforce(roster=self.state.roster, arrangements=self.state.arrangements)
        for number in range(self.today, self.today + 7):
            crews = {p.operator: p.crew for p in workforce.on(day(number)).roster.operators}
            assert crews.get("a") == self.person.crew_on(number), number
            away = any(each.covers(day(number)) for each in workforce.arrangements.absences)
            expected = any(first <= number <= last for first, last in self.person.absences.items())
            assert away == (expected and self.is_known), number

    @invariant()
    def the_pin_and_the_qualifications_are_as_in_the_model(self):
        assert self.state.arrangements.pin_of("a") == (self.person.pin if self.is_known else None)
        if self.person.left is None:
            assert set(self.state.roster.find("a").qualified) == self.person.skills

    @invariant()
    def every_absence_has_an_id_of_its_own(self):
        ids = [each.id for each in self.state.arrangements.absences]
        assert len(set(ids) - {None}) == len(ids)


TestCorrections = Corrections.TestCase
TestCorrections.settings = settings(
    max_examples=settings().max_examples // 4, stateful_step_count=40
)
