"""The forecast's targets in a fab that runs at its limit, from a simulator that is not ours."""

from datetime import date

import pytest

from fabstaff.offline import Inputs
from fabstaff.studies.backtest import backtest
from tests.datasets import dataset


@pytest.mark.slow
def test_forecasts_from_every_day_are_close_to_what_happened():
    inputs = Inputs(dataset("two-families"))
    fab, mix = inputs.fab, inputs.schedule.mix
    accuracy = backtest(fab, inputs.log, mix, inputs.today, first=date(2018, 2, 12)).accuracy
    assert accuracy.forecasts == 84
    assert accuracy.first_day.forecast <= 0.08
    assert accuracy.first_week.forecast <= 0.105
    assert accuracy.totals_28_days.forecast <= 0.085
    assert 0.72 <= accuracy.inside_band <= 0.88
