"""The forecast from routes. Lots are binned by day, so figures hold to within a few percent."""

from random import Random

import numpy as np
import pytest

from fabstaff.forecasting.arrays import sort_rows
from tests.unit.logs import at, forecast, lots, moves_at, steady

# A lot is at X on the day it starts, at Y two days later and at Z after four.
ROUTE = [("10", "X", 0), ("20", "Y", 48), ("30", "Z", 96)]
PAST = range(-42, 0)
A = lots("A", ROUTE, 24, PAST)
STEADY = [(-42, "A", 24)]


def near(expected):
    return pytest.approx(expected, rel=0.04, abs=0.1)


def test_lots_in_progress_go_on_and_the_new_mix_follows_them_down_the_route():
    result = forecast(A, mix=[*STEADY, (0, "A", 60), (5, "A", 0)])
    assert result.method == "routes"
    assert moves_at("X", result) == near([60, 60, 60, 60, 60, 0, 0])
    assert moves_at("Y", result) == near([24, 24, 60, 60, 60, 60, 60])
    assert moves_at("Z", result) == near([24, 24, 24, 24, 60, 60, 60])
    assert result.work_centers[0].hours[0] == near(60 * 6 / 60 + 2)


def test_a_steady_fab_without_queues_has_no_warning_limit_or_cycle():
    result = forecast(A, mix=STEADY)
    assert (result.warnings, result.bottlenecks, result.cycle_days) == ([], [], None)


def test_a_shift_between_products_moves_demand_between_centers():
    b = lots("B", [("10", "X", 0), ("20", "X", 24), ("30", "X", 48)], 12, PAST)
    result = forecast(A, b, mix=[(0, "A", 0), (0, "B", 20)])
    assert [moves_at(center, result)[-1] for center in "XYZ"] == near([60, 0, 0])


def test_sampling_and_rework_give_fractional_visits():
    def route(number):
        measure = [("measure", "Y", 6)] * (number % 4 == 0)
        redo = [("expose", "X", 12), ("measure", "Y", 18)] * (number % 8 == 0)
        return [("expose", "X", 0), *measure, *redo, ("etch", "Z", 24)]

    result = forecast(lots("A", route, 24, PAST), mix=[(0, "A", 80)])
    assert [moves_at(center, result)[-1] for center in "XYZ"] == near([90, 30, 80])


def test_scrapped_lots_leave_the_route():
    scrapped = lots("A", lambda number: ROUTE[: 2 if number % 4 == 0 else 3], 24, PAST)
    assert moves_at("Z", forecast(scrapped, mix=[(0, "A", 40)]))[-1] == near(30)


def test_a_step_name_may_come_round_again():
    route = [("clean", "X", 0), ("etch", "Y", 3), ("clean", "X", 6)]
    result = forecast(lots("A", route, 24, PAST), mix=[(0, "A", 40)])
    assert [moves_at(center, result)[-1] for center in "XY"] == near([80, 40])


def test_a_log_shorter_than_the_route_still_teaches_all_of_it():
    route = [(str(step), "X" if step < 20 else "Y", 24 * step) for step in range(30)]
    moves = [move for move in lots("A", route, 24, range(-60, 0)) if move["time"] >= at(-10)]
    result = forecast(moves, mix=[(0, "A", 12)], horizon_days=40)
    assert [moves_at(center, result)[-1] for center in "XY"] == near([20 * 12, 10 * 12])


def test_a_product_without_history_is_estimated_from_the_others_and_flagged():
    result = forecast(A, mix=[*STEADY, (0, "new", 10)])
    assert moves_at("Z", result) == near([24, 24, 24, 24, 34, 34, 34])
    assert result.estimated_products == ["new"]
    assert "No whole route is known for new" in result.warnings[0]


def test_a_product_stays_estimated_until_a_lot_of_it_has_finished():
    young = lots("new", ROUTE, 10, range(-3, 0))
    result = forecast(A, young, mix=[*STEADY, (-3, "new", 10)])
    assert moves_at("Z", result) == near([24, 34, 34, 34, 34, 34, 34])
    assert result.estimated_products == ["new"]


def test_a_product_that_the_mix_omits_keeps_its_recent_rate():
    result = forecast(A)
    assert moves_at("X", result) == near([24] * 7)
    assert result.warnings == ["The mix has no row for A: starts go on at the recent rate."]


@pytest.mark.parametrize("silent", [[-20, -19, -18], [-3, -2, -1], [-30, -21, -12, -3]])
def test_an_outage_changes_nothing(silent):
    dates = {at(day).date() for day in silent}
    result = forecast([move for move in A if move["time"].date() not in dates], mix=STEADY)
    assert set(result.history.missing_days) == dates
    assert [moves_at(center, result) for center in "XYZ"] == [near([24] * 7)] * 3


def test_one_off_jobs_without_a_mix_are_forecast_from_history():
    jobs = [move for day in PAST for move in lots(f"job{day}", ROUTE, 24, range(day, day + 1))]
    result = forecast(A, jobs)
    assert (result.method, moves_at("X", result)) == ("history", near([48] * 7))


def test_a_log_that_is_short_against_the_waits_says_so():
    moves = [move for move in lots("A", ROUTE[:2], 24, PAST) if move["time"] >= at(-5)]
    assert "The log is short against the longest waits" in forecast(moves, mix=STEADY).warnings[0]


def test_without_a_mix_such_a_log_is_forecast_from_history():
    moves = [move for move in lots("A", ROUTE[:2], 24, PAST) if move["time"] >= at(-5)]
    result = forecast(moves)
    assert (result.method, moves_at("Y", result)) == ("history", near([24] * 7))


def test_years_of_silence_leave_the_routes_and_the_mix():
    result = forecast(A, mix=[(0, "A", 15)], today=at(1000).date())
    assert moves_at("Z", result) == near([15] * 7)
    assert result.warnings[0].startswith("The latest move is from 2026-01-04")


def test_moves_without_lots_are_added_from_history():
    result = forecast(A, steady(10, PAST, "Z"), mix=[(0, "A", 0)])
    assert moves_at("Z", result) == near([34, 34, 34, 34, 10, 10, 10])


def test_a_log_that_gains_lots_half_way_is_not_counted_twice():
    old = [{"time": m["time"], "work_center": m["work_center"]} for m in A if m["time"] < at(-20)]
    result = forecast(old, [move for move in A if move["time"] >= at(-20)], mix=STEADY)
    assert (result.method, moves_at("Y", result)) == ("routes", near([24] * 7))


def test_a_weekly_pattern_of_starts_is_not_applied_twice():
    weeks = range(-42, 14, 7)
    moves = [move for monday in weeks for move in lots("A", ROUTE, 24, range(monday, monday + 5))]
    mix = [row for monday in weeks for row in [(monday, "A", 24), (monday + 5, "A", 0)]]
    assert moves_at("X", forecast(moves, mix=mix)) == near([24] * 5 + [0] * 2)


@pytest.mark.parametrize("column", ["lot", "step"])
def test_a_log_without_a_column_falls_back_to_history(column):
    result = forecast([move | {column: None} for move in A], mix=[(0, "A", 99)])
    assert (result.method, moves_at("X", result)) == ("history", near([24] * 7))


def test_the_order_of_arrival_changes_nothing():
    def route(number):
        waits = Random(number)
        return [(step, center, hours + 20 * waits.random()) for step, center, hours in ROUTE]

    moves = lots("A", route, 24, PAST) + lots("B", route, 5, PAST)
    shuffled = Random(0).sample(moves, len(moves))
    assert forecast(shuffled[:900], shuffled[700:]) == forecast(moves)


@pytest.mark.parametrize("most", [0, 9, 2**21 - 2, 2**21 - 1, 2**31 - 1])
def test_rows_sort_alike_whether_or_not_they_fit_in_one_integer(most):
    columns = np.random.default_rng(0).choice([0, most // 2, most], (3, 200)).astype(np.int32)
    expected = sorted(columns.T.tolist())
    sort_rows(*columns)
    assert columns.T.tolist() == expected
