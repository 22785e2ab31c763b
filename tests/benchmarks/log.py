"""the log's size for a day of the example foundry, and the time to read a year of such days"""

from datetime import timedelta
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from time import perf_counter

from fabstaff.events.floor import AbsenceReported
from fabstaff.events.inputs import FabConfigured, MixChanged, RosterReplaced
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import MOVES, PLANS, Sender, log_key
from fabstaff.streams.client.fab_client import START, FabClient
from fabstaff.streams.client.reply import ReplyWaiter, sheet_diff_for
from fabstaff.streams.log.reading import read_log
from fabstaff_cli.example import foundry
from tests.benchmarks.feed import Feed
from tests.benchmarks.measure import fresh_server

DAYS, ABSENCES_A_DAY = 7, 10


def run():
    with TemporaryDirectory() as scratch, fresh_server() as (redis, services):
        foundry.write(Path(scratch))
        folder = FabFolder(Path(scratch))
        client = FabClient(redis, foundry.NAME, Sender("ana@example.com", "sign-in"))
        services.keep_running(foundry.NAME)
        entries = live_through_days(client, folder)
        year = FabClient(redis, "year")
        with redis.pipeline(transaction=False) as pipeline:
            for number in range(len(entries) * 365 // DAYS):
                position = f"{10**12 + number * DAYS * 86_400_000 // len(entries)}"
                pipeline.xadd(log_key("year"), entries[number % len(entries)][1], position)
            pipeline.execute()
        size = redis.memory_usage(log_key("year"), samples=0)
        print(f"  {len(entries) / DAYS:.0f} records a day, {size / 1e6:.1f} MB a year")
        who = folder.roster().operators[0].operator
        for query in {"limit": 20}, {"operator": who}, {}:
            started = perf_counter()
            found = read_log(year, **query)
            print(f"  {query}: {len(found):,} changes in {perf_counter() - started:.3f} s")


def live_through_days(client, folder):
    """The log's entries for some days, each with its moves, an export and absences."""
    fab, roster, random = folder.fab, folder.roster(), Random(1)
    feed, sent = Feed(folder), 0

    def send(*events):
        waiter = ReplyWaiter(client, PLANS, ["planner"])
        client.send(*events)
        sheet_diff_for(client, waiter.wait(events[-1].id, 120).data, START)

    client.send(MixChanged.of({"rows": folder.mix()}, "planning"))
    for ago in range(DAYS, -1, -1):
        day = foundry.START - timedelta(ago)
        while feed.first_day + timedelta(sent) < day:
            client.append([(MOVES, event) for event in feed.events(sent)])
            sent += 1
        send(
            RosterReplaced.of(roster, "hr"),
            FabConfigured.of(fab.model_copy(update={"start": day}), "clock"),
        )
        if ago == DAYS:
            loaded = client.redis.xrevrange(log_key(client.fab), count=1)[0][0]
            continue
        for person in random.sample(roster.operators, ABSENCES_A_DAY):
            absence = {"operator": person.operator, "from": day, "to": day + timedelta(1)}
            send(AbsenceReported.of(absence, "floor"))
    return client.redis.xrange(log_key(client.fab), b"(" + loaded)
