"""When the estimator is ready to publish."""

from fabstaff.events.inputs import FabConfigured, MovesCompleted
from fabstaff.streams.service import Cause, PendingOutput
from fabstaff_estimator.service import Estimator
from tests.builders import fab_of
from tests.unit.logs import steady


def estimator_with_late_moves():
    estimator = Estimator("test", {})
    estimator.handle(FabConfigured.of(fab_of("X"), "test"))
    estimator.handle(MovesCompleted.of({"moves": steady(10, [-1])}, "test"))
    return estimator, estimator.finish_batch()


def test_a_burst_is_waited_out_but_not_for_ever():
    estimator, late = estimator_with_late_moves()
    assert not estimator.ready(PendingOutput(late, since_first=30, since_last=0.5))
    assert estimator.ready(PendingOutput(late, since_first=30, since_last=1))
    assert estimator.ready(PendingOutput(late, since_first=60, since_last=0))


def test_a_trickle_of_late_moves_slows_to_a_forecast_in_five_minutes():
    estimator, late = estimator_with_late_moves()
    for _ in range(12):
        assert estimator.ready(PendingOutput(late, since_first=2, since_last=2))
        estimator.produce("")
    assert not estimator.ready(PendingOutput(late, since_first=299, since_last=299))
    assert estimator.ready(PendingOutput(late, since_first=300, since_last=0))
    mix = Cause(ids=["1"], why="the product mix changed")
    assert estimator.ready(PendingOutput([*late, mix], since_first=2, since_last=2))
