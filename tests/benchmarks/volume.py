"""from a backlog of mix-shift's moves to the forecast, at its daily volume and at ten times that"""

import json
from statistics import mean
from time import perf_counter, sleep

from fabstaff.events.inputs import FabConfigured, MixChanged
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import FORECASTS, MOVES
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import ReplyWaiter
from tests.benchmarks.feed import Feed
from tests.benchmarks.measure import fresh_server, verdict
from tests.benchmarks.memory import stop_and_measure
from tests.datasets import dataset

QUIET_SECONDS = 1  # the estimator waits this long after a burst, which would flatter the ratio
# A short run varies by a fifth with the machine's speed, so it is repeated around the long one.
VOLUMES = 1, 1, 10, 1, 1


def measure(feed, mix, volume):
    with fresh_server() as (redis, services):
        client = FabClient(redis, feed.fab.name)
        rows = [row.model_copy(update={"lots_per_day": row.lots_per_day * volume}) for row in mix]
        client.send(MixChanged.of({"rows": rows}, "bench"), FabConfigured.of(feed.fab, "bench"))
        for day in range(len(feed)):
            for event in feed.events(day, volume):
                client.send_encoded(MOVES, event)
        last = json.loads(event)["id"]
        while redis.info("persistence")["aof_rewrite_in_progress"]:
            sleep(0.1)
        forecasts = ReplyWaiter(client, FORECASTS, ["estimator"])
        services.keep_running(client.fab, ["estimator"])
        while client.status_of("estimator") is None:
            sleep(0.005)
        started = perf_counter()
        moves = forecasts.wait(last, timeout=3600).data.history.moves
        took = perf_counter() - started - QUIET_SECONDS
        state = redis.memory_usage(f"fabstaff:{{{client.fab}}}:state:estimator", 0) / 1e6
        return moves, took, stop_and_measure(services)["estimator"], state


def run():
    folder = FabFolder(dataset("mix-shift"))
    feed, times = Feed(folder), {1: [], 10: []}
    for volume in VOLUMES:
        moves, took, peak, state = measure(feed, folder.mix(), volume)
        print(
            f"  {moves:10,} moves: {took:5.1f} s, {peak:5.0f} MB at the peak, {state:.0f} MB stored"
        )
        times[volume].append(took)
    ratio = mean(times[10]) / mean(times[1])
    print(f"  that is {ratio:.1f} times as long (at most 11: {verdict(ratio <= 11)})")
