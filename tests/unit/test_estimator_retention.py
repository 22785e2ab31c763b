"""The estimator keeps neither moves dated far ahead nor the days of people who have gone."""

from datetime import UTC, timedelta

from fabstaff.events.inputs import FabConfigured, MovesCompleted
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.fab.roster import Roster
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.clock import Clock
from fabstaff_estimator.service import Estimator
from tests.builders import START, fab_of
from tests.unit.logs import at, log_of


class DayClock(Clock):
    def __init__(self, day):
        self.day = day

    def now(self):
        return at(self.day).replace(tzinfo=UTC)


def move(day, operator=None, center="X"):
    return {"time": at(day), "work_center": center, "lot": f"L{day}", "operator": operator}


def step(stored, clock, start=None, moves=()):
    """One forecast of an estimator that has just been restarted, with the days as numbers."""
    estimator = Estimator("test", stored, DayClock(clock))
    estimator.handle(MovesCompleted.of({"moves": list(moves)}, "t"))
    estimator.finish_batch()
    fab = fab_of("XY", start=None if start is None else START + timedelta(start))
    estimator.handle(FabConfigured.of(fab, "t"))
    forecast = estimator.produce("")
    stored |= estimator.pop_dirty_fields()
    for name in [name for name, value in stored.items() if value is None]:
        del stored[name]
    return forecast


def dropped(forecast):
    return [warning[:17] for warning in forecast.warnings if warning.startswith("Dropped")]


def test_moves_over_a_year_ahead_are_dropped_and_reported_for_a_week():
    stored = {}
    forecast = step(stored, clock=0, moves=[move(day) for day in (-1, 1, 366, 367, 200_000)])
    assert (forecast.history.moves, forecast.history.future_moves) == (1, 2)
    assert dropped(forecast) == ["Dropped 2 move(s)"]
    assert len(MoveLog.from_pages(stored)) == 3
    assert b"L367" not in b"".join(stored.values())
    assert dropped(step(stored, clock=6, moves=[move(999)])) == ["Dropped 3 move(s)"]
    assert dropped(step(stored, clock=13)) == []


def test_such_moves_that_an_earlier_release_stored_are_dropped_too():
    stored = log_of([move(-1), move(9000)]).unsaved_pages()
    assert dropped(step(stored, clock=0)) == ["Dropped 1 move(s)"]
    assert len(MoveLog.from_pages(stored)) == 1


def test_only_moves_that_will_be_dropped_call_for_a_forecast():
    estimator = Estimator("test", {}, DayClock(0))
    estimator.handle(FabConfigured.of(fab_of("X", start=None), "t"))
    for day in 366, 367:
        estimator.handle(last := MovesCompleted.of({"moves": [move(day)]}, "t"))
    assert [cause.ids for cause in estimator.finish_batch()] == [[last.id]]


def test_a_replay_or_a_clock_that_falls_back_loses_no_move():
    replay, ahead, live = {}, {}, {}
    step(replay, clock=0, start=-3000, moves=[move(-3001), move(-1)])
    step(ahead, clock=0, start=3000, moves=[move(2999), move(3300)])
    step(live, clock=0, moves=[move(-1), move(1)])
    for _ in range(2):
        step(ahead, clock=0, start=0)
        step(live, clock=-9000)
    assert [len(MoveLog.from_pages(stored)) for stored in (replay, ahead, live)] == [2, 2, 2]


def test_the_days_of_people_who_have_gone_level_off():
    stored, sizes = {}, []
    step(stored, clock=0, moves=[move(-1, "stays", "Y")])
    for day in range(31, 1000, 31):
        forecast = step(
            stored, clock=day, moves=[move(day - 1, f"{day:03}"), move(day - 2, "stays")]
        )
        sizes.append((len(forecast.last_worked), len(stored["forgotten_work"])))
    assert sizes[-1] == sizes[15]
    assert ("stays", "Y") in {(w.operator, w.work_center) for w in forecast.last_worked}


def test_a_long_silent_operator_on_the_roster_is_planned_as_offline():
    roster = Roster(operators=[{"operator": "away", "qualified": ["X"]}])
    stored, moves, carryover, listed = {}, [move(-700, "away")], None, []
    for day in 0, 30, 31, 32:
        fab = fab_of("XY", start=START + timedelta(day))
        moves.append(move(day - 1))
        live = step(stored, clock=day, start=day, moves=moves[-1:] if day else moves)
        offline = make_forecast(fab, log_of(moves), ProductionPlan(), fab.start)
        assert day > 31 or live == offline
        plan, carryover = make_plan(fab, roster, live, carryover)
        listed.append(len(live.last_worked))
        assert [person.qualified for person in plan.people] == [{}]
    assert listed == [1, 1, 1, 0]
