"""The replay's prices for given assignments. An operator gives 9 hours in a shift."""

from datetime import timedelta
from fractions import Fraction
from math import ceil, nan
from random import Random

import numpy as np
import pytest

from fabstaff.fab.calendar import days_from
from fabstaff.forecasting.forecast import LastWorked
from fabstaff.studies.replay.people import People, roster_as_of
from fabstaff.studies.replay.pricing import Prices
from tests.builders import START, fab_of, roster_of


def day(number):
    return START + timedelta(number)


def priced(fab, people, hours, assignments, closed_days=()):
    """`hours` has each center's daily hours, and `assignments` each day's centers by operator."""
    roster, days = roster_of(people), days_from(START, len(assignments))
    followed, worked = People(fab, roster), []
    for today, centers in zip(days, assignments, strict=True):
        followed.morning(today)
        worked.append(followed.work(today, centers))
    has_crews = bool(roster.operators[0].crew)
    return Prices(fab, days, np.array(hours, float), has_crews, closed_days).in_all(worked)


def at(center, qualified=None, **others):
    return {"work_center": center, "qualified": qualified or center, **others}


def optional(*centers):
    return [{"id": center, "min_operators": 0} for center in centers]


def crews(**patterns):
    return {"rotation_start": START, "crews": patterns}


def test_part_of_a_missing_shift_is_paid_as_a_whole_one():
    result = priced(fab_of("X"), {"a": at("X")}, [[18, 18.1, 36]], [{"a": "X"}] * 3)
    assert result.cumulative == [0, 2400, 7200]


def test_a_trainee_does_no_work_for_the_training_days_and_is_charged_once():
    fab = fab_of(optional("X", "Y"), qualifications={"training_days": 2})
    result = priced(fab, {"a": at("X")}, [[0] * 4, [18] * 4], [{"a": "Y"}] * 4)
    assert result.cumulative == [1200 + 3600 + 4800, 14400, 14400, 14400]
    assert (result.reassignments, result.trainings, result.overtime_shifts) == (1, 1, 4)


def test_an_interrupted_training_goes_on_where_it_stopped():
    fab = fab_of(optional("X", "Y"), qualifications={"training_days": 2})
    result = priced(fab, {"a": at("X")}, [[0] * 4, [0, 0, 18, 18]], [{"a": c} for c in "YXYY"])
    assert (result.reassignments, result.trainings, result.overtime_shifts) == (3, 1, 2)


def test_training_has_the_centers_days_and_the_operators_or_the_centers_rate():
    centers = [*optional("X"), {"id": "Y", "training": 500, "training_days": 1}]
    fab = fab_of(centers, qualifications={"training_days": 9})
    people = {"a": at("X"), "b": at("X", training={"Y": 70})}
    result = priced(fab, people, [[0, 0], [36, 36]], [{"a": "Y", "b": "Y"}] * 2)
    assert (result.cost.training, result.overtime_shifts) == (570, 4)


def test_a_shift_needs_its_minimum_only_if_a_crew_works_it():
    fab = fab_of([{"id": "X", "min_operators": 3}], shifts=crews(A="1") | {"run_uncrewed": True})
    result = priced(fab, {"a": at("X", crew="A")}, [[0, 18]], [{"a": "X"}] * 2)
    assert result.cumulative == [2 * 2400, 5 * 2400]  # the night's one operator is overtime too


def test_crews_that_share_a_shift_cover_it_together():
    fab = fab_of(optional("X", "Y"), shifts={"per_day": 1, "availability": 1} | crews(A="1", B="1"))
    people = {who: at(center, crew=crew) for who, center, crew in ["aXA", "bXA", "cYB", "dYB"]}
    stay = {who: person["work_center"] for who, person in people.items()}
    assert priced(fab, people, [[48], [72]], [stay]).overtime_shifts == 1


def test_an_operator_works_from_joining_until_the_day_before_leaving():
    people = {"a": at("X", joins=day(1), leaves=day(3))}
    result = priced(fab_of("X"), people, [[18] * 4], [{"a": "X"}] * 4)
    assert result.cumulative == [4800, 4800, 4800, 9600]


def test_a_first_center_is_no_reassignment():
    assert priced(fab_of("X"), {"a": "X"}, [[18]], [{"a": "X"}]).cost.total == 0


def test_an_expired_certificate_is_trained_for_again_even_by_someone_who_stays():
    fab = fab_of("X", qualifications={"training_days": 1})
    result = priced(fab, {"a": at("X", expires={"X": day(1)})}, [[18] * 4], [{"a": "X"}] * 4)
    assert result.cumulative == [0, 8400, 8400, 8400]


@pytest.mark.parametrize(
    ("last_worked", "path", "trainings"),
    [
        ({"Y": day(-1)}, "XXY", 1),
        ({"Y": day(-1)}, "XY", 0),
        ({"Y": day(-1)}, "XYXXXY", 1),
        ({"Y": day(-1)}, "XYXYXY", 0),
        ({}, "XXXXXY", 0),
        ({"X": day(-99)}, "XXXXXX", 0),
    ],
)
def test_a_dated_qualification_lapses_when_unused_for_the_lapse_days(last_worked, path, trainings):
    fab, person = fab_of("XY", qualifications={"lapse_days": 3}), at("X", "X|Y")
    people, hours = {"a": person | {"last_worked": last_worked}}, [[0] * len(path)] * 2
    assert priced(fab, people, hours, [{"a": center} for center in path]).trainings == trainings


def test_a_finished_training_is_a_qualification_from_the_next_morning():
    people = People(fab_of("XY", qualifications={"training_days": 2}), roster_of({"a": at("X")}))
    told = []
    for today in days_from(START, 3):
        told.append(people.morning(today).roster.find("a").qualified)
        people.work(today, {"a": "Y"})
    assert told == [["X"], ["X"], ["X", "Y"]]


def test_days_worked_from_the_first_day_on_are_forgotten_and_the_logs_earlier_ones_are_kept():
    export = roster_of(
        {"a": at("X", "X|Y|Z", last_worked={"X": day(0), "Y": day(9), "Z": day(-5)})}
    )
    logged = [LastWorked(operator="a", work_center=center, day=day(-8)) for center in "YZ"]
    (person,) = roster_as_of(START, export, logged, fab_of("XYZ")).operators
    assert person.last_worked == {"Y": day(-8), "Z": day(-5)}


def test_unknown_demand_is_left_out_at_its_own_center_only():
    result = priced(fab_of("XY"), {"a": at("X")}, [[36, nan], [nan, nan]], [{"a": "X"}] * 2)
    assert result.cumulative == [4800, 4800]


@pytest.mark.parametrize("seed", range(10))
def test_random_assignments_cost_what_counting_each_operators_path_gives(seed):
    random, days, per_day = Random(seed), 12, 1 + seed % 3
    patterns = {c: "".join(random.choices("-123"[: per_day + 1], k=4)) for c in "ABC"}
    centers = [
        {"id": c, "min_operators": random.randint(0, 2), "training_days": random.randint(0, 4)}
        for c in "XYZ"
    ]
    fab = fab_of(centers, shifts={"per_day": per_day} | crews(**patterns))
    people = {who: at(random.choice("XYZ"), crew=random.choice("ABC")) for who in "abcdefghi"}
    paths = {who: "".join(c * 2 for c in random.choices("XYZ", k=days // 2)) for who in people}
    hours = [[random.randint(0, 60) for _ in range(days)] for _ in centers]

    expected = 0
    for who, path in paths.items():
        home = people[who]["work_center"]
        expected += 1200 * sum(a != b for a, b in zip(home + path, path, strict=False))
        expected += 3600 * len(set(path) - {home})
    for center, daily in zip(centers, hours, strict=True):
        name = center["id"]
        for n in range(days):
            need = [0] * per_day
            crewed = {pattern[n % 4] for pattern in patterns.values()} - {"-"}
            run = sorted(crewed or set("".join(patterns.values())) - {"-"})
            for dealt in range(ceil(daily[n] / Fraction(18, per_day))):
                need[int(run[(day(n).toordinal() + dealt) % len(run)]) - 1] += 1
            for shift, wanted in enumerate(need, start=1):
                on_duty = [c for c, pattern in patterns.items() if pattern[n % 4] == str(shift)]
                present = sum(
                    path[n] == name
                    and people[who]["crew"] in on_duty
                    and (name == people[who]["work_center"] or trained)
                    for who, path in paths.items()
                    for trained in [path[:n].count(name) >= center["training_days"]]
                )
                least = center["min_operators"] if on_duty else 0
                expected += 2400 * max(0, max(wanted, least) - present)

    assignments = [{who: path[n] for who, path in paths.items()} for n in range(days)]
    assert priced(fab, people, hours, assignments).cost.total == expected
