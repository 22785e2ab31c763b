"""Section 4.1 of Wu and Fu (2005)."""

from datetime import date

import pytest

import fabstaff
from tests.builders import write_paper_folder
from tests.datasets import dataset

TABLE_3 = {
    "W1": [50400, 38400, 36000, 48000, 60000, 72000],
    "W2": [31200, 24000, 36000, 48000, 60000, 72000],
    "W3": [38400, 26400, 36000, 48000, 60000, 72000],
    "W4": [33600, 24000, 36000, 48000, 60000, 72000],
    "W5": [19200, 24000, 36000, 48000, 60000, 72000],
}


@pytest.fixture(params=["retyped", "data set"])
def plan(request, tmp_path):
    folder = write_paper_folder(tmp_path) if request.param == "retyped" else dataset("paper")
    return fabstaff.plan(folder)


def test_costs_are_those_of_table_3(plan):
    assert {level.work_center: level.costs[1:7] for level in plan.staffing} == TABLE_3


def test_one_position_goes_from_each_of_the_first_two_centers(plan):
    assert [level.p_star for level in plan.staffing] == [3, 2, 2, 2, 1]
    assert [level.assigned for level in plan.staffing] == [2, 1, 2, 2, 1]


def test_the_shortage_costs_13200(plan):
    assert plan.cost.model_dump(exclude={"reassignment", "idle"}) == {
        "normal": 96000,
        "overtime": 43200,
        "training": 3600,
        "total": 142800,
        "above_ideal": 13200,
    }
    assert [
        assignment.work_center for assignment in plan.assignments if assignment.needs_training
    ] == ["W3"]


def test_the_overtime_listed_is_the_overtime_paid(plan):
    first = plan.overtime[0]
    assert (first.work_center, first.day, first.shift) == ("W1", date(2026, 1, 5), 1)
    assert sum(entry.operators for entry in plan.overtime) * 2400 == 43200
