import pytest

import fabstaff
from fabstaff.fab.production_plan import MixRow, ProductionPlan
from fabstaff.forecasting.build import forecasts_from, make_forecast
from fabstaff.studies.backtest import backtest
from fabstaff.studies.replicate_study import study_replicates
from tests.builders import START, fab_of, forecast_of, roster_of
from tests.unit.logs import at, log_of, lots, steady


def test_the_study_measures_how_far_the_replicates_plans_differ():
    busy_x, busy_y = {"X": [36] * 5, "Y": [18] * 5}, {"X": [18] * 5, "Y": [36] * 5}
    forecast = forecast_of(busy_x, scenarios=[busy_x, busy_x, busy_x, busy_y])
    study = study_replicates(fab_of("XY"), roster_of(dict.fromkeys("abc", "X|Y")), forecast)
    assert study.solutions == [[2, 1], [2, 1], [2, 1], [1, 2]]
    assert (study.identical, study.within_one_operator) == (0.5, 1)
    assert (study.distance_percentiles[50], study.distance_percentiles[60]) == (0, 1.41)
    assert (study.best_plan.operators, study.best_plan.cost.total) == ([2, 1], 36000 + 24000 / 4)
    assert study.mean_replicate_cost == 36000


def test_a_backtest_sees_no_move_of_the_days_it_scores():
    log = log_of(steady(100, range(-28, -7)), steady(200, range(-7, -1)))  # and a silent last day
    result = backtest(fab_of("X"), log, [], START, days=6)
    assert [replay.start for replay in result.replays] == [at(-14).date(), at(-7).date()]
    assert [replay.forecast.center_days for replay in result.replays] == [0, 0.5]
    assert result.forecast.center_totals == result.trailing_mean.center_totals == 0.3333


def test_a_backtest_shows_what_following_the_mix_gains():
    route = [("1", "X", 0), ("2", "X", 24)]
    log = log_of(lots("A", route, 24, range(-35, -7)), lots("A", route, 48, range(-7, 0)))
    mix = [MixRow(since=at(-7).date(), product="A", lots_per_day=48)]
    last = backtest(fab_of("X"), log, mix, START, days=7).replays[-1]
    assert (last.method, last.forecast.center_days) == ("routes", pytest.approx(0, abs=0.01))
    assert last.trailing_mean.center_days == pytest.approx(1 - 7 * 48 / (72 + 6 * 96), abs=0.01)


def test_a_short_log_is_refused():
    with pytest.raises(fabstaff.InputError, match="needs 21 days of moves, and there are 10"):
        backtest(fab_of("X"), log_of(steady(50, range(-10, 0))), [], START)


def test_a_backtest_scores_every_day_beside_the_simple_forecasts():
    log = log_of(steady(100, range(-21, -1)), steady(200, [-1]))
    accuracy = backtest(fab_of("X"), log, [], START).accuracy
    assert (accuracy.forecasts, accuracy.first_start) == (7, at(-7).date())
    assert accuracy.first_day.yesterday == accuracy.first_day.trailing_mean == 100 / 800
    assert accuracy.first_week.yesterday == 7 * 100 / (28 * 100 + 7 * 100)
    assert accuracy.totals_28_days is None


def test_a_backtest_gives_28_day_totals_whatever_the_horizon():
    log, first = log_of(steady(20, range(-42, 0))), at(-28).date()
    result = backtest(fab_of("X", horizon_days=5), log, [], START, last=first)
    assert (result.days, result.accuracy.totals_28_days.trailing_mean) == (5, 0)


def test_a_backtest_keeps_to_the_chosen_days():
    fab, log = fab_of("X"), log_of(steady(20, range(-28, 0)))
    result = backtest(fab, log, [], START, first=at(-3).date(), last=at(-2).date())
    assert (result.accuracy.forecasts, result.replays, result.forecast) == (2, [], None)
    with pytest.raises(fabstaff.InputError, match="Choose days from 2025-12-22 to 2026-01-04"):
        backtest(fab, log, [], START, first=START)


def test_forecasts_that_share_one_reading_of_the_log_are_those_made_one_by_one():
    route = [("1", "X", 0), ("2", "Y", 30)]
    moves = [move | {"operator": move["step"]} for move in lots("A", route, 7, range(-75, 0))]
    log = log_of([move for move in moves if not at(-9) < move["time"] < at(-6)])
    # The clocks went back 71 days before, and the history is shorter than the log.
    fab = fab_of("XY", timezone="Europe/Berlin", forecast={"history_days": 30})
    plan = ProductionPlan(mix=[MixRow(since=at(-4).date(), product="A", lots_per_day=9)])
    days = [at(day).date() for day in (-80, -70, -45, -8, -5, 0, 3)]
    one_by_one = [make_forecast(fab, log, plan, day) for day in days]
    assert list(forecasts_from(fab, log, plan, days)) == one_by_one
