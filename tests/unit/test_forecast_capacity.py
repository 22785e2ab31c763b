"""The forecast in a fab whose machines are limited, against a queue that is run lot by lot."""

from random import Random

import numpy as np
import pytest

from fabstaff.fab.production_plan import MixRow
from fabstaff.forecasting.mix_what_if import with_mix
from tests.builders import START, fab_of
from tests.unit.logs import forecast, lots, mean_moves, moves_at, queued

# Two machines at Y take an hour each, so Y can do 48 moves a day, or 24 lots.
ROUTE = [("X", "x", 6), ("Y", "y", 1), ("X", "x", 6), ("Y", "y", 1), ("Z", "z", 6)]
MACHINES = {"x": 60, "y": 2, "z": 40}
DAYS, LATER = range(-56, 28), range(14, 28)


def fab_that_goes(before, after):
    """The moves that happen when the starts change on day 0, and the forecast made on that day."""
    moves = queued({"A": ROUTE}, lambda _, day: before if day < 0 else after, DAYS, MACHINES)
    return moves, forecast(moves, mix=[(-56, "A", before), (0, "A", after)], horizon_days=28)


def later(center, result):
    return np.mean(moves_at(center, result)[LATER.start :])


@pytest.fixture(scope="module")
def overloaded():
    return fab_that_goes(20, 36)


def test_starts_beyond_the_bottleneck_queue_before_it(overloaded):
    moves, result = overloaded
    assert mean_moves(moves, "Y", LATER) == pytest.approx(48, rel=0.05)
    for center in "YZ":
        assert later(center, result) == pytest.approx(mean_moves(moves, center, LATER), rel=0.12)


def test_the_warning_says_that_the_mix_asks_too_much_and_where_lots_will_queue(overloaded):
    warning = overloaded[1].warnings[0]
    assert "the mix asks more of the fab than it has ever made" in warning
    assert "up to 180 moves a day" in warning
    assert warning.endswith("Lots will queue at Y, and the forecast holds them back.")


def test_the_bottleneck_is_published_with_its_load(overloaded):
    busiest = overloaded[1].bottlenecks[0]
    assert (busiest.work_centers, busiest.load) == (["Y"], pytest.approx(20 / 24, abs=0.1))


def test_a_what_if_on_the_mix_meets_the_same_bottleneck(overloaded):
    moves, new_forecast = overloaded
    steady = forecast(moves, mix=[(-56, "A", 20)], horizon_days=28)
    centers = [{"id": c, "minutes_per_move": 6, "fixed_hours_per_day": 2} for c in "XYZ"]
    rows = [MixRow(since=START, product="A", lots_per_day=36)]
    what_if = with_mix(fab_of(centers, horizon_days=28), steady, rows)
    for center in "XYZ":
        weeks = [np.reshape(moves_at(center, f), (4, 7)).sum(1) for f in (what_if, new_forecast)]
        assert weeks[0] == pytest.approx(weeks[1], rel=0.02)


def test_a_fab_with_room_follows_a_higher_mix():
    _, result = fab_that_goes(10, 16)
    assert [later(center, result) for center in "XYZ"] == pytest.approx([32, 32, 16], rel=0.05)
    assert "takes it that the tools keep up" in result.warnings[0]
    assert result.warnings[0].endswith("lots will most likely queue at Y.")


def test_a_backlog_keeps_the_bottleneck_busy_after_the_starts_fall():
    moves, result = fab_that_goes(30, 15)
    assert mean_moves(moves, "Y", range(14)) == pytest.approx(48, rel=0.05)
    assert np.mean(moves_at("Y", result)[:14]) == pytest.approx(48, rel=0.12)


def test_waits_that_vary_by_chance_are_no_limit():
    def route(number):
        return [("1", "X", 0), ("2", "Y", Random(number).expovariate(1 / 12))]

    result = forecast(lots("A", route, 24, range(-42, 0)), mix=[(0, "A", 72)], horizon_days=28)
    assert later("Y", result) == pytest.approx(72, rel=0.03)


def test_a_bay_may_outdo_its_best_if_the_bay_that_shares_its_tools_has_less_to_do():
    routes = {p: [("Z", "z", 6), (bay, "y", 1)] * 2 for p, bay in ("AX", "BY")}
    moves = queued(routes, lambda *_: 10.5, range(-56, 0), MACHINES)
    result = forecast(moves, mix=[(0, "A", 18), (0, "B", 2)], horizon_days=28)
    assert result.bottlenecks[0].work_centers == ["X", "Y"]
    assert later("X", result) == pytest.approx(36, rel=0.05)
    assert not [warning for warning in result.warnings if "the mix asks" in warning]
