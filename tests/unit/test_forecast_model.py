"""The forecast from a simulated model, and work that does not come from moves."""

import numpy as np
import pytest

from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.forecasting.build import make_forecast
from fabstaff.simulation.engine import FabSimulation
from tests.builders import START, fab_of
from tests.unit.logs import at, log_of, lots, moves_at
from tests.unit.models import model_of, step

# In the model, A is at X and two days later at Y. B is at Z three times.
MODEL = model_of(
    {"X": 2, "Y": 200, "Z": 5},
    {
        "A": [step("X", 30), step("Y", 2850)],
        "B": [step("Z", {"mean": 20, "exponential": True})] * 3,
    },
)
HISTORY = lots("A", [("1", "X", 0), ("2", "Y", 48)], 24, range(-28, 0))


def in_this_process(experiment, count):
    return [FabSimulation(experiment, number).run() for number in range(count)]


def forecast(moves, mix, use_model="auto", centers="XYZ"):
    tables = [{"id": center, "minutes_per_move": 6} for center in centers]
    fab = fab_of(tables, forecast={"use_model": use_model}, simulation={"replicates": 4})
    rows = [{"from": at(day).date(), "product": p, "lots_per_day": rate} for day, p, rate in mix]
    return make_forecast(
        fab, log_of(moves), ProductionPlan(mix=rows), START, MODEL, in_this_process
    )


def near(expected):
    return pytest.approx(expected, abs=1.1)


def test_a_fab_without_history_is_simulated_with_replicates_as_scenarios():
    result = forecast([], [(-99, "A", 24), (-99, "B", 10)])
    assert (result.method, len(result.scenarios), result.warnings) == ("model", 4, [])
    assert (moves_at("Y", result), np.mean(moves_at("Z", result))) == (near([24] * 5), near(30))
    hours = np.mean([scenario["Z"] for scenario in result.scenarios], axis=0)
    assert hours == pytest.approx(result.work_centers[2].hours, abs=0.001)
    assert next((c.machines, c.tool_load) for c in result.work_centers) == (2, 0.25)


def test_a_new_fab_ramps_up_and_a_running_one_does_not():
    assert moves_at("Y", forecast([], [(0, "A", 24)])) == near([0, 0, 24, 24, 24])
    assert moves_at("Y", forecast(HISTORY, [(0, "A", 24)], "always")) == near([24] * 5)


def test_only_the_product_without_history_is_taken_from_the_model():
    result = forecast(HISTORY, [(0, "A", 0), (0, "B", 15)])
    assert (result.method, result.estimated_products) == ("routes", ["B"])
    assert (moves_at("X", result), np.mean(moves_at("Z", result))) == ([0] * 5, near(45))
    assert moves_at("Y", result) == near([24, 24, 0, 0, 0])
    assert result.warnings == ["No whole route is known for B: simulated from the model."]


def test_the_model_can_be_left_unused():
    assert forecast([], [(0, "A", 24)], "never").method == "none"


def test_what_the_model_and_the_fab_do_not_share_is_warned_of():
    assert forecast([], [(0, "A", 1), (0, "C", 1)], centers="XY").warnings == [
        "The model has no route for C, so it is not simulated.",
        'Left out the model\'s tools in "Z", which is not a work center.',
    ]


def test_time_based_work_falls_on_its_days_and_administration_on_every_shift():
    clean = {"hours": 2, "every_days": 2, "on": at(-7).date()}
    center = {"id": "X", "fixed_hours_per_day": 1, "administration_hours_per_shift": 0.25}
    fab = fab_of([center | {"time_based": [clean, {"hours": 10, "every_days": 7}]}])
    (result,) = make_forecast(fab, log_of(), ProductionPlan(), START).work_centers
    assert result.hours == [11.5, 3.5, 1.5, 3.5, 1.5]
