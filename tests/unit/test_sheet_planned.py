"""The shift sheet under a plan that has planned changes, training time or both."""

from collections import Counter

import pytest
from hypothesis import given
from hypothesis import strategies as st

from fabstaff.fab.arrangements import Arrangements, OperatorAtCenter
from fabstaff.fab.roster import Operator
from fabstaff.fab.upcoming import Join, Leave, Transfer
from fabstaff.shifts.diff import make_sheet_diff
from fabstaff.shifts.scheduling import make_sheet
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


def test_todays_trainee_is_shown_with_the_ready_day_and_is_no_cover_until_qualified():
    fab, plan = fab_and_plan()
    sheet, _ = make_sheet(fab, with_trainee(plan, "A0", ready=4))
    assert missing(sheet, "X") == [1, 1, 1, 1]
    assert [duty.ready for _, duty in duties(sheet, "A0").values()] == [day(4), day(4), None, None]
    assert centers(sheet, "A0") == dict.fromkeys(CREW_A_DAYS, "X")


@pytest.mark.parametrize("ready", [5, None])
def test_an_operator_who_must_requalify_is_no_cover(ready):
    sheet = sheet_of(planned("A0", 1, "X", "X", needs_training=True, ready=ready))
    assert missing(sheet, "X") == [0, 1, 1, 1]
    trainee = [duty.needs_training for _, duty in duties(sheet, "A0").values()]
    assert trainee == [False, True, True, True]


def test_nobody_is_called_to_a_center_while_they_requalify_for_it():
    people = {name: data for name, data in SPARE_AT_Y.items() if name[1] != "2"}
    setting = {"people": people, "arranged": {"absences": [away("A0", 4, 4)]}}
    assert [call.operator for call in cover(sheet_of(**setting), 4, "X").calls] == ["C0"]
    requalifying = planned("C0", 3, "X", "X", needs_training=True, ready=9)
    assert cover(sheet_of(requalifying, **setting), 4, "X").calls == []


@pytest.mark.parametrize("trainee", ["A1", "A2"])
def test_a_trainee_is_not_lent_and_frees_nobody_to_be_lent(trainee):
    setting = {"arranged": {"absences": [away("A0", 1, 1)]}, "sheet": {"lend": True}}
    assert [duty.operator for duty in cover(sheet_of(**setting), 1, "X").working] == ["A2"]
    sheet = sheet_of(planned(trainee, 1, "Y", "Y", needs_training=True, ready=9), **setting)
    assert (cover(sheet, 1, "X").working, len(cover(sheet, 1, "X").calls)) == ([], 1)


@pytest.mark.parametrize("expires", [False, True])
def test_working_at_the_planned_center_keeps_a_qualification_but_not_a_certificate(expires):
    until_day_3 = {"expires": {"X": day(3)}} if expires else {"last_worked": {"X": day(-180)}}
    people = SPARE_AT_Y | {"A2": SPARE_AT_Y["A2"] | until_day_3}
    sheet = sheet_of(planned("A2", 1, "Y", "X"), people=people)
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


@pytest.mark.parametrize(("period_days", "stored"), [(28, {}), (7, {"made_on": None})])
def test_a_plan_without_periods_puts_a_joiner_where_they_are_likely_to_go(period_days, stored):
    upcoming = [joining(name, 5, qualified="X|Y", work_center="X") for name in ("n", "barred")]
    upcoming.append(joining("unqualified", 5, qualified=[], work_center="X"))
    arranged = {
        "upcoming": upcoming,
        "bars": [OperatorAtCenter(operator="barred", work_center="X")],
    }
    settings = {"qualifications": {"training_days": 14}, "planning": {"period_days": period_days}}
    fab, plan = fab_and_plan(arranged=arranged, **settings)
    sheet, _ = make_sheet(fab, plan.model_copy(update=stored))
    assert [centers(sheet, each.operator) for each in upcoming] == [{5: "X?"}, {5: "Y?"}, {}]


def test_the_diff_says_that_a_trainee_trains():
    training = planned("A0", 5, "X", "Y", needs_training=True, ready=19)
    diff = make_sheet_diff(sheet_of(), sheet_of(training), "the mix changed", 1)
    assert [change.reason for change in diff.changes if change.operator == "A0"] == [
        "Because the mix changed: trains at Y."
    ]


@st.composite
def fabs_with_news(draw):
    """Two weeks in which demand shifts, people come and go, and certificates run out."""
    days, crews, offsets = 14, st.sampled_from("AB"), st.integers(1, 12)
    fab = fab_of(
        [{"id": center, "min_operators": 0} for center in "XY"],
        horizon_days=days,
        shifts={"rotation_start": START, "crews": {"A": "1", "B": draw(st.sampled_from("12"))}},
        costs={"training": 600},
        planning={"period_days": draw(st.sampled_from([2, 7]))},
        qualifications={"training_days": draw(st.sampled_from([0, 3]))},
        absences={"long_days": 4},
        sheet={"days": days},
    )

    def person():
        qualified = draw(st.lists(st.sampled_from("XY"), unique=True))
        return {
            "crew": draw(crews),
            "qualified": qualified,
            "work_center": draw(st.sampled_from(["X", "Y", None])),
            "expires": {c: day(draw(offsets)) for c in qualified if draw(st.booleans())},
        }

    people = {name: person() for name in "abcd"}
    joiner, first_away = Operator(operator="n", **person()), draw(st.integers(-3, 9))
    possible = [
        Join(operator="n", effective=day(draw(offsets)), joiner=joiner),
        Leave(operator="a", effective=day(draw(offsets))),
        Transfer(operator="b", effective=day(draw(offsets)), crew=draw(crews)),
    ]
    arrangements = Arrangements(
        upcoming=sorted((c for c in possible if draw(st.booleans())), key=lambda c: c.effective),
        absences=[away(draw(st.sampled_from("bc")), first_away, first_away + 4)],
    )
    weeks = st.sampled_from([0, 18, 36, 54])
    forecast = forecast_of({center: [draw(weeks)] * 7 + [draw(weeks)] * 7 for center in "XY"})
    return fab, make_plan(fab, roster_of(people), forecast, arrangements=arrangements)[0]


@given(fabs_with_news())
def test_the_sheet_has_as_many_at_work_and_the_plans_overtime_but_for_trainees(case):
    fab, plan = case
    overtime = Counter()
    for shift in make_sheet(fab, plan)[0].shifts:
        for each in shift.work_centers:
            at_work = plan.working[each.work_center][(shift.day - START).days][shift.shift]
            assert sum(not duty.ready for duty in each.working) == at_work
            trained = sum(duty.needs_training and not duty.ready for duty in each.working)
            short = len(each.calls) + each.uncovered - trained
            overtime[each.work_center, shift.day, shift.shift] = short
    assert +overtime == {(o.work_center, o.day, o.shift): o.operators for o in plan.overtime}
