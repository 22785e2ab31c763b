"""What the planner saves day by day, and whether a script without fabstaff's code agrees."""

import json
import runpy

import pytest

from tests.benchmarks.simulated_fabs import CHANGING, STEADY, write_fab
from tests.datasets import DATA, dataset
from tests.harness.commands import fabstaff

pytestmark = pytest.mark.slow


def replayed(folder, first):
    return json.loads(fabstaff("replay", folder, "--from", first, "--json"))


def assert_the_script_agrees(folder, result):
    if not (path := DATA.parent / "tools" / "price_replay.py").exists():
        pytest.skip("no tools/price_replay.py beside the data sets")
    script, days = runpy.run_path(str(path)), result["days"]
    assert script["price"](folder, days)["total"] == result["cost"]["total"]
    never_moving = script["price"](folder, script["never_moving"](folder, days))
    assert never_moving["total"] == result["ways"]["never_moving"]["cost"]["total"]


def test_two_families_costs_at_most_three_quarters_of_never_moving():
    result = replayed(folder := dataset("two-families"), "2018-02-12")
    assert (len(result["days"]), result["ways"]["never_moving"]["cost"]["total"]) == (84, 868_800)
    assert result["cost"]["total"] <= 0.75 * 868_800
    assert_the_script_agrees(folder, result)


@pytest.mark.parametrize("name", ["steady-2", "steady-6"])
def test_a_steady_fab_with_a_good_start_is_not_made_worse(tmp_path, name):
    result = replayed(write_fab(tmp_path / name, STEADY[name]), STEADY[name].first_day)
    assert result["ways"]["fabstaff"]["of_never_moving"] <= 1.02


def test_the_script_agrees_on_a_fab_with_three_shifts_and_a_changing_mix(tmp_path):
    recipe = CHANGING["changing-3"]
    result = replayed(folder := write_fab(tmp_path / "fab", recipe), recipe.first_day)
    assert result["ways"]["fabstaff"]["reassignments"] > 0
    assert_the_script_agrees(folder, result)
