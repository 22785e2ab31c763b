"""The shift sheet under a plan that has planned changes, training time or both."""

import pytest

from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.shifts.diff import make_sheet_diff
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.staffing.plan import Lapse
from fabstaff.staffing.planning import make_plan
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of
from tests.unit.planned import planned, with_trainee
from tests.unit.test_arrangements import away, day
from tests.unit.test_sheet import SPARE_AT_Y

# Crew A works the first shift of days 0, 1, 4 and 5. A0 is at X, and A1 and A2 are at Y.
CREW_A_DAYS = 0, 1, 4, 5


def fab_and_plan(*changes, people=SPARE_AT_Y, arranged=None, **settings):
    """A plan in which everyone stays where they are, with the given changes written into it."""
    fab = fab_of("XY", horizon_days=28, shifts=FOUR_CREWS, **settings)
    forecast = forecast_of({"X": [18] * 28, "Y": [18] * 28})
    plan, _ = make_plan(fab, roster_of(people), forecast)
    written = {"planned_changes": list(changes), "arrangements": Arrangements(**arranged or {})}
    return fab, plan.model_copy(update=written)


def sheet_of(*changes, **others):
    return make_sheet(*fab_and_plan(*changes, **others))[0]


def cover(sheet, offset, center):
    return sheet.shifts[2 * offset].work_centers["XY".index(center)]


def duties(sheet, operator):
    """An operator's center and entry on each of their regular shifts, by day."""
    return {
        (shift.day - START).days: (each.work_center, duty)
        for shift in sheet.shifts
        for each in shift.work_centers
        for duty in each.working
        if duty.operator == operator
    }


def centers(sheet, operator):
    found = duties(sheet, operator).items()
    return {offset: center + "?" * duty.provisional for offset, (center, duty) in found}


def missing(sheet, center):
    """Calls and gaps on each of crew A's shifts."""
    covers = (cover(sheet, offset, center) for offset in CREW_A_DAYS)
    return [len(each.calls) + each.uncovered for each in covers]


def test_an_operator_is_provisionally_at_each_planned_center_from_its_day():
    sheet = sheet_of(planned("A2", 1, "Y", "X"), planned("A2", 5, "X", "Y"))
    assert centers(sheet, "A2") == {0: "Y", 1: "X?", 4: "X?", 5: "Y?"}


def test_an_operator_planned_to_have_no_center_leaves_a_gap():
    sheet = sheet_of(planned("A0", 4, "X", None))
    assert (centers(sheet, "A0"), missing(sheet, "X")) == ({0: "X", 1: "X"}, [0, 0, 1, 1])


def test_todays_trainee_is_shown_but_is_cover_only_from_the_ready_day():
    fab, plan = fab_and_plan()
    sheet, _ = make_sheet(fab, with_trainee(plan, "A0", ready=4))
    assert missing(sheet, "X") == [1, 1, 0, 0]
    assert [duty.ready for _, duty in duties(sheet, "A0").values()] == [day(4), day(4), None, None]
    assert centers(sheet, "A0") == dict.fromkeys(CREW_A_DAYS, "X")


@pytest.mark.parametrize(("ready", "short"), [(5, [0, 1, 1, 0]), (None, [0, 0, 0, 0])])
def test_an_operator_who_must_requalify_is_no_cover_until_ready(ready, short):
    sheet = sheet_of(planned("A0", 1, "X", "X", needs_training=True, ready=ready))
    assert missing(sheet, "X") == short
    trainee = [duty.needs_training for _, duty in duties(sheet, "A0").values()]
    assert trainee == [False, True, True, True]


def test_nobody_is_called_to_a_center_while_they_requalify_for_it():
    people = {name: data for name, data in SPARE_AT_Y.items() if name[1] != "2"}
    given = {"people": people, "arranged": {"absences": [away("A0", 4, 4)]}}
    assert [call.operator for call in cover(sheet_of(**given), 4, "X").calls] == ["C0"]
    requalifying = planned("C0", 3, "X", "X", needs_training=True, ready=9)
    assert cover(sheet_of(requalifying, **given), 4, "X").calls == []


@pytest.mark.parametrize("trainee", ["A1", "A2"])
def test_a_trainee_is_not_lent_and_frees_nobody_to_be_lent(trainee):
    given = {"arranged": {"absences": [away("A0", 1, 1)]}, "sheet": {"lend": True}}
    assert [duty.operator for duty in cover(sheet_of(**given), 1, "X").working] == ["A2"]
    sheet = sheet_of(planned(trainee, 1, "Y", "Y", needs_training=True, ready=9), **given)
    assert (cover(sheet, 1, "X").working, len(cover(sheet, 1, "X").calls)) == ([], 1)


@pytest.mark.parametrize("expires", [False, True])
def test_working_at_the_planned_center_keeps_a_qualification_but_not_a_certificate(expires):
    lapsing = SPARE_AT_Y["A2"] | {"last_worked": {"X": day(-180)}}  # until day 3
    fab, plan = fab_and_plan(planned("A2", 1, "Y", "X"), people=SPARE_AT_Y | {"A2": lapsing})
    lapse = Lapse(operator="A2", work_center="X", day=day(3), expires=expires)
    sheet, _ = make_sheet(fab, plan.model_copy(update={"lapses": [lapse]}))
    assert duties(sheet, "A2")[4][1].needs_training == expires


def joining(name, offset, **fields):
    joiner = Operator(operator=name, crew="A", **fields)
    return Join(operator=name, effective=day(offset), joiner=joiner)


def test_the_plan_and_not_the_roster_gives_a_joiner_their_center():
    upcoming = [
        joining("n", 1, qualified="X|Y", work_center="X"),
        joining("unplaced", 1, qualified=[], work_center="X"),
        Leave(operator="n", effective=day(5)),
    ]
    sheet = sheet_of(planned("n", 1, None, "Y"), arranged={"upcoming": upcoming})
    assert (centers(sheet, "n"), centers(sheet, "unplaced")) == ({1: "Y?", 4: "Y?"}, {})


def test_a_trainee_who_changes_crew_keeps_their_center_and_ready_day():
    upcoming = [Transfer(operator="A0", effective=day(2), crew="C")]
    training = planned("A0", 1, "X", "Y", needs_training=True, ready=3)
    sheet = sheet_of(training, arranged={"upcoming": upcoming})
    assert centers(sheet, "A0") == {0: "X", 1: "Y?", 2: "Y?", 3: "Y?", 6: "Y?"}
    assert [offset for offset, (_, duty) in duties(sheet, "A0").items() if duty.ready] == [1, 2]


@pytest.mark.parametrize(("who", "center"), [("A2", "X?"), ("B2", "Y?")])
def test_an_operator_returns_to_their_last_center_unless_another_is_planned(who, center):
    fab, plan = fab_and_plan(planned(who, 4, "Y", "X"), arranged={"absences": [away("A2", -20, 3)]})
    people = [each.model_copy(update={"away": each.operator == "A2"}) for each in plan.people]
    sheet, _ = make_sheet(fab, plan.model_copy(update={"people": people}))
    assert centers(sheet, "A2") == {4: center, 5: center}


def test_a_plan_that_does_not_look_ahead_puts_a_joiner_where_they_are_likely_to_go():
    upcoming = [joining(name, 5, qualified="X|Y", work_center="X") for name in ("n", "barred")]
    upcoming.append(joining("unqualified", 5, qualified=[], work_center="X"))
    arranged = {
        "upcoming": upcoming,
        "bars": [OperatorAtCenter(operator="barred", work_center="X")],
    }
    sheet = sheet_of(arranged=arranged, qualifications={"training_days": 14})
    assert [centers(sheet, each.operator) for each in upcoming] == [{5: "X?"}, {5: "Y?"}, {}]


def test_the_diff_says_that_a_trainee_trains():
    training = planned("A0", 5, "X", "Y", needs_training=True, ready=19)
    diff = make_sheet_diff(sheet_of(), sheet_of(training), "the mix changed", 1)
    assert [change.reason for change in diff.changes if change.operator == "A0"] == [
        "Because the mix changed: trains at Y."
    ]
