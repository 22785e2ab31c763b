"""The gateway's cache of the operators' overviews."""

import pytest

from fabstaff.streams.connection import RedisLocator
from fabstaff_gateway.dependencies import FabConnection, NotPublishedError
from fabstaff_gateway.routes.me import OverviewCache
from tests.harness.floor import day, open_floor


def test_overviews_are_made_anew_only_after_a_change(system):
    cache, connection = OverviewCache(), FabConnection(RedisLocator(system.url), system.name)
    with pytest.raises(NotPublishedError, match="no shift sheet yet"):
        cache.current(connection)
    open_floor(system)
    system.drain("plans", "sheets")
    assert cache.current(connection) is cache.current(connection)

    call = {"operator": "C0", "day": day(0), "shift": 0, "work_center": "Litho"}
    system.answer("sheets", system.send("call.offered", call))
    assert cache.current(connection).of("C0").shifts[0].call == "offered"

    system.stop("scheduler")
    system.answer("plans", system.send("absence.reported", {"operator": "C0", "from": day(9)}))
    assert [str(each.first) for each in cache.current(connection).of("C0").absences] == [day(9)]
