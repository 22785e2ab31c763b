"""The four figures and the warning, on forecasts small enough to score by hand."""

from datetime import timedelta

import numpy as np
import pytest

from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.prediction import ActualMoves, Prediction
from fabstaff.forecasting.scoring import score
from tests.builders import START, fab_of

FAB = fab_of([{"id": "X", "minutes_per_move": 6, "fixed_hours_per_day": 2}])


def predicted(moves, day=0, yesterday=100, mean=100, band=(None, None)):
    """A prediction from a day. `moves` gives each center's daily moves."""
    days = len(next(iter(moves.values())))
    return Prediction(
        start=START + timedelta(day),
        work_centers=list(moves),
        moves=list(moves.values()),
        low=[[band[0]] * days] * len(moves),
        high=[[band[1]] * days] * len(moves),
        yesterday=[yesterday] * len(moves),
        trailing_mean=[mean] * len(moves),
    )


def actual(**moves):
    return ActualMoves(START, list(moves), np.array(list(moves.values()), float))


def errors_of(comparison):
    return comparison.forecast, comparison.yesterday, comparison.trailing_mean


def forecast_of_x(past=(), scenarios=(), method="history"):
    center = {"work_center": "X", "moves": [100, 100], "hours": [12, 12], "past_moves": past}
    scenarios = [{"X": hours} for hours in scenarios]
    return Forecast(start=START, days=2, method=method, work_centers=[center], scenarios=scenarios)


def test_daily_errors_add_up_and_cancel_only_within_a_centers_total():
    prediction = predicted({"X": [110] * 28, "Y": [90] * 28}, yesterday=80, mean=100)
    result = score([prediction], actual(X=[80, 120] * 14, Y=[100] * 28))
    assert errors_of(result.first_day) == pytest.approx((40 / 180, 20 / 180, 20 / 180), abs=1e-4)
    week = 4 * 80 + 3 * 120 + 700
    assert errors_of(result.first_week) == pytest.approx(
        ((4 * 30 + 3 * 10 + 70) / week, (3 * 40 + 140) / week, 140 / week), abs=1e-4
    )
    assert errors_of(result.totals_28_days) == (0.1, 0.2, 0)


def test_a_week_counts_as_its_days_close_and_a_total_only_when_all_have():
    predictions = [predicted({"X": [110] * 28}, day) for day in (0, 1, 27, 28)]
    result = score(predictions, actual(X=[100] * 28))
    assert [errors.forecasts for errors in result.errors().values()] == [3, 3, 1]
    assert (result.first_start, result.last_start) == (START, START + timedelta(27))


def test_unknown_days_are_skipped_and_a_total_needs_three_weeks():
    prediction = predicted({"X": [110] * 28, "Y": [150] * 28})
    result = score([prediction], actual(X=[None] * 7 + [100] * 21, Y=[None] * 8 + [100] * 20))
    assert (result.first_day, result.first_week) == (None, None)
    assert result.totals_28_days.forecast == 0.1


def test_only_centers_and_days_on_both_sides_are_scored():
    predictions = [predicted({"Old": [500] * 3, "X": [999, 999, 120]}, day=-2)]
    result = score(predictions, actual(New=[7], X=[100]))
    assert (result.first_day, result.first_week.forecast) == (None, 0.2)


def test_a_short_horizon_is_scored_on_the_days_that_it_has():
    result = score([predicted({"X": [100, 120]})], actual(X=[100] * 30))
    assert (result.first_week.forecast, result.totals_28_days) == (0.1, None)


def test_nothing_to_score_is_null():
    assert score([], actual(X=[100])) == score([predicted({"X": [1]})], actual(X=[])) == Accuracy()
    assert score([predicted({"X": [1]}, yesterday=None)], actual(X=[100])) == Accuracy()
    assert score([predicted({"X": [1]})], actual(X=[0])).errors() == {}


def test_the_band_includes_its_edges_and_skips_unknown_days():
    prediction = predicted({"X": [100] * 6}, band=(90, 110))
    assert score([prediction], actual(X=[89, 90, 100, 110, None, 111])).inside_band == 0.6


def test_the_band_is_in_moves_and_leaves_out_supplied_days():
    """Hours from 2 to 12 are 0 to 100 moves. The second day's 40 hours were supplied."""
    prediction = Prediction.of(forecast_of_x([50], [[h, 40] for h in range(2, 13)]), FAB)
    assert (prediction.low, prediction.high) == ([[10, None]], [[90, None]])
    assert score([prediction], actual(X=[50, 50])).inside_band == 1


def test_the_simple_forecasts_use_the_latest_known_days():
    prediction = Prediction.of(forecast_of_x([999] + [10] * 27 + [None, 38, None]), FAB)
    assert (prediction.yesterday, prediction.trailing_mean) == ([38], [11])


@pytest.mark.parametrize("method", ["none", "supplied"])
def test_demand_that_is_not_from_moves_predicts_nothing(method):
    assert Prediction.of(forecast_of_x(method=method), FAB) is None


def warnings_of(forecasts, yesterday):
    """The warnings on one-day forecasts of a center that always makes 100 moves."""
    predictions = [
        predicted({"X": [moves]}, day, yesterday, mean=150) for day, moves in enumerate(forecasts)
    ]
    return score(predictions, actual(X=[100] * len(forecasts))).warnings


def test_a_forecast_that_keeps_losing_is_warned_of():
    (warning,) = warnings_of([110, 130] * 7, yesterday=105)
    assert 'is 20.0% on the first day, against 5.0% for "yesterday again". Check' in warning


@pytest.mark.parametrize(
    ("forecasts", "yesterday"),
    [([120] * 13, 105), ([101.4] * 56, 100.5), ([132] * 56, 130), ([105] * 26 + [300] * 2, 105)],
    ids=["too few days", "under a point", "under a tenth", "two bad days"],
)
def test_a_loss_that_is_small_or_may_be_chance_is_not(forecasts, yesterday):
    assert warnings_of(forecasts, yesterday) == []


def test_a_steady_fab_gives_no_warning_on_any_day():
    moves = np.random.default_rng(1).poisson(100, 28 + 56).tolist()
    predictions = [
        predicted({"X": [np.mean(past[-14:])] * 28}, day, past[-1], np.mean(past))
        for day in range(56)
        for past in [moves[day : day + 28]]
    ]
    for days in range(14, 57, 7):
        assert score(predictions, actual(X=moves[28 : 28 + days])).warnings == []
