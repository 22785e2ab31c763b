"""The targets on 1.47 million moves from a simulator that is not ours."""

import fabstaff
from fabstaff.files.folder import FabFolder
from tests.datasets import actual_moves, dataset, forecast_errors, regret


def test_forecast_and_plan_are_close_to_what_happened():
    path = dataset("mix-shift")
    folder, forecast = FabFolder(path), fabstaff.forecast(path)
    actual = actual_moves(path, folder.fab)
    totals, days = forecast_errors([center.moves for center in forecast.work_centers], actual)
    assert (forecast.method, forecast.history.moves) == ("routes", 1_473_987)
    assert totals <= 0.025
    assert days <= 0.14
    assert regret(folder.fab, folder.roster(), forecast, actual) <= 0.006
