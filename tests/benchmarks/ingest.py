"""the estimator on mix-shift's moves, against a loop that only reads, validates and acks"""

from itertools import chain, islice
from statistics import median
from time import perf_counter, sleep

from fabstaff.events.inputs import Moves, MovesCompleted
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import FIELD, MOVES
from fabstaff.streams.client.fab_client import FabClient
from tests.benchmarks.measure import fresh_server, seconds, verdict
from tests.datasets import dataset

# Moves to an event, moves in all, and the entries to a read that suit the bare loop.
CASES = [(1_000, None, 10), (1, 300_000, 1_000)]
REPEATS = 5


def bare_loop(redis, key, count):
    redis.xgroup_create(key, "bare", "0")
    while reply := redis.xreadgroup("bare", "bare", {key: ">"}, count):
        entries = reply[0][1]
        for _, fields in entries:
            MovesCompleted.model_validate_json(fields[FIELD])
        redis.xack(key, "bare", *(entry_id for entry_id, _ in entries))


def estimator_seconds(redis, services, fab):
    """From the estimator's first read to its last ack, so without the start of Python."""
    key, last = MOVES.key(fab), FabClient(redis, fab).end_of(MOVES)
    services.keep_running(fab, ["estimator"])
    started = None
    while True:
        group = next((g for g in redis.xinfo_groups(key) if g["name"] == b"estimator"), None)
        if group and group["last-delivered-id"] != b"0-0":
            started = started or perf_counter()
            if group["last-delivered-id"] == last and not group["pending"]:
                return perf_counter() - started
        sleep(0.02 if started else 0.002)


def run():
    folder = FabFolder(dataset("mix-shift"))
    fab = folder.fab.name
    print("  moves an event      moves  bare moves/s  estimator moves/s  ratio")
    for size, limit, count in CASES:
        moves, events, total = islice(chain.from_iterable(folder.moves()), limit), [], 0
        while chunk := list(islice(moves, size)):
            total += len(chunk)
            events.append(MovesCompleted.of(Moves(moves=chunk), "mes").model_dump_json())
        bare, ours = [], []
        for _ in range(REPEATS):
            with fresh_server() as (redis, services):
                with redis.pipeline(transaction=False) as pipeline:
                    for event in events:
                        pipeline.xadd(MOVES.key(fab), {FIELD: event})
                    pipeline.execute()
                while redis.info("persistence")["aof_rewrite_in_progress"]:
                    sleep(0.1)
                bare.append(seconds(lambda: bare_loop(redis, MOVES.key(fab), count)))  # noqa: B023
                ours.append(estimator_seconds(redis, services, fab))
        ratio = median(b / o for b, o in zip(bare, ours, strict=True))
        rates = f"{total / median(bare):12,.0f}  {total / median(ours):17,.0f}"
        met = verdict(ratio >= 0.7)
        print(f"  {size:14,}  {total:9,}  {rates}  {ratio:5.2f} (at least 0.7: {met})", flush=True)
