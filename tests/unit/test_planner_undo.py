"""Undoing a change before anyone has worked it takes the plan back."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fabstaff.events import floor, inputs
from tests.unit.planner import LivePlanner, day

# In each crew, a ring: everyone can also work at the next center. So one move takes three more.
RING = {"w": "W|X|Z", "x": "X|Y", "y": "Y|Z", "z": "Z|W"}
PEOPLE = {
    f"{crew}{name}": {"qualified": centers, "crew": crew, "work_center": name.upper()}
    for crew in "ABCD"
    for name, centers in RING.items()
}
HOURS = dict.fromkeys("WXYZ", 18)
DEAR_TRAINING = {"costs": {"training": 50_000}}
ONE_PERIOD = {"planning": {"period_days": 14}}


def pairs(crew):
    """Changes in a crew, each with what undoes it."""
    who = {"operator": f"{crew}w"}
    at_w, long = who | {"work_center": "W"}, {"from": day(0), "to": day(30)}
    return {
        "pin": [(floor.OperatorPinned, who | {"work_center": "X"}), (floor.OperatorUnpinned, who)],
        "bar": [(floor.OperatorBarred, at_w), (floor.OperatorUnbarred, at_w)],
        "leave": [(inputs.OperatorLeft, who), (floor.OperatorReinstated, who)],
        "dated leave": [
            (inputs.OperatorLeft, who | {"effective": day(7)}),
            (floor.ChangesCancelled, who),
        ],
        "absence": [(floor.AbsenceReported, who | long), (floor.AbsenceCancelled, who)],
        "crew": [
            (inputs.OperatorCrewChanged, who | {"crew": "B"}),
            (inputs.OperatorCrewChanged, who | {"crew": crew}),
        ],
        "qualification": [(inputs.OperatorDisqualified, at_w), (inputs.OperatorQualified, at_w)],
    }


def placed(plan, crews="ABCD"):
    today = {a.operator: a.work_center for a in plan.assignments if a.crew in crews}
    return today, [(c.operator, c.day, c.to) for c in plan.planned_changes if c.crew in crews]


@pytest.mark.parametrize("period_days", [7, 14])
@pytest.mark.parametrize("kind", pairs("A"))
def test_an_undo_restores_the_plan_whatever_came_between(kind, period_days):
    hours = HOURS | {"W": 36, "Z": 1}  # so that W is never the center to do without
    centers = {"planning": {"period_days": period_days}}
    live = LivePlanner(PEOPLE, hours, **centers, **DEAR_TRAINING)
    before, (change, undo) = live.plan, pairs("A")[kind]
    changed = live.send(*change)
    if (kind, period_days) != ("dated leave", 14):
        assert placed(changed) != placed(before)
    live.send(floor.AbsenceReported, {"operator": "Dx", "from": day(2), "to": day(2)})
    live.go_to(0, Y=17)
    after = live.send(*undo)
    assert (placed(after), after.cost.total) == (placed(before), before.cost.total)


@pytest.mark.parametrize(("offset", "hour", "back"), [(1, 23, True), (2, 1, False)])
def test_people_stay_moved_once_their_shift_has_begun(offset, hour, back):
    live = LivePlanner(PEOPLE, HOURS, **DEAR_TRAINING, **ONE_PERIOD)  # C is off until day 2
    before, (pin, unpin) = live.plan, pairs("C")["pin"]
    pinned = live.send(*pin)
    assert placed(pinned, "C")[0] == {"Cw": "X", "Cx": "Y", "Cy": "Z", "Cz": "W"}
    live.go_to(offset, hour)
    assert placed(live.send(*unpin)) == placed(before if back else pinned)


def test_an_undo_keeps_the_moves_that_other_changes_brought():
    live = LivePlanner(PEOPLE, HOURS, **DEAR_TRAINING)
    before, (pin_a, unpin_a), (pin_c, unpin_c) = live.plan, pairs("A")["pin"], pairs("C")["pin"]
    live.send(*pin_a)
    both = live.send(*pin_c)
    one = live.send(*unpin_a)
    assert (placed(one, "A"), placed(one, "C")) == (placed(before, "A"), placed(both, "C"))
    assert placed(live.send(*unpin_c)) == placed(before)


def test_a_leave_that_took_effect_this_morning_can_be_undone():
    live = LivePlanner(PEOPLE, HOURS | {"W": 36, "Z": 1}, **DEAR_TRAINING)
    before = live.plan
    live.send(inputs.OperatorLeft, operator="Cw", effective=day(1))
    assert placed(live.go_to(1), "C")[0]["Cz"] == "W"
    assert placed(live.send(floor.OperatorReinstated, operator="Cw")) == placed(before)


STEPS = [("w", "X"), ("x", "Y"), ("y", "W"), ("z", "X")]


@given(
    st.permutations(STEPS),
    st.permutations(STEPS),
    st.lists(st.integers(1, 60), min_size=14, max_size=14),
)
@settings(max_examples=15, deadline=None)
def test_pins_lifted_in_any_order_leave_the_plan_as_it_was(pins, unpins, hours):
    live = LivePlanner(PEOPLE, HOURS | {"W": hours, "X": hours[::-1]})
    before = live.plan
    for who, center in pins:
        live.send(floor.OperatorPinned, operator=f"A{who}", work_center=center)
    for who, _ in unpins:
        live.send(floor.OperatorUnpinned, operator=f"A{who}")
    assert placed(live.plan) == placed(before)


def trainee_gone_for(days):
    """A fab whose trainee has had five days at W, and has then been off the roster."""
    people = PEOPLE | {"Aw": {"qualified": "X", "crew": "A"}}
    live = LivePlanner(people, HOURS, horizon_days=28, qualifications={"training_days": 10})
    live.send(floor.OperatorPinned, operator="Aw", work_center="W")
    live.go_to(5)
    live.send(inputs.OperatorLeft, operator="Aw")
    live.go_to(5 + days)
    return live


def test_someone_reinstated_keeps_their_days_of_training():
    live = trainee_gone_for(31)
    live.send(floor.OperatorReinstated, operator="Aw")
    assert live.row("Aw").days_trained == {"W": 5}


@pytest.mark.parametrize(
    ("days", "center", "trained"), [(20, None, 5), (20, "X", 0), (32, None, 0)]
)
def test_a_rehire_starts_afresh_after_31_days_or_with_a_center_given(days, center, trained):
    live = trainee_gone_for(days)
    live.send(inputs.OperatorJoined, operator="Aw", qualified=["X"], crew="A", work_center=center)
    assert live.row("Aw").days_trained.get("W", 0) == trained
