"""memory over a year of mix-shift's daily moves, with roster changes and forecasts as it goes"""

import os
import sys
from datetime import timedelta
from time import monotonic, sleep
from unittest.mock import patch

import pytest

from fabstaff.events.inputs import (
    FabConfigured,
    MixChanged,
    OperatorJoined,
    OperatorLeft,
    RosterReplaced,
)
from fabstaff.files.folder import FabFolder
from fabstaff.streams.admin.retention import Retention
from fabstaff.streams.catalog import MOVES, PLANS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.client.reply import ReplyWaiter
from fabstaff_cli.runtime.processes import SERVICES
from tests.benchmarks.feed import Feed
from tests.benchmarks.measure import fresh_server, processes_of, verdict
from tests.benchmarks.memory import true_peaks
from tests.datasets import dataset

DAYS, STRIDE = 364, 2  # the calendar moves on by `STRIDE` days at a time
SECONDS_A_DAY = 2  # retention is scaled to match
PERIODS = [(0, 14), (14, 70), (70, 140), (140, 210), (210, 280), (280, 364)]
LEVEL = 1.1
MOST_MB = 300


def run():
    if sys.platform != "linux":
        pytest.skip("peak memory is read from /proc")
    folder = FabFolder(dataset("mix-shift"))
    feed, scale = Feed(folder), SECONDS_A_DAY / 86_400
    retention = {
        "FABSTAFF_RETENTION_DAYS": str(Retention.records.days * scale),
        "FABSTAFF_BULK_RETENTION_DAYS": str(Retention.bulk.days * scale),
    }
    with patch.dict(os.environ, retention), fresh_server() as (redis, services):
        services.keep_running(feed.fab.name)
        sizes, started = {}, monotonic()
        for day in live_through_a_year(FabClient(redis, feed.fab.name), feed, folder):
            resident = [process.memory_info().rss for process in processes_of(services).values()]
            sizes[day] = [size / 1e6 for size in (*resident, redis.info("memory")["used_memory"])]
            sleep(max(0, started + day * SECONDS_A_DAY - monotonic()))
        pace = (monotonic() - started) / DAYS
        highest = true_peaks(services)

    def peaks(first, last):
        within = [row for day, row in sizes.items() if first < day <= last]
        return [max(column) for column in zip(*within, strict=True)]

    print("  most MB in days" + "".join(f"{name:>11}" for name in (*SERVICES, "Redis")))
    for first, last in PERIODS:
        print(f"  {first + 1:8} to {last:3}" + "".join(f"{mb:11.0f}" for mb in peaks(first, last)))
    growth = [late / mid for late, mid in zip(peaks(280, 364), peaks(140, 210), strict=True)]
    ratios = "".join(f"{ratio:11.2f}" for ratio in growth)
    print(f"  last / 141-210 {ratios} (at most {LEVEL}: {verdict(max(growth) <= LEVEL)})")
    marks = "".join(f"{mb:11.0f}" for mb in highest.values())
    met = verdict(max(highest.values()) < MOST_MB)
    print(f"  true peak      {marks}{'':11} (under {MOST_MB}: {met})")
    print(f"  a day took {pace:.2f} s, and retention was set for {SECONDS_A_DAY}")


def live_through_a_year(client, feed, folder):
    """Yields the number of each day that has got its plan."""
    people, mix = list(folder.roster().operators), folder.mix()
    client.send(RosterReplaced.of(folder.roster(), "hr"))
    for day in range(STRIDE, DAYS + 1, STRIDE):
        today = feed.first_day + timedelta(day)
        for closed in range(day - STRIDE, day):
            for event in feed.events(closed):
                client.send_encoded(MOVES, event)
            leaver = people.pop(0)
            people.append(leaver.model_copy(update={"operator": f"new{closed}"}))
            client.send(OperatorLeft.of({"operator": leaver.operator}, "hr"))
            client.send(OperatorJoined.of(people[-1], "hr"))
        rates = [mix[day % len(mix)].model_copy(update={"since": today})]
        settings = FabConfigured.of(feed.fab.model_copy(update={"start": today}), "clock")
        plans = ReplyWaiter(client, PLANS, ["estimator", "planner"])
        client.send(MixChanged.of({"rows": rates}, "planning"), settings)
        while plans.wait(settings.id, timeout=600).data.start != today:
            pass
        yield day
