"""What the forecast learns from its own past errors: the present level, a cycle and scenarios."""

import numpy as np
import pytest

from tests.unit.logs import forecast, moves_at, steady

PAST = range(-84, 0)


def forecast_of_counts(*centers, **settings):
    """The forecast after 84 days with these counts at X, Y and so on."""
    logs = [
        steady(dict(zip(PAST, np.round(counts).astype(int), strict=True)).get, PAST, center)
        for center, counts in zip("XYZ", centers, strict=False)
    ]
    return forecast(*logs, **{"horizon_days": 28} | settings)


def noise(seed, lasting=0.0):
    """Errors with a standard deviation of 1, of which a share lasts into the next day."""
    errors = np.random.default_rng(seed).normal(size=len(PAST))
    for day in range(1, len(PAST)):
        errors[day] = lasting * errors[day - 1] + (1 - lasting**2) ** 0.5 * errors[day]
    return errors


def scenario_moves(result, center):
    return (np.array([scenario[center] for scenario in result.scenarios]) - 2) * 10


def test_where_lows_have_lasted_the_forecast_starts_low_and_recovers():
    counts = 100 + 10 * noise(0, lasting=0.8)
    counts[-3:] = 85, 78, 70
    moves = moves_at("X", forecast_of_counts(counts))
    assert moves[0] == pytest.approx(100 - 0.8 * 30, abs=7)
    assert moves[0] < moves[3] < moves[-1] == pytest.approx(counts[-28:].mean(), abs=5)


def test_where_lows_have_not_lasted_one_is_not_carried_forward():
    counts = 100 + 10 * noise(1)
    counts[-1] = 70
    assert moves_at("X", forecast_of_counts(counts))[0] == pytest.approx(100, abs=7)


def test_a_dip_that_has_come_every_25_days_is_foreseen():
    dips = np.isin(np.array(PAST) % 25, [9, 10, 11])
    result = forecast_of_counts(200 - 80 * dips + 5 * noise(2))
    assert result.cycle_days == 25
    assert np.argmin(moves_at("X", result)) == 10
    assert moves_at("X", result)[10] == pytest.approx(120, abs=25)


@pytest.mark.parametrize("seed", range(4))
def test_chance_is_not_taken_for_a_cycle(seed):
    assert forecast_of_counts(40 + 5 * noise(seed, lasting=0.5)).cycle_days is None


def test_scenarios_keep_the_spread_of_the_days_and_average_to_the_forecast():
    result = forecast_of_counts(100 + 10 * noise(3))
    scenarios = scenario_moves(result, "X")
    assert scenarios.mean(0) == pytest.approx(moves_at("X", result), abs=0.1)
    assert scenarios.std(0).mean() == pytest.approx(10, rel=0.2)


def test_scenarios_shift_in_level_where_errors_have_lasted():
    def spread_of_28_day_means(lasting):
        result = forecast_of_counts(100 + 10 * noise(4, lasting))
        return scenario_moves(result, "X").mean(1).std()

    # In theory it is 6.8, and up to 9.6 with the error of the level that the forecast starts from.
    assert 5 < spread_of_28_day_means(0.9) < 14
    assert spread_of_28_day_means(0) < spread_of_28_day_means(0.9) / 1.5


def test_centers_that_peaked_together_do_so_in_the_scenarios():
    result = forecast_of_counts(100 + 10 * noise(5), 50 + 5 * noise(5), 100 + 10 * noise(6))
    correlation = np.corrcoef([scenario_moves(result, center)[:, 9] for center in "XYZ"])
    assert correlation[0, 1] > 0.9
    assert abs(correlation[0, 2]) < 0.4
