"""The estimator scores the forecasts that it published, and the commands show that."""

import json

from fabstaff.streams.admin.metrics import _FabCollector
from fabstaff.streams.connection import RedisLocator
from tests.harness.track_record import X, start_with_bad_forecasts
from tests.unit.logs import at, steady


def begin_day(system, day, centers=X):
    return system.answer("forecasts", system.configure(centers, start=at(day).date()))


def first_day_error(system):
    return system.status()["accuracy"]["first_day"]["forecast"]


def test_a_closed_day_is_scored_through_late_moves_a_restart_and_a_restore(system, tmp_path):
    system.send("moves.completed", {"moves": steady(48, range(-7, 0)) + steady(60, [0])})
    system.start("estimator")
    begin_day(system, 0)
    assert system.status()["accuracy"]["first_day"] is None
    assert "`fabstaff backtest DIR`" in system.run("show", "forecast")

    system.kill("estimator")
    system.start("estimator")
    forecast = begin_day(system, 1, [*X, "Added"])
    assert first_day_error(system) == (60 - 48) / 60
    assert "First day 20.0% 20.0% 20.0% 1" in " ".join(system.run("show", "forecast").split())
    assert json.loads(system.run("show", "forecast", "--json")) == forecast

    system.stop("estimator")
    system.run("backup", backup := tmp_path / "fab.gz")
    system.redis.flushall()
    system.run("restore", backup)
    assert first_day_error(system) == (60 - 48) / 60

    system.start("estimator")
    late = [{"time": at(0, 1), "work_center": "X", "lot": f"L{n}"} for n in range(4)]
    system.answer("forecasts", system.send("moves.completed", {"moves": late}))
    assert first_day_error(system) == (64 - 48) / 64


def test_a_forecast_that_does_worse_than_a_simple_one_is_warned_of_and_measured(system):
    start_with_bad_forecasts(system)
    (warning,) = system.status()["warnings"]
    assert "50.0% on the first day, against 4.0% for the 28-day mean" in warning
    assert warning in " ".join(system.run("show", "forecast").split())

    gauges = _FabCollector(RedisLocator(system.url), lambda: [system.name], []).collect()
    values = {(s.name, *s.labels.values()): s.value for gauge in gauges for s in gauge.samples}
    errors = {key[2:]: value for key, value in values.items() if "error_ratio" in key[0]}
    assert (errors["first_day", "forecast"], errors["first_day", "yesterday"]) == (0.5, 0.08)
    assert ("totals_28_days", "forecast") not in errors
    assert values["fabstaff_forecast_inside_band_ratio", system.name] == 0.5  # 51 to 59 moves
    assert values["fabstaff_forecasts_scored", system.name] == 14
