"""Faults at random moments, during a load and then every type of event."""

import json
import os
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import cycle
from pkgutil import resolve_name
from random import Random
from threading import Event, Lock
from time import monotonic, sleep
from unittest.mock import patch

from fabstaff.streams.catalog import FORECASTS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.example import foundry
from fabstaff_cli.runtime.processes import SERVICES
from tests.harness.chaos_events import Script, write_folders
from tests.harness.chaos_oracle import Oracle
from tests.harness.chaos_receiver import TableReceiver
from tests.harness.chaos_servers import SET_UPS
from tests.harness.commands import COMMAND, ENV
from tests.harness.outputs import assignments_of
from tests.harness.processes import ProcessSystem
from tests.harness.receiver import webhooks
from tests.harness.waiting import eventually, quietly


def run_chaos_test(folder, set_up, seed, kills):
    """Kill the services this often in all, check the outcome, and count what happened."""
    whole, half = write_folders(folder)
    with (
        ThreadPoolExecutor(len(SERVICES) + 1) as pool,  # a child ends with the thread that began it
        SET_UPS[set_up](folder, foundry.NAME) as servers,
        TableReceiver() as receiver,
        patch.dict(
            os.environ,
            FABSTAFF_WEBHOOKS=webhooks(receiver.endpoint("shifts")),
            FABSTAFF_WAIT_FOR_REPLICA=str(servers.has_replicas),
        ),
        RedisLocator(servers.url, servers.has_replicas).connect(foundry.NAME) as redis,
        ProcessSystem(redis, servers.url, foundry.NAME, "error") as system,
    ):
        script, oracle = Script(whole, seed), Oracle(whole)
        chaos = _Chaos(system, servers, oracle, seed)
        chaos.inject_faults(pool, kills, half, script)

        plan = oracle.check(system)
        eventually(lambda: receiver.table == assignments_of(plan))
        epochs = {event["epoch"] for event in system.events("plans")}
        assert servers.has_replicas or (len(epochs), receiver.conflicts) == (1, 0)
        assert system.status()["problems"] == []
        outputs = {
            name: redis.xlen(system.key(name)) for name in ("plans", "diffs", "sheets", "dead")
        }
        outputs |= {"epochs": len(epochs), "webhooks answered 409": receiver.conflicts}
        return chaos.counts + Counter(outputs) + Counter(event.type for event in oracle.events)


class _Chaos:
    def __init__(self, system, servers, oracle, seed):
        self._system, self._servers, self._oracle = system, servers, oracle
        self._client = FabClient(system.redis, system.name)
        self._seed, self._over, self._server_fault = seed, Event(), Lock()
        self._feeding, self.counts = Event(), Counter()

    def inject_faults(self, pool, kills, first_load, script):
        self._system.start()
        if not self._servers.has_replicas:
            self._servers.restart(after=2)  # the services start before their server does
        killers = [
            pool.submit(self._kill, name, len(range(index, kills, len(SERVICES))))
            for index, name in enumerate(SERVICES)
        ]
        server_faults = pool.submit(self._inject_server_faults)

        def is_over():
            has_had_all = all(self.counts[fault] for fault in self._servers.faults)
            return server_faults.done() or (has_had_all and all(each.done() for each in killers))

        try:
            eventually(lambda: self._load(first_load))
            eventually(quietly(lambda: self._system.sheet()["plan_version"]))
            self._feeding.set()
            self._feed(script, is_over)
        finally:
            self._over.set()
            self._feeding.set()
            for each in server_faults, *killers:
                each.result()

    def _kill(self, name, times):
        random, system = Random(f"{self._seed} {name}"), self._system
        for _ in range(times):
            eventually(quietly(lambda: self._over.is_set() or system.works(name)))
            if random.random() < 0.25:  # or most services would die before their first output
                self._let_publish(name, seconds=4)
            if self._over.wait(random.expovariate(2)):
                return
            eventually(quietly(lambda: self._may_die(name)))
            system.kill(name)
            if random.random() < 0.9:  # to save the wait until it expires
                quietly(lambda: system.redis.delete(system.key(f"lease:{name}")))()
            system.start(name)
            self.counts[f"{name} killed"] += 1
            self._feeding.wait()  # or the kills of a short run would be used up between events

    def _let_publish(self, name, seconds):
        end = quietly(partial(self._client.end_of, resolve_name(SERVICES[name]).output))
        before, deadline = end(), monotonic() + seconds
        eventually(lambda: end() != before or monotonic() > deadline)

    def _may_die(self, name):
        """A service that dies three times while it recovers one entry rightly blames the entry."""
        stored = self._system.redis.hget(self._system.key(f"state:{name}"), "suspect")
        suspect = json.loads(stored or "null")
        return not suspect or suspect["tries"] < 2

    def _inject_server_faults(self):
        random, faults = Random(self._seed), self._servers.faults
        for name in cycle(random.sample(list(faults), len(faults))):
            if self._over.wait(random.uniform(*self._servers.seconds_between_faults)):
                return
            with self._server_fault:
                faults[name](random)
            self.counts[name] += 1
            self._feeding.wait()  # each fault makes the load begin again

    def _load(self, folder):
        env = ENV | {"FABSTAFF_WAIT_FOR_REPLICA": str(self._servers.has_replicas)}
        command = [*COMMAND, "load", folder, "--redis-url", self._servers.url]
        done = subprocess.run(command, env=env, capture_output=True, text=True)
        assert "Traceback" not in done.stderr, done.stderr
        self.counts["loads"] += 1
        return done.returncode == 0

    def _feed(self, script, is_over):
        """Send at least one whole round of the script."""
        random, day = Random(self._seed), script.today
        for event in script.events():
            if day == script.today:
                self._send(event)
            else:
                self._begin_day(event)
            day = script.today
            self._oracle.expect(event)
            if random.random() < 0.15:
                self._send(random.choice(self._oracle.events[-random.choice([3, 300]) :]))
                self.counts["repeats"] += 1
            if script.rounds and is_over():
                break
            sleep(random.uniform(0, 0.3))
        for event in script.remaining_moves():
            self._send(event)
            self._oracle.expect(event)

    def _begin_day(self, settings):
        """Streams are read in any order, and what an event does depends on the day."""
        with self._server_fault:  # a failover could undo the acks that are waited for
            self._feeding.clear()
            for stream in "roster", "calls":
                eventually(quietly(partial(self._system.has_acked, stream)))
            self._send(settings)
            eventually(quietly(partial(self._system.has_acked, "config")))
            # No plan comes without this forecast, and the estimator seldom lives long enough.
            newest = partial(self._client.latest, FORECASTS)
            eventually(quietly(lambda: newest().data.start == settings.data.start))
            self._send(settings)  # once this is confirmed, the replicas have those acks too
            self._feeding.set()

    def _send(self, event):
        """As a sender should: again and again, under one id, until Redis has confirmed it."""

        def is_confirmed():
            self.counts["tries to send"] += 1
            self._client.send(event)
            return True

        eventually(quietly(is_confirmed))
