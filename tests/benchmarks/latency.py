"""from a roster event to its diff on mix-shift, against the offline solve and bare stream hops"""

from multiprocessing import get_context
from statistics import median
from time import perf_counter, sleep

from redis import Redis

from fabstaff.events.inputs import OperatorJoined, OperatorLeft
from fabstaff.files.folder import FabFolder
from fabstaff.staffing.planning import make_plan
from fabstaff.streams.catalog import DIFFS, FIELD, ROSTER
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.runtime.loading import load_folder
from tests.benchmarks.measure import fresh_server, seconds, verdict
from tests.datasets import dataset

LEAVERS = 30
PAUSE = 0.05  # each measurement starts from rest, as a real change does


def relay(port, source, target):
    redis, position = Redis("127.0.0.1", port), "0"
    while True:
        for _, entries in redis.xread({source: position}, block=1000):
            position, fields = entries[-1]
            redis.xadd(target, fields)


def round_trip(redis, source, target, payload):
    newest = redis.xrevrange(target, count=1)
    sleep(PAUSE)
    started = perf_counter()
    redis.xadd(source, {FIELD: payload})
    assert redis.xread({target: newest[0][0] if newest else "0"}, block=4000)
    return perf_counter() - started


def run():
    folder = FabFolder(dataset("mix-shift"))
    fab, roster = folder.fab, folder.roster()
    with fresh_server() as (redis, services):
        services.keep_running(fab.name)
        forecast = load_folder(FabClient(redis, fab.name), folder, timeout=600).forecast
        port = redis.get_connection_kwargs()["port"]
        relays = [
            get_context("spawn").Process(target=relay, args=(port, *hop), daemon=True)
            for hop in [("hop1", "hop2"), ("hop2", "hop3")]
        ]
        for process in relays:
            process.start()
        sleep(3)
        live, hops, solves = [], [], []
        for person in roster.operators[:: len(roster.operators) // LEAVERS]:
            leaver = {"operator": person.operator}
            for event in OperatorLeft.of(leaver, "hr"), OperatorJoined.of(person, "hr"):
                payload = event.model_dump_json()
                live.append(round_trip(redis, ROSTER.key(fab.name), DIFFS.key(fab.name), payload))
                hops.append(round_trip(redis, "hop1", "hop3", payload))
                sleep(PAUSE)
                solves.append(seconds(lambda: make_plan(fab, roster, forecast)))
        for process in relays:
            process.terminate()
    took, solve, three_hops = (median(times) * 1e3 for times in (live, solves, hops))
    allowed = 3 * solve + three_hops
    print(f"  medians of {len(live)}: offline solve {solve:.1f} ms, three hops {three_hops:.1f} ms")
    print(
        f"  event to diff {took:.1f} ms, {took / allowed:.2f} of 3 solves + 3 hops "
        f"(at most 1: {verdict(took <= allowed)})"
    )
