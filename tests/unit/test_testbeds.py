"""The simulator against results that are not ours."""

import json

import pytest

from tests.datasets import dataset, reference_moves
from tests.harness.commands import (
    fabstaff,
)


def test_mimac6_makes_2065_moves_a_day():
    study = json.loads(
        fabstaff("study", dataset("mimac6"), "--replicates", 2, "--seed", 5, "--json")
    )
    assert study["moves_per_day"] == pytest.approx(2065, rel=0.03)
    assert [sum(solution) for solution in study["solutions"]] == [35, 35]


def test_each_area_of_smt2020_moves_as_in_pyscfabsim():
    folder = dataset("smt2020-lvhm")
    report = json.loads(fabstaff("simulate", folder, "--days", 60, "--json"))
    assert report["moves_per_day"] == pytest.approx(reference_moves(folder), rel=0.07)
    assert (report["start"], report["overloaded"]) == ("2018-01-01", False)
