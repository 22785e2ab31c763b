"""one event for each of 3,000 people against 300, from the first to the last ack and to the diff"""

from datetime import timedelta
from threading import Event, Thread
from time import perf_counter, sleep

from fabstaff.events.calls import OvertimeBlocked
from fabstaff.events.floor import AbsenceReported
from fabstaff.events.inputs import FabConfigured, OperatorQualified, RosterReplaced
from fabstaff.events.outputs import ForecastPublished
from fabstaff.streams.catalog import CALLS, CONFIG, FIELD, FORECASTS, PLANS, ROSTER, SHEETS
from fabstaff.streams.client.fab_client import FabClient
from tests.benchmarks.measure import fresh_server, verdict
from tests.builders import FOUR_CREWS, START, fab_of, forecast_of, roster_of

SIZES = 300, 3_000
MOST = 12
CENTERS = [f"W{n}" for n in range(10)]
LATER = START + timedelta(days=60)
BURSTS = {
    "qualified": (OperatorQualified, lambda n: {"work_center": CENTERS[(n // 4 + 1) % 10]}),
    "absent": (AbsenceReported, lambda n: {"from": LATER, "to": LATER}),
    "no overtime": (OvertimeBlocked, lambda n: {"from": LATER, "to": LATER}),
}
RUNS = [
    ("qualified", "in a backlog"),
    ("qualified", "pipelined"),
    ("qualified", "one by one"),
    ("qualified", "each after the last ack"),
    ("absent", "each after the last ack"),
    ("no overtime", "pipelined"),
    ("no overtime", "each after the last ack"),
]


def until(condition, pause=0.01):
    deadline = perf_counter() + 600
    while not condition():
        assert perf_counter() < deadline, "the services did not answer"
        sleep(pause)


def set_up(client, services, size):
    """A fab with a plan and a sheet, whose people just cover its demand."""
    people = {
        f"p{n}": {"qualified": CENTERS[n // 4 % 10], "crew": "ABCD"[n % 4]} for n in range(size)
    }
    fab = fab_of(CENTERS, name=client.fab, horizon_days=28, shifts=FOUR_CREWS)
    hours = {center: [size * 0.5] * 28 for center in CENTERS}
    for stream, event in [
        (CONFIG, FabConfigured.of(fab, "hr")),
        (ROSTER, RosterReplaced.of(roster_of(people), "hr")),
        (FORECASTS, ForecastPublished.of(forecast_of(hours), "hr")),
    ]:
        client.redis.xadd(stream.key(client.fab), {FIELD: event.model_dump_json()})
    services.keep_running(client.fab, ["planner", "scheduler"])
    services.keep_running(client.fab, ["notifier"], ["--no-scheduler"])
    until(lambda: client.redis.xlen(SHEETS.key(client.fab)))
    until(lambda: client.has_handled("planner", SHEETS.key(client.fab), client.end_of(SHEETS)))
    sleep(2)


def measure(size, name, way):
    """Seconds to the last ack and to the answer, the outputs made, and whether the lease held."""
    kind, data = BURSTS[name]
    events = [kind.of({"operator": f"p{n}"} | data(n), "hr") for n in range(size)]
    entries = [{FIELD: event.model_dump_json()} for event in events]
    is_call = kind in CALLS.events
    service, stream, output = (
        ("scheduler", CALLS, SHEETS) if is_call else ("planner", ROSTER, PLANS)
    )
    with fresh_server() as (redis, services):
        client, key, done, lapses = FabClient(redis, "fab"), stream.key("fab"), Event(), []
        set_up(client, services, size)
        position = client.end_of(output)

        def watch_lease():
            while not done.wait(0.05):
                lapses.append(client.status_of(service) is None)

        watcher = Thread(target=watch_lease, daemon=True)
        watcher.start()
        started = perf_counter()
        if way in ("in a backlog", "pipelined"):
            with redis.pipeline(transaction=way == "in a backlog") as pipeline:
                for entry in entries:
                    pipeline.xadd(key, entry)
                last = pipeline.execute()[-1]
        else:
            for entry in entries:
                last = redis.xadd(key, entry)
                if way != "one by one":
                    until(lambda last=last: client.has_handled(service, key, last), 0.001)
        until(lambda: client.has_handled(service, key, last))
        acked = perf_counter() - started
        outputs, fields = 0, {FIELD: b""}
        while events[-1].id.encode() not in fields[FIELD]:
            until(lambda position=position: client.end_of(output) != position)
            ((position, fields),) = redis.xrange(output.key("fab"), b"(" + position, count=1)
            outputs += 1
        until(lambda: is_call or client.has_handled("notifier", output.key("fab"), position))
        answered = perf_counter() - started
        done.set()
        watcher.join()
        return acked, answered, outputs, not any(lapses)


def run():
    for name, way in RUNS:
        small, large = (measure(size, name, way) for size in SIZES)
        print(f"  {name}, {way}:")
        for what, few, many in zip(("last ack", "answer"), small, large, strict=False):
            ratio = f"{many / few:.1f} times (at most {MOST}: {verdict(many <= MOST * few)})"
            print(f"    {what}: {few:.2f} s and {many:.2f} s, {ratio}")
        lease = "never missing" if small[3] and large[3] else "MISSING at times"
        print(f"    {small[2]} and {large[2]} outputs, and the lease was {lease}", flush=True)
