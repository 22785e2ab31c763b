"""What the estimator stores of its forecasts, and which of them it scores."""

from fabstaff.forecasting.forecast import Forecast
from fabstaff_estimator.track_record import TrackRecord
from tests.builders import fab_of
from tests.unit.logs import at

FAB = fab_of("X")


def forecast(day, moves=110, method="history"):
    """A one-day forecast for a center that has always made 100 moves."""
    center = {"work_center": "X", "moves": [moves], "hours": [1], "past_moves": [100] * 56}
    return Forecast(start=at(day).date(), days=1, method=method, work_centers=[center])


def record_of(*forecasts):
    record = TrackRecord({})
    for each in forecasts:
        record.add(each, FAB)
    return record


def test_the_last_forecast_of_a_day_is_scored_and_stored_only_if_it_differs():
    record = record_of(forecast(0, 150), forecast(0, 120))
    stored = record.pop_dirty_fields()
    assert list(stored) == ["prediction:2026-01-05"]

    record = TrackRecord(stored)
    record.add(forecast(0, 120), FAB)
    assert record.pop_dirty_fields() == {}
    assert record.accuracy(forecast(0)).forecasts == 0
    assert record.accuracy(forecast(1)).first_day.forecast == 0.2

    record.add(forecast(0, method="supplied"), FAB)
    assert record.pop_dirty_fields() == {"prediction:2026-01-05": None}


def test_the_record_holds_56_days_and_today():
    record = record_of(*map(forecast, range(60)))
    assert sum(value is not None for value in record.pop_dirty_fields().values()) == 57
    accuracy = record.accuracy(forecast(59))
    assert (accuracy.forecasts, accuracy.first_start) == (56, at(3).date())


def test_a_start_that_is_set_back_scores_only_forecasts_from_before_it():
    accuracy = record_of(*map(forecast, range(10))).accuracy(forecast(3))
    assert (accuracy.forecasts, accuracy.last_start) == (3, at(2).date())


def test_a_mistaken_start_can_be_undone():
    record = record_of(*map(forecast, [0, 1, 2, 365, -365]))
    assert record.accuracy(forecast(365)).forecasts == 0
    assert record.accuracy(forecast(3)).forecasts == 3


def test_supplying_all_demand_ends_the_warning():
    record = record_of(*map(forecast, range(14)))
    assert record.accuracy(forecast(14)).warnings
    assert not record.accuracy(forecast(14, method="supplied")).warnings
