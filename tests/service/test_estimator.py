from datetime import UTC, datetime, timedelta

from tests.harness.waiting import eventually
from tests.unit.logs import at, steady

X = [{"id": "X", "minutes_per_move": 6}]
DAY_BEGINS = datetime(2026, 1, 6, 7, tzinfo=UTC)


def send_moves(system, moves):
    return system.send("moves.completed", {"moves": moves})


def test_a_backlog_gives_one_forecast_and_only_news_of_the_past_gives_another(system):
    moves = steady(48, range(-28, 0))
    system.configure(X)
    for move in moves:
        last = send_moves(system, [move])
    system.start("estimator")
    assert system.answer("forecasts", last)["work_centers"][0]["hours"] == [4.8] * 5

    no_news = [
        send_moves(system, moves[100:900]),
        send_moves(system, [{"time": at(0, 9), "work_center": "X"}]),
        send_moves(system, [{"time": at(400), "work_center": "X"}]),
        send_moves(system, []),
    ]
    bad = send_moves(system, [moves[0], {"time": "yesterday", "work_center": "X"}])
    assert system.answer("dead", bad)["reason"].startswith("data.moves[1].time: ")
    late = send_moves(system, [{"time": at(-9, 0.1), "work_center": "Nowhere", "lot": ""}])
    forecast = system.answer("forecasts", late)
    assert forecast["history"]["moves"] == len(moves) + 1
    assert forecast["history"]["unknown_work_centers"] == {"Nowhere": 1}
    assert forecast["start"] == "2026-01-05"
    assert len(system.events("forecasts")) == 2
    assert not set(no_news) & set(system.events("forecasts")[1]["causes"].split())


def test_a_burst_gives_one_forecast(system):
    system.start("estimator")
    send_moves(system, steady(48, [-29]))
    system.answer("forecasts", system.configure(X))
    for day in range(-28, 0):
        last = send_moves(system, steady(48, [day]))
        eventually(lambda: system.has_acked("moves"))
        system.clock.advance(seconds=0.9)
    system.answer("forecasts", last)
    assert len(system.events("forecasts")) == 2


def test_the_clock_closes_a_day_with_no_move_arriving(system):
    system.clock.set(DAY_BEGINS - timedelta(hours=1))
    system.start("estimator")
    send_moves(system, steady(48, [-1]))
    system.drain("moves")
    system.answer("forecasts", system.configure(X, start=None, shifts={"day_starts": "07:00"}))
    system.clock.set(DAY_BEGINS)
    assert system.answer("forecasts", "day:2026-01-06")["start"] == "2026-01-06"
    assert [forecast["start"] for forecast in system.data("forecasts")] == [
        "2026-01-05",
        "2026-01-06",
    ]


def test_a_busy_feed_does_not_keep_the_day_open(system):
    system.clock.set(DAY_BEGINS - timedelta(hours=1))
    system.start("estimator")
    send_moves(system, steady(48, [-1]))
    system.drain("moves")
    system.clock.set(DAY_BEGINS - timedelta(seconds=4))
    system.configure(X, start=None, shifts={"day_starts": "07:00"})

    def closed_while_moves_come():
        send_moves(system, [{"time": system.clock.now(), "work_center": "X"}])
        return "2026-01-06" in [forecast["start"] for forecast in system.data("forecasts")]

    assert system.until(closed_while_moves_come)


def test_a_new_config_applies_to_moves_already_received(system):
    system.start("estimator")
    send_moves(system, [{"time": m["time"], "tool": "ETCH-7"} for m in steady(48, range(-7, 0))])
    assert system.answer("forecasts", system.configure(X))["work_centers"][0]["moves"] == [0] * 5
    with_tools = system.configure([X[0] | {"tools": ["ETCH-*"]}])
    assert system.answer("forecasts", with_tools)["work_centers"][0]["moves"] == [48] * 5


def test_demand_too_large_to_publish_is_reported_and_can_be_put_right(system):
    system.start("estimator")
    send_moves(system, steady(96, range(-7, 0)))
    system.configure([X[0] | {"fixed_hours_per_day": 100_000}])
    status = system.redis.hget
    system.until(
        lambda: b"failed: hours" in (status(system.key("lease:estimator"), "status") or b"")
    )
    assert system.answer("forecasts", system.configure(X))["method"] == "history"
