"""The forecast from daily counts, and what counts as a move of which day."""

from datetime import UTC, date, datetime, timedelta, timezone
from random import Random

import numpy as np
import pytest

from fabstaff.fab.calendar import production_day
from fabstaff.forecasting.log.history import LogReader
from tests.builders import fab_of
from tests.unit.logs import at, forecast, log_of, moves_at, steady

MONTH = range(-28, 0)
FLAT = steady(100, MONTH)


def daily_counts(moves, today, **settings):
    history = LogReader(log_of(moves), fab_of("X", **settings), today).history()
    counts = history.daily_moves[0]
    return {history.first_day + timedelta(days=n): c for n, c in enumerate(counts) if c}


def test_a_flat_history_gives_a_flat_forecast_without_scenarios():
    result = forecast(FLAT)
    assert (result.method, result.scenarios) == ("history", [])
    assert result.work_centers[0].hours == [100 * 6 / 60 + 2] * 7


@pytest.mark.parametrize("week", [[140, 120, 100, 100, 100, 60, 30], [90] * 5 + [0, 0]])
def test_the_weekly_pattern_is_kept(week):
    result = forecast(steady(lambda day: week[day % 7], MONTH))
    assert (moves_at("X", result), result.history.missing_days) == (week, [])


def test_chance_is_not_taken_for_a_weekly_pattern():
    random = Random(1)
    result = forecast(steady(lambda _: random.randint(70, 130), range(-56, 0)))
    assert np.ptp(moves_at("X", result)) < 10


@pytest.mark.parametrize("usual", [4, 100])
def test_a_silent_day_is_missing_and_not_zero(usual):
    result = forecast(steady(usual, [day for day in MONTH if day not in (-9, -2, -1)]))
    assert moves_at("X", result) == [usual] * 7
    assert result.history.missing_days == [at(day).date() for day in (-9, -2, -1)]


def test_a_day_on_which_the_feed_stopped_for_hours_is_missing():
    result = forecast([move for move in FLAT if not at(-5, 10) < move["time"] < at(-5, 20)])
    assert (moves_at("X", result), result.history.missing_days) == ([100] * 7, [at(-5).date()])


@pytest.mark.parametrize(
    "moves",
    [
        steady(100, range(-14, 0)) + steady(1, range(-49, -14, 5)),
        steady(100, range(-7, 0)) + steady(1, [-9, -12, -16]),
        steady(100, range(-20, 0)) + steady(2, range(-70, -20)),
        steady(
            100, [day for day in range(-21, 0) if day not in (*range(-19, -14), *range(-12, -7))]
        ),
    ],
)
def test_stray_rows_and_repeated_outages_are_no_days_of_low_demand(moves):
    assert moves_at("X", forecast(moves)) == [100] * 7


def test_a_weekday_that_looks_shut_on_little_evidence_is_pointed_out():
    result = forecast(steady(100, [day for day in range(-10, 0) if day % 7 < 5]))
    assert moves_at("X", result) == [100] * 5 + [0, 0]
    assert "shut on Saturdays and Sundays, from only a few weeks" in result.warnings[-1]


def test_in_a_sparse_log_a_day_without_moves_is_just_that():
    counts = np.random.default_rng(0).poisson(1.5, 56)
    result = forecast(steady(lambda day: counts[day], range(-56, 0)))
    assert np.mean(moves_at("X", result)) == pytest.approx(counts[-28:].mean(), rel=0.05)


@pytest.mark.parametrize(
    ("logged", "expected", "reported"),
    [
        (range(-28, -10), 100, {"Y": 10}),
        (range(-10, 0), 100, {}),  # it is new
        (range(-28, -14), pytest.approx(20, abs=20), {}),  # it has stopped; the mean is 50
        (range(-28, 0, 2), pytest.approx(50, abs=8), {}),  # it works every other day
    ],
)
def test_one_centers_silence_is_a_gap_unless_it_lasts_or_recurs(logged, expected, reported):
    result = forecast(FLAT, steady(100, logged, "Y"))
    assert np.mean(moves_at("Y", result)) == expected
    assert result.history.silent_work_centers == reported


def test_quiet_nights_are_no_outage():
    result = forecast([move for move in steady(96, MONTH) if 8 <= move["time"].hour < 16])
    assert (moves_at("X", result), result.history.missing_days) == ([32] * 7, [])


def test_only_the_configured_days_are_learnt_from():
    result = forecast(steady(500, range(-28, -7)), FLAT[-700:], forecast={"history_days": 7})
    assert (moves_at("X", result), result.history.moves) == ([100] * 7, 700)


def test_overlapping_exports_count_once():
    assert forecast(FLAT[:2000], FLAT[1000:], FLAT) == forecast(FLAT)


def test_equal_rows_without_a_lot_are_separate_moves_of_one_batch():
    assert moves_at("X", forecast(FLAT * 3, FLAT * 3)) == [300] * 7


def test_equal_rows_with_a_lot_are_one_move():
    moves = [move | {"lot": "L1"} for move in FLAT]
    assert forecast(moves * 2, [move | {"operator": "a"} for move in moves]).history.moves == 2800


def test_an_id_decides_what_is_the_same_move():
    moves = [{"time": at(-1, hour), "work_center": "X", "lot": "L1"} for hour in (1, 1, 2)]
    assert forecast([m | {"id": i} for m, i in zip(moves, "abb", strict=True)]).history.moves == 2


@pytest.mark.parametrize("lot", ["L1", None, ""])
def test_an_export_with_ids_and_one_without_count_once(lot):
    plain = [move | {"lot": lot} for move in FLAT] * (1 if lot else 3)
    with_ids = [move | {"id": str(number)} for number, move in enumerate(plain)]
    assert forecast(plain, with_ids[500:]).history.moves == len(plain)


def test_a_move_sent_in_fab_time_and_in_utc_counts_once():
    taipei = timezone(timedelta(hours=8))
    in_utc = [m | {"time": m["time"].replace(tzinfo=taipei).astimezone(UTC)} for m in FLAT]
    assert forecast(FLAT, in_utc, timezone="Asia/Taipei").history.moves == 2800


def test_future_moves_are_reported_and_move_nothing():
    ahead = [at(0, 5), at(3), datetime(2099, 1, 1), datetime.max.replace(tzinfo=UTC)]
    result = forecast(FLAT, [{"time": time, "work_center": "X"} for time in ahead])
    assert result.work_centers == forecast(FLAT).work_centers
    assert (result.start, result.history.future_moves) == (at(0).date(), 3)


def test_unknown_centers_are_counted_and_unstaffed_ones_are_not():
    strays = steady(2, MONTH, "x") + steady(1, MONTH, "Stocker")
    result = forecast(FLAT, strays, unstaffed=["Stocker"])
    assert result.history.unknown_work_centers == {"x": 56}
    assert 'Left out 56 move(s) at "x", which is not a work center. Did you mean "X"?' in (
        result.warnings
    )


def test_tools_find_their_center_by_pattern():
    moves = [{"time": m["time"], "tool": tool} for m in FLAT for tool in ("Y-1", "Y-2", "Q-1")]
    result = forecast(moves)
    assert moves_at("Y", result) == [200] * 7
    assert result.history.unknown_work_centers == {"Q-1": 2800}


def test_supplied_demand_overrides_the_forecast_and_every_scenario():
    moves = steady(lambda day: Random(day).randint(95, 105), MONTH)
    result = forecast(moves, demand=[{"work_center": "X", "day": at(2).date(), "hours": 77.7777}])
    assert result.work_centers[0].hours[1:3] == [pytest.approx(12, rel=0.05), 77.7777]
    assert {scenario["X"][2] for scenario in result.scenarios} == {77.7777}


def test_without_moves_demand_is_the_fixed_hours_and_says_so():
    result = forecast()
    assert (result.method, result.work_centers[0].hours) == ("none", [2] * 7)
    assert "fixed hours only" in result.warnings[0]


def test_the_last_move_of_each_operator_is_found_even_before_the_history():
    signed = [
        {"time": at(day, 9), "work_center": "Y", "operator": "007"} for day in (-300, -200, 4)
    ]
    (worked,) = forecast(FLAT, signed).last_worked
    assert (worked.operator, worked.work_center, worked.day) == ("007", "Y", at(-200).date())


def test_the_night_shift_belongs_to_the_day_it_started_on():
    moves = [{"time": at(-2, hour), "work_center": "X"} for hour in (6.99, 7, 23, 30.99, 31)]
    counts = daily_counts(moves, at(0).date(), shifts={"day_starts": "07:00"})
    assert counts == {at(-3).date(): 1, at(-2).date(): 3, at(-1).date(): 1}


@pytest.mark.parametrize(("day", "hours"), [(date(2025, 3, 29), 23), (date(2025, 10, 25), 25)])
def test_a_daylight_saving_day_has_its_true_length(day, hours):
    first = datetime(day.year, day.month, day.day, 0, 30, tzinfo=UTC) - timedelta(days=2)
    moves = [{"time": first + timedelta(hours=n), "work_center": "X"} for n in range(24 * 6)]
    settings = {"timezone": "Europe/Berlin", "shifts": {"day_starts": "06:00"}}
    counts = daily_counts(moves, day + timedelta(days=3), **settings)
    assert [counts[day + timedelta(days=n)] for n in (-1, 0, 1)] == [24, hours, 24]


def test_the_calendar_does_not_run_back_in_the_repeated_hour():
    fab = fab_of("X", timezone="Europe/Berlin", shifts={"day_starts": "02:30"})
    quarters = [datetime(2025, 10, 26, tzinfo=UTC) + timedelta(minutes=15 * n) for n in range(8)]
    assert [production_day(fab, moment).day for moment in quarters] == [25, 25] + [26] * 6
