"""A healthy service keeps its lease, however long a step takes."""

from threading import Event

import pytest

from fabstaff.streams.runtime.lease import LEASE_SECONDS, Lease
from fabstaff_planner.service import Planner


@pytest.mark.slow
@pytest.mark.parametrize("part", ["handle", "on_tick"])  # in a thread, and on the event loop
def test_a_standby_does_not_take_over_during_a_long_step(system, part):
    armed, in_hand, over = Event(), Event(), Event()

    def dawdling(self, argument):
        if armed.is_set():
            in_hand.set()
            over.wait()
        return getattr(Planner, part)(self, argument)

    system.start_as(type("SlowPlanner", (Planner,), {part: dawdling}))
    system.start_paper()
    standby = Lease(system.redis, system.name, "planner", "standby")
    holder = standby.take()
    try:
        armed.set()
        left = system.send("operator.left", {"operator": "op4"})
        system.until(in_hand.is_set)
        system.redis.set("step", 1, ex=LEASE_SECONDS + 1)
        system.until(lambda: standby.take() != holder or not system.redis.exists("step"))
        assert standby.take() == holder
    finally:
        over.set()
    assert system.answer("plans", left)["version"] == 2
