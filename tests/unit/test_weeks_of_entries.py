"""Any run of a supervisor's entries over weeks, against what a supervisor would have noted down."""

from collections import defaultdict
from contextlib import suppress
from itertools import pairwise

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

from fabstaff.errors import InputError
from tests.builders import START
from tests.harness.outputs import duties_of, rebuild_sheet
from tests.unit.week import Week, crews_of, day

PEOPLE = crews_of(a=2, c=2)
people, days, shifts = st.sampled_from(list(PEOPLE)), st.integers(0, 3), st.integers(0, 1)
swap_steps = st.sampled_from(["accepted", "approved", "declined", "rejected", "withdrawn"])


class Entries(RuleBasedStateMachine):
    """Shifts are numbered through: shift n begins at hour 12 n."""

    def __init__(self):
        super().__init__()
        self.week, self.hour = Week(dict(PEOPLE), days=4), 0
        self.accepted, self.declined, self.away = set(), set(), set()
        self.worked, self.called = defaultdict(set), defaultdict(set)

    @property
    def today(self):
        return self.hour // 24

    def calls(self):
        return {(who, 2 * offset + shift): status for offset, shift, who, status in self.week.calls}

    @rule(turns=st.integers(1, 4))
    def shifts_pass(self, turns):
        self.hour += 12 * turns
        for (who, on, shift), _ in duties_of(self.week.sheet.model_dump()).items():
            if 12 * (number := 2 * (on - START).days + shift) < self.hour:
                self.worked[who].add(number)
                self.called[who] |= {number} if (who, number) in self.calls() else set()
        self.week.at(self.hour)

    @rule(who=people, offset=days)
    def report_absence(self, who, offset):
        self.week.absent(who, self.today + offset)
        self.away.add((who, self.today + offset))

    @rule(who=people, offset=days, shift=shifts)
    def accept(self, who, offset, shift):
        offset += self.today
        with suppress(InputError):
            self.week.send("call.accepted", who, offset, shift=shift, work_center="X")
            if 12 * (number := 2 * offset + shift) >= self.hour:
                self.accepted.add((who, number))
                self.declined.discard((who, number))

    @precondition(calls)
    @rule(data=st.data(), kind=st.sampled_from(["declined", "cancelled", "offered"]))
    def answer(self, data, kind):
        who, number = call = data.draw(st.sampled_from(sorted(self.calls())))
        if kind != "cancelled" or self.calls()[call] != "proposed":
            self.week.send(f"call.{kind}", who, number // 2, shift=number % 2)
            self.accepted -= {call} if kind != "offered" else set()
            self.declined |= {call} if kind == "declined" else set()

    @rule(one=people, other=people, offsets=st.tuples(days, days))
    def swap(self, one, other, offsets):
        with suppress(ValueError):
            self.week.swap(one, self.today + offsets[0], other, self.today + offsets[1])

    @rule(one=people, other=people, offsets=st.tuples(days, days), answers=st.lists(swap_steps))
    def ask_for_a_swap(self, one, other, offsets, answers):
        shifts = one, self.today + offsets[0], other, self.today + offsets[1]
        for step in "requested", *answers[:3]:
            before = self.week.history.swaps
            with suppress(ValueError):
                self.week.swap(*shifts, f"swap.{step}")
            assert self.week.history.swaps == before or step == "approved"

    @invariant()
    def requests_are_for_days_to_come_and_each_is_there_once(self):
        asked = self.week.history.swap_requests
        assert all(min(each.day, each.other_day) >= day(self.today) for each in asked)
        assert len({each.key for each in asked}) == len(asked)

    @invariant()
    def answers_hold(self):
        calls = self.calls()
        assert not self.declined & calls.keys()
        assert not any((who, number // 2) in self.away for who, number in calls)
        assert {call for call, status in calls.items() if status == "accepted"} == {
            (who, number)
            for who, number in self.accepted
            if 12 * number >= self.hour and (who, number // 2) not in self.away
        }

    @invariant()
    def everyone_rests_and_is_paid_for_what_they_worked(self):
        ahead = defaultdict(set)
        for who, on, shift in duties_of(self.week.sheet.model_dump()):
            ahead[who].add(2 * (on - START).days + shift)
        for who in PEOPLE:
            assert all(b - a > 1 for a, b in pairwise(sorted(self.worked[who] | ahead[who])))
            assert self.week.hours_of(who) == 12 * len(self.called[who])
            calls = self.called[who] | {number for each, number in self.calls() if each == who}
            assert sum(day(number // 2).month == 1 for number in calls) * 12 <= 46

    @invariant()
    def the_diffs_add_up_to_the_sheet(self):
        rebuilt = rebuild_sheet([diff.model_dump() for diff in self.week.diffs]).items()
        ahead = {
            key: at for key, at in rebuilt if 24 * (key[1] - START).days + 12 * key[2] >= self.hour
        }
        assert ahead == duties_of(self.week.sheet.model_dump())


TestEntries = Entries.TestCase
TestEntries.settings = settings(max_examples=12, stateful_step_count=20)
