"""A live estimator prunes old moves, and still forecasts as if it had them all."""

from datetime import datetime, timedelta

from fabstaff.events.inputs import DemandSupplied, FabConfigured, MixChanged, MovesCompleted
from fabstaff.fab.production_plan import ProductionPlan
from fabstaff.forecasting.build import make_forecast
from fabstaff.streams.runtime.delivery_state import Deduplicator
from fabstaff_estimator.service import Estimator
from tests.builders import START, fab_of
from tests.unit.logs import at, forecast, log_of, lots

CENTERS = [{"id": center, "minutes_per_move": 6} for center in "XY"]


def test_the_state_levels_off_and_every_forecast_equals_the_offline_one():
    stored, sizes, moves, schedule = {}, [], [], ProductionPlan()
    for month in range(12):
        days, end = range(30 * month, 30 * month + 30), 30 * month + 30
        fab = fab_of(CENTERS, start=START + timedelta(end), timezone="Asia/Taipei")
        route = [("1", "X", 0), ("2", "Y", 20)]
        new = lots(f"P{month:02}", route, 20, days, until=end)
        new = [move | {"operator": f"op{month}"} for move in new]
        mix = MixChanged.of([{"from": at(end).date(), "product": "P", "lots_per_day": month}], "t")
        demand = DemandSupplied.of([{"work_center": "X", "day": fab.start, "hours": 7}], "t")

        estimator = Estimator("test", stored)
        for event in (
            MovesCompleted.of({"moves": new}, "t"),
            mix,
            demand,
            FabConfigured.of(fab, "t"),
        ):
            estimator.handle(event)
        estimator.finish_batch()
        live = estimator.produce("")
        stored = {k: v for k, v in (stored | estimator.pop_dirty_fields()).items() if v is not None}

        moves += new
        schedule = schedule.with_mix(mix.data.rows, replace=False)
        schedule = schedule.with_demand(demand.data.rows, replace=False)
        assert live == make_forecast(fab, log_of(moves), schedule, fab.start)
        sizes.append(sum(map(len, stored.values())))
    assert len(live.last_worked) == 12 * 2
    assert sizes[2] > 2.5 * sizes[0]
    assert sizes[11] < 1.05 * sizes[5]


def test_an_event_is_known_for_a_repeat_until_its_retention_is_over():
    seen = Deduplicator({"seen:old": b"1000", "seen:recent": b"9999999999"}, timedelta(days=30))
    assert "seen:old" in seen
    seen.add("seen:new")
    assert ["seen:old" in seen, "seen:recent" in seen, "seen:new" in seen] == [False, True, True]
    assert seen.pop_dirty_fields()["seen:old"] is None


def test_a_slip_in_the_settings_can_be_undone():
    def forecast_under(centers, **settings):
        estimator.handle(FabConfigured.of(fab_of(centers, **settings), "t"))
        estimator.finish_batch()
        return estimator.produce("")

    estimator = Estimator("test", {})
    estimator.handle(DemandSupplied.of([{"work_center": "X", "day": START, "hours": 7}], "t"))
    forecast_under("X", start=START + timedelta(400))
    assert forecast_under("X").work_centers[0].hours[0] == 7

    moves = [{"time": at(day), "work_center": "X", "operator": f"{day}"} for day in (-150, -1)]
    estimator.handle(MovesCompleted.of({"moves": moves}, "t"))
    before = forecast_under("X").last_worked
    forecast_under(["X renamed"])
    assert forecast_under("X").last_worked == before
    assert len(before) == 2


def test_a_move_at_the_earliest_time_stops_no_forecast():
    never = {"time": datetime(1990, 1, 1), "work_center": "X", "operator": "a"}
    assert forecast([never], shifts={"day_starts": "06:00"}).last_worked == []
