"""The shift sheet against an hour-by-hour check of the rules, and against trying every sheet."""

from collections import Counter
from datetime import date, timedelta
from itertools import groupby, pairwise, product

from hypothesis import assume, given
from hypothesis import strategies as st

from fabstaff.fab.absences import Absence
from fabstaff.fab.arrangements import Arrangements
from fabstaff.shifts.scheduling import make_sheet
from fabstaff.shifts.solvers import solve as solver
from fabstaff.staffing.planning import make_plan
from tests.builders import fab_of, forecast_of, roster_of

FIRST = date(2026, 1, 30)  # so that a month ends on the sheet
DAYS = 4
ROTATIONS = [
    (2, {"A": "11--", "B": "22--", "C": "--11", "D": "--22"}),
    (2, {"A": "12---", "B": "--12-", "C": "2---1"}),
    (3, {"A": "1-", "B": "-2", "C": "33-"}),
    (1, {"A": "11---", "B": "--11-"}),
]


@st.composite
def cases(draw, most_people):
    per_day, crews = draw(st.sampled_from(ROTATIONS))
    rules = {
        "days": DAYS,
        "min_rest_hours": draw(st.sampled_from([0, 8, 11, 13, 24])),
        "max_consecutive_days": draw(st.integers(1, 5)),
        "max_overtime_hours_per_month": draw(st.sampled_from([12, 24, 46, 200])),
        "max_hours_per_7_days": draw(st.sampled_from([None, None, 48, 60, 72])),
    }
    fab = fab_of(
        [{"id": center, "min_operators": 0} for center in "XY"],
        start=FIRST,
        shifts={"per_day": per_day, "availability": 1, "crews": crews, "rotation_start": FIRST},
        sheet=rules,
    )
    person = st.fixed_dictionaries(
        {"qualified": st.sampled_from(["X", "Y", "X|Y"]), "crew": st.sampled_from(list(crews))}
    )
    people = dict(enumerate(draw(st.lists(person, min_size=2, max_size=most_people))))
    off = st.tuples(st.sampled_from(list(people)), st.integers(0, DAYS))
    absences = [
        Absence(operator=who, first=FIRST + timedelta(days=n), last=FIRST + timedelta(days=n))
        for who, n in draw(st.lists(off, max_size=2))
    ]
    hours = st.lists(st.sampled_from([0, 0, 12, 24, 48]), min_size=DAYS, max_size=DAYS)
    forecast = forecast_of({"X": draw(hours), "Y": draw(hours)}, start=FIRST)
    plan, _ = make_plan(
        fab, roster_of(people), forecast, arrangements=Arrangements(absences=absences)
    )
    return fab, plan


def lawful(fab, plan, person, calls):
    """Whether an operator may work these calls: (days from the first, shift, center)."""
    rules, length = fab.sheet, 24 // fab.shifts.per_day
    pattern = fab.shifts.crews[person.crew]
    absent = {
        (a.first - FIRST).days for a in plan.arrangements.absences if a.operator == person.operator
    }
    # A shift that is missed counts as one that is worked.
    regular = [
        (day, int(mark) - 1)
        for day in range(-10, 15)
        if (mark := pattern[day % len(pattern)]) != "-"
    ]
    missed = [day * 24 + shift * length for day, shift in regular if day in absent]
    leave = [(start, start + length) for start in missed] + [(d * 24, d * 24 + 24) for d in absent]
    at_work = [day * 24 + shift * length for day, shift in regular if day not in absent]
    for day, shift, _ in calls:
        start = day * 24 + shift * length
        around = [(a, b) for (_, a), (b, _) in product(leave, leave) if a <= start < b]
        if start - length in missed or any(not any(a <= t < b for t in at_work) for a, b in around):
            return False
        for first in range(day - 6, day + 1):
            week = sum(first <= each < first + 7 for each, *_ in [*regular, *calls])
            if week * length > (rules.max_hours_per_7_days or 168):
                return False
    if any(day in absent or center not in person.qualified for day, _, center in calls):
        return False
    starts = sorted(
        [(day * 24 + shift * length, False) for day, shift in regular]
        + [(day * 24 + shift * length, True) for day, shift, _ in calls]
    )
    for (one, one_called), (other, other_called) in pairwise(starts):
        if (one_called or other_called) and other - one - length < rules.min_rest_hours:
            return False
    added = {day for day, *_ in calls} - {day for day, _ in regular}
    days = sorted(added | {day for day, _ in regular})
    for _, run in groupby(enumerate(days), lambda pair: pair[1] - pair[0]):
        run = {day for _, day in run}
        if run & added and len(run) > rules.max_consecutive_days:
            return False
    months = Counter((FIRST + timedelta(days=day)).month for day, *_ in calls)
    return all(n * length <= rules.max_overtime_hours_per_month for n in months.values())


def read(sheet):
    """Each operator's calls, and the gap that the regular shifts leave at each place."""
    calls, gaps = {}, Counter()
    for shift in sheet.shifts:
        for cover in shift.work_centers:
            place = (shift.day - FIRST).days, shift.shift, cover.work_center
            gaps[place] = max(0, cover.need - sum(not d.needs_training for d in cover.working))
            assert len(cover.calls) + cover.uncovered == gaps[place]
            assert bool(cover.reason) == bool(cover.uncovered)
            for call in cover.calls:
                calls.setdefault(call.operator, []).append(place)
    return calls, +gaps


def check_rules(fab, plan, sheet):
    calls, gaps = read(sheet)
    still_open = gaps - Counter(place for own in calls.values() for place in own)
    for person in plan.people:
        own = calls.get(person.operator, [])
        assert lawful(fab, plan, person, own)
        assert not any(lawful(fab, plan, person, [*own, place]) for place in still_open)


@given(cases(most_people=3))
def test_no_lawful_sheet_covers_more_today_or_more_in_all_or_is_fairer(case):
    fab, plan = case
    sheet, _ = make_sheet(fab, plan)
    calls, gaps = read(sheet)
    check_rules(fab, plan, sheet)

    def schedules(person):
        found = [()]
        for place in gaps:
            found += [(*own, place) for own in found if lawful(fab, plan, person, [*own, place])]
        return found

    def shifts_of(chosen):
        return sorted(place[:2] for own in chosen for place in own)

    def covered(chosen):
        return sum(day == 0 for day, _ in shifts_of(chosen)), len(shifts_of(chosen))

    each = [schedules(person) for person in plan.people]
    assume(len(each[0]) * len(each[1]) * len(each[-1]) < 30_000)
    sheets = [c for c in product(*each) if Counter(p for own in c for p in own) <= gaps]
    ours = list(calls.values())
    assert covered(ours) == max(map(covered, sheets))
    alike = (chosen for chosen in sheets if shifts_of(chosen) == shifts_of(ours))
    assert unevenness(ours) == min(map(unevenness, alike))


def unevenness(schedules):
    return sum(len(own) ** 2 for own in schedules)


@given(cases(most_people=12))
def test_a_sheet_repeats_and_making_it_again_keeps_every_call(case):
    sheet, history = make_sheet(*case)
    check_rules(*case, sheet)
    assert make_sheet(*case)[0] == sheet
    assert make_sheet(*case, history)[0].shifts == sheet.shifts


def test_a_sheet_too_large_to_prove_still_keeps_the_rules_and_its_calls(monkeypatch):
    monkeypatch.setattr(solver, "LARGEST_PROGRAM", 0)

    @given(cases(most_people=12))
    def check(case):
        sheet, history = make_sheet(*case)
        check_rules(*case, sheet)
        again, _ = make_sheet(*case, history)
        check_rules(*case, again)
        assert again.shifts == sheet.shifts or score(again) > score(sheet)

    def score(sheet):
        calls = [place for own in read(sheet)[0].values() for place in own]
        return sum(day == 0 for day, *_ in calls), len(calls), -sum(2 * d + s for d, s, _ in calls)

    check()
