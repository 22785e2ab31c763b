from hypothesis import given
from hypothesis import strategies as st

from fabstaff.staffing.diff import make_diff
from fabstaff.staffing.planning import make_plan
from tests.builders import FOUR_CREWS, fab_of, forecast_of, roster_of
from tests.unit.test_brute_force import cases

HOURS = {"X": [36] * 5, "Y": [18] * 5}
PEOPLE = {"a": "X", "b": "X", "c": "Y"}


def diff_after(people, hours=HOURS, before=PEOPLE, because="c left", **settings):
    fab = fab_of(HOURS, **settings)
    first, carryover = make_plan(fab, roster_of(before), forecast_of(HOURS))
    second, _ = make_plan(fab, roster_of(people), forecast_of(hours), carryover)
    return make_diff(first, second, because, previous_version=1)


def test_the_first_diff_brings_everyone_from_nowhere():
    plan, _ = make_plan(fab_of(HOURS), roster_of(PEOPLE), forecast_of(HOURS))
    diff = make_diff(None, plan, "", None).model_dump()
    assert (diff["version"], diff["previous_version"]) == (1, None)
    assert [(c["operator"], c["from"], c["to"]) for c in diff["changes"]] == [
        ("a", None, "X"),
        ("b", None, "X"),
        ("c", None, "Y"),
    ]


def test_a_plan_that_changes_only_cost_has_no_diff():
    assert diff_after(PEOPLE, HOURS | {"X": [45, 36, 36, 36, 36]}) is None


def test_reasons_give_the_cause_and_the_money():
    diff = diff_after({"a": "X", "b": {"qualified": "X", "training": {"Y": 500}}})
    assert [change.reason for change in diff.changes] == [
        "Because c left: moves from X to Y, in place of c. The position saves 24,000 in overtime "
        "over 5 days, and the center must have 1. Needs training there, which costs 500.",
        "Because c left: leaves Y and is off the roster. "
        "The fab's overtime over 5 days goes from 0 to 24,000.",
    ]
    assert [level.reason for level in diff.staffing] == [
        "Because c left: X has 1 (was 2), and costs least with 2. "
        "It costs 36,000 over 5 days, against 24,000 at that level."
    ]
    assert diff.cost_change == 24000 + 500 - 12000


def test_a_new_p_star_alone_is_a_diff():
    diff = diff_after(PEOPLE, HOURS | {"X": [54] * 5})
    assert diff.changes == []
    assert [(s.work_center, s.previous_p_star, s.p_star) for s in diff.staffing] == [("X", 2, 3)]


def test_finished_training_is_a_change_in_place():
    diff = diff_after(PEOPLE, before=PEOPLE | {"c": ""}, because="c qualified for Y")
    (change,) = diff.changes
    assert (change.origin, change.to, change.needs_training) == ("Y", "Y", False)
    assert change.reason.endswith("The training (3,600) is no longer needed.")


def test_a_change_of_crew_is_a_change_in_place():
    before, after = ({"a": {"qualified": "X", "crew": crew}} for crew in "AB")
    (change,) = diff_after(after, before=before, shifts=FOUR_CREWS).changes
    assert (change.origin, change.to, change.crew) == ("X", "X", "B")


@given(st.lists(cases(), min_size=1, max_size=4))
def test_the_diffs_rebuild_the_plan_whatever_changes(history):
    rebuilt, before, carryover, version = {}, None, None, None
    for case in history:
        plan, carryover = make_plan(*case, carryover)
        if diff := make_diff(before, plan, "it changed", version):
            version = diff.version
            for change in diff.changes:
                assert rebuilt.pop(change.operator, [None])[0] == change.origin
                if change.to:
                    rebuilt[change.operator] = change.to, change.crew, change.needs_training
        before = plan
        assert rebuilt == {
            a.operator: (a.work_center, a.crew, a.needs_training) for a in plan.assignments
        }
