"""The planner holds a roster that lacks many people, and owns up to a stale forecast."""

from datetime import UTC, datetime, timedelta

import pytest

from fabstaff.errors import InputError
from fabstaff.events.inputs import (
    FabConfigured,
    OperatorJoined,
    OperatorQualified,
    RosterConfirmed,
    RosterReplaced,
)
from fabstaff.events.outputs import ForecastPublished
from fabstaff_planner.service import Planner
from tests.builders import START, fab_of, forecast_of, roster_of


def roster(size, first=0):
    return RosterReplaced.of(roster_of({f"op{first + n}": "W1" for n in range(size)}), "hr")


def planner_of(size, **settings):
    fab, planner = fab_of(["W1"], **settings), Planner("test", {})
    forecast = forecast_of({"W1": [9] * 5}, start=fab.start or datetime.now(UTC).date())
    for event in FabConfigured.of(fab, "t"), ForecastPublished.of(forecast, "t"), roster(size):
        planner.handle(event)
    return planner


@pytest.mark.parametrize(
    ("before", "after", "share", "planned"),
    [
        (100, roster(80), 0.2, 80),
        (100, roster(79), 0.2, 100),
        (100, roster(101, first=50), 0.2, 100),  # as many people, but other ids
        (100, roster(500), 0.2, 500),
        (5, roster(3), 0.2, 3),
        (2, roster(0), 0.2, 2),
        (100, roster(0), 1, 0),
    ],
)
def test_a_roster_is_held_if_it_lacks_more_than_the_share(before, after, share, planned):
    planner = planner_of(before, roster={"confirm_above": share})
    planner.handle(after)
    plan = planner.produce("")
    assert (len(plan.assignments), bool(plan.held_roster)) == (planned, planned == before)


def test_a_whole_roster_supersedes_a_held_one_and_a_verdict_must_name_the_one_held():
    planner, first, second = planner_of(100), roster(10), roster(20)
    planner.handle(first)
    planner.handle(second)
    with pytest.raises(InputError, match=f'held is "{second.id}"'):
        planner.handle(RosterConfirmed.of({"event": first.id}, "hr"))
    planner.handle(roster(99))
    with pytest.raises(InputError, match="no roster is held"):
        planner.handle(RosterConfirmed.of({"event": second.id}, "hr"))
    assert len(planner.produce("").assignments) == 99


def test_a_day_without_its_forecast_is_a_cause_for_a_plan():
    planner, now = planner_of(1, start=None), datetime.now(UTC)
    assert planner.on_tick(now) is None
    later = now + timedelta(days=2)
    assert planner.on_tick(later).why == f"no forecast has come for {later.date()}"
    assert planner_of(1).on_tick(later) is None  # `start` pins today


def test_what_fell_due_while_the_planner_was_away_comes_before_later_events():
    planner = planner_of(1)
    joiner = {"operator": "n", "qualified": [], "effective": START + timedelta(1)}
    planner.handle(OperatorJoined.of(joiner, "hr"))
    planner.handle(FabConfigured.of(fab_of(["W1"], start=joiner["effective"]), "clock"))
    planner.handle(OperatorQualified.of({"operator": "n", "work_center": "W1"}, "hr"))
    assert [cause.why for cause in planner.finish_batch()] == ["n joined"]
    assert len(planner.produce("").assignments) == 2
