"""What the planner's state makes of joining, leaving and expiry dates, from exports and events."""

from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabstaff.events import floor, inputs
from fabstaff_planner.workforce_state import WorkforceState
from tests.builders import START, fab_of

FAB = fab_of(["W1", "W2"])
UNGUARDED = fab_of(["W1"], roster={"confirm_above": 1})


def day(number):
    return None if number is None else START + timedelta(number)


class Live:
    """The planner's workforce, stored and restored at each step. Days count from START."""

    def __init__(self, fab=FAB, **people):
        self.fab, self.today, self.stored = fab, 0, {}
        self.export(**people)

    @property
    def state(self):
        return WorkforceState.restore(self.stored)

    def send(self, kind, **data):
        state, event = self.state, kind.of(data, "test")
        state.apply(event, self.fab, day(self.today))
        self.stored |= state.pop_dirty_fields()
        self.go_to(self.today)

    def go_to(self, today):
        state, self.today = self.state, today
        state.catch_up(self.fab, day(today))
        self.stored |= state.pop_dirty_fields()

    def export(self, **people):
        """Each operator is given as (joins, leaves)."""
        operators = [
            {"operator": who, "qualified": ["W1"], "joins": day(joins), "leaves": day(leaves)}
            for who, (joins, leaves) in {"stays": (None, None), **people}.items()
        ]
        self.send(inputs.RosterReplaced, operators=operators)

    @property
    def employed(self):
        return set(self.state.roster.ids) - {"stays"}

    @property
    def ahead(self):
        changes = self.state.arrangements.upcoming
        return sorted((c.operator, c.change, (c.effective - START).days) for c in changes)


UNDATED = None, None
_DAYS = st.none() | st.integers(-2, 8)
_SPELLS = st.tuples(_DAYS, _DAYS).filter(lambda s: None in s or s[0] < s[1])
_EXPORTS = st.dictionaries(st.sampled_from("abc"), _SPELLS)


@given(st.lists(_EXPORTS | st.integers(-2, 8), max_size=8))
def test_only_the_last_export_counts_however_today_moves(steps):
    live, last = Live(UNGUARDED), {}
    for step in steps:
        if isinstance(step, int):
            live.go_to(step)
        else:
            live.export(**(last := step))
        today = live.today
        spells = {
            w: (-99 if j is None else j, 99 if x is None else x) for w, (j, x) in last.items()
        }
        assert live.employed == {who for who, (j, x) in spells.items() if j <= today < x}
        assert live.ahead == sorted(
            (who, change, when)
            for who, spell in spells.items()
            for change, when in zip(("join", "leave"), spell, strict=True)
            if today < when < 99
        )


def test_the_same_export_again_changes_nothing():
    live = Live(a=(-9, 4), b=(2, 6))
    live.send(floor.OperatorPinned, operator="b", work_center="W1")
    before = live.state
    live.export(a=(-9, 4), b=(2, 6))
    assert live.state == before


@pytest.mark.parametrize(
    ("listed", "ahead"),
    [(UNDATED, 3), ((-400, None), 3), ((None, 5), 5), ((None, 2), 2)],
)
def test_an_entered_leave_gives_way_only_to_a_leaving_date(listed, ahead):
    live = Live(a=UNDATED)
    live.send(inputs.OperatorLeft, operator="a", effective=day(3))
    live.export(a=listed)
    assert live.ahead == [("a", "leave", ahead)]


@pytest.mark.parametrize(
    ("listed", "employed", "ahead"),
    [
        ({}, set(), [("a", "join", 3)]),
        ({"a": UNDATED}, set(), [("a", "join", 3)]),
        ({"a": (-400, None)}, set(), [("a", "join", 3)]),  # from another department
        ({"a": (-400, -100)}, set(), [("a", "join", 3)]),  # to be rehired
        ({"a": (None, 8)}, set(), [("a", "join", 3), ("a", "leave", 8)]),
        ({"a": (5, None)}, set(), [("a", "join", 5)]),
        ({"a": (-1, None)}, {"a"}, []),
    ],
)
def test_an_entered_join_gives_way_only_to_a_date_for_that_join(listed, employed, ahead):
    live = Live()
    live.send(inputs.OperatorJoined, operator="a", qualified=[], joins=day(3))
    live.export(**listed)
    assert (live.employed, live.ahead) == (employed, ahead)


def test_a_break_that_was_entered_stands_beside_an_export_s_dates():
    live = Live(a=UNDATED)
    live.send(inputs.OperatorLeft, operator="a", effective=day(2))
    live.send(inputs.OperatorJoined, operator="a", qualified=[], effective=day(4))
    entered = live.ahead
    live.export(a=(-5, 9))
    assert (live.employed, live.ahead) == ({"a"}, [*entered, ("a", "leave", 9)])


def test_a_cancelled_date_stays_cancelled_until_an_export_has_it_again():
    live = Live(a=(None, 2), b=(2, None))
    for who in "ab":
        live.send(floor.ChangesCancelled, operator=who)
    for today in 3, 0:
        live.go_to(today)
        assert (live.employed, live.ahead) == ({"a"}, [])
    live.export(a=(None, 2), b=(2, None))
    assert live.ahead == [("a", "leave", 2), ("b", "join", 2)]


def test_a_joiner_who_starts_early_keeps_only_their_leave():
    live = Live(a=(3, 7))
    live.send(inputs.OperatorJoined, operator="a", qualified=[])
    assert (live.employed, live.ahead) == ({"a"}, [("a", "leave", 7)])


@pytest.mark.parametrize("mistake", [{}, {"a": (None, -1)}])
def test_a_joiner_s_pin_comes_back_when_a_wrong_export_is_put_right(mistake):
    live = Live(a=(2, 5))
    live.send(floor.OperatorPinned, operator="a", work_center="W1")
    live.export(**mistake)
    assert live.state.arrangements.pins == []
    live.export(a=(3, None))
    assert (live.state.arrangements.pin_of("a"), live.ahead) == ("W1", [("a", "join", 3)])


@pytest.mark.parametrize(("spell", "held"), [((None, 1), False), ((None, 0), True), ((1, 9), True)])
def test_a_roster_is_held_if_its_dates_take_many_people_off_at_once(spell, held):
    live = Live(**dict.fromkeys("abcd", UNDATED))
    live.export(**dict.fromkeys("abcd", spell))
    assert (bool(live.state.held), live.employed) == (held, set("abcd"))


def test_a_held_roster_s_own_dates_count_from_the_day_it_is_confirmed():
    live = Live(a=(None, 1), **dict.fromkeys("bcd", UNDATED))
    live.export(a=(None, 5), e=(1, None))
    live.go_to(2)
    live.send(inputs.RosterConfirmed, event=live.state.held.event)
    assert (live.employed, live.ahead) == ({"a", "e"}, [("a", "leave", 5)])


@pytest.mark.parametrize("joins", [None, -3, 2])
def test_someone_who_joins_by_event_leaves_on_their_date(joins):
    live = Live()
    live.send(inputs.OperatorJoined, operator="a", qualified=[], joins=day(joins), leaves=day(4))
    live.export(a=UNDATED)
    for today, employed in (0, joins != 2), (3, True), (4, False):
        live.go_to(today)
        assert ("a" in live.employed) == employed


@pytest.mark.parametrize(
    ("dates", "error"),
    [
        ({"joins": 3, "leaves": 3}, "not after joining on 2026-01-08"),
        ({"effective": 3, "leaves": 2}, "not after joining on 2026-01-08"),
        ({"effective": 3, "joins": 2}, "Give one of them"),
        ({"leaves": 0}, "is gone from 2026-01-05, and it is 2026-01-05"),
    ],
)
def test_a_join_with_dates_that_cannot_hold_is_refused_whole(dates, error):
    state = Live().state
    joiner = {"operator": "a", "qualified": []} | {key: day(n) for key, n in dates.items()}
    with pytest.raises(ValueError, match=error):
        state.apply(inputs.OperatorJoined.of(joiner, "hr"), FAB, START)
    assert state.pop_dirty_fields() == {}


@pytest.mark.parametrize(
    ("old", "kind", "given", "new"),
    [
        (9, inputs.OperatorQualified, {"expires": day(4)}, 4),
        (-1, inputs.TrainingCompleted, {"expires": day(90)}, 90),
        (0, inputs.OperatorQualified, {}, None),
        (-1, inputs.TrainingCompleted, {}, None),
        (9, inputs.OperatorQualified, {"last_worked": day(-1)}, 9),
        (-1, inputs.OperatorQualified, {"last_worked": day(-5)}, -1),
        (9, inputs.TrainingCompleted, {}, 9),
        (9, inputs.OperatorDisqualified, {}, None),
    ],
)
def test_what_becomes_of_an_expiry_date(old, kind, given, new):
    live, expires = Live(), {"W1": day(old), "W2": day(7)}
    live.send(inputs.OperatorJoined, operator="a", qualified=["W1", "W2"], expires=expires)
    live.send(kind, operator="a", work_center="W1", **given)
    after = live.state.roster.find("a").expires
    assert (after.get("W1"), after["W2"]) == (day(new), day(7))
