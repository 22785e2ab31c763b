"""Faults at random moments during a load and a run of roster changes, and what must hold after."""

import os
import subprocess
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, count, cycle
from random import Random
from threading import Event
from time import sleep
from unittest.mock import patch

import fabstaff
from fabstaff.files.folder import FabFolder
from fabstaff_cli.example import foundry
from fabstaff_cli.runtime.processes import SERVICES
from tests.harness.commands import COMMAND, ENV
from tests.harness.outputs import assignments_of, duties_of, rebuild, rebuild_sheet
from tests.harness.processes import ProcessSystem
from tests.harness.receiver import Receiver, webhooks
from tests.harness.servers import Node
from tests.harness.waiting import eventually, quietly


def run_chaos_test(folder, seed, kills):
    """Kill the services this often in all, check the outcome, and count what happened."""
    whole, half = folder / "whole", folder / "half"
    for each in whole, half:
        each.mkdir()
        foundry.write(each)
    lines = (half / "moves.csv").read_text().splitlines(keepends=True)
    (half / "moves.csv").write_text("".join(lines[: len(lines) // 2]))
    with (
        ThreadPoolExecutor(
            len(SERVICES) + 1
        ) as pool,  # a child stops with the thread that began it
        Node(folder, "appendonly yes", "appendfsync always", 'save ""') as node,
        Receiver() as receiver,
        patch.dict(os.environ, FABSTAFF_WEBHOOKS=webhooks(receiver.endpoint("shifts"))),
        ProcessSystem(node.redis, node.url, foundry.NAME, "error") as system,
    ):
        chaos = _Chaos(system, node, seed, kills, FabFolder(whole))
        chaos.inject_faults(pool, half)
        plan = system.settle()

        assert system.data("forecasts")[-1] == fabstaff.forecast(whole).model_dump(mode="json")
        assert [p["version"] for p in system.data("plans")] == [*range(1, plan["version"] + 1)]
        assert rebuild(system.data("diffs")) == assignments_of(plan)
        eventually(lambda: receiver.diffs()[-1]["version"] == system.data("diffs")[-1]["version"])
        assert rebuild(receiver.diffs()) == assignments_of(plan)
        assert {
            each["operator"] for each in plan["assignments"] + plan["unassigned"]
        } == chaos.staff
        eventually(lambda: system.sheet()["plan_version"] == plan["version"])
        assert rebuild_sheet(system.data("sheets")) == duties_of(system.sheet())
        assert system.data("dead") == []
        assert len({event["epoch"] for event in system.events("plans")}) == 1
        assert system.status()["problems"] == []
        return chaos.counts + Counter(plans=plan["version"], diffs=len(system.data("diffs")))


class _Chaos:
    def __init__(self, system, node, seed, kills, folder):
        self._system, self._node, self._seed, self._kills = system, node, seed, kills
        self._folder, self._over = folder, Event()
        self.staff = {person.operator for person in folder.roster().operators}
        self.counts = Counter()

    def inject_faults(self, pool, first_load):
        self._system.start()
        sleep(2)  # the services start before their server does
        self._node.start()
        killers = [pool.submit(self._kill, name) for name in SERVICES]
        server_faults = pool.submit(self._inject_server_faults)
        try:
            self._load(first_load)
            self._feed(lambda: all(killer.done() for killer in killers))
        finally:
            self._over.set()
            for each in server_faults, *killers:
                each.result()

    def _kill(self, name):
        random = Random(f"{self._seed} {name}")
        for _ in range(-(-self._kills // len(SERVICES))):
            eventually(quietly(lambda: self._over.is_set() or self._system.works(name)))
            if self._over.wait(random.uniform(0, 2.5)):
                return
            self._system.kill(name)
            self._system.start(name)
            self.counts[f"{name} killed"] += 1

    def _inject_server_faults(self):
        random, redis = Random(self._seed), self._node.redis
        for fault in cycle(random.sample(["server killed", "connections cut", "memory full"], 3)):
            if self._over.wait(random.uniform(2, 8)):
                return
            if fault == "server killed":
                self._node.kill()
                sleep(random.uniform(0, 1.5))
                self._node.start()
            elif fault == "connections cut":
                redis.client_kill_filter(_type="normal")
            else:  # at times only just, so that small writes pass and large ones fail
                used = eventually(quietly(lambda: redis.info("memory")))["used_memory"]
                eventually(
                    quietly(lambda u=used: redis.config_set("maxmemory", random.choice([1, u])))
                )
                sleep(random.uniform(0.5, 2))
                eventually(quietly(lambda: redis.config_set("maxmemory", 0)))
            self.counts[fault] += 1

    def _load(self, folder):
        command = [*COMMAND, "load", folder, "--redis-url", self._node.url]
        while (done := subprocess.run(command, env=ENV, capture_output=True, text=True)).returncode:
            assert "Traceback" not in done.stderr, done.stderr
            self.counts["load run again"] += 1
            assert self.counts["load run again"] < 20, done.stderr

    def _feed(self, is_over):
        """Moves come in bursts, so that there are forecasts in between. They overlap the load's."""
        random, moves = Random(self._seed), list(chain.from_iterable(self._folder.moves()))
        events = [moves[first : first + 50] for first in range(0, len(moves), 50)]
        burst = len(events) // self._kills + 1
        for turn in count():
            if turn % 40 == 0 or is_over():
                for _ in range(min(len(events), len(events) if is_over() else burst)):
                    self._send("moves.completed", {"moves": events.pop()}, f"mes-{len(events)}")
            self._send(*self._roster_change(random, turn), f"hr-{turn}")
            self.counts["roster changes"] += 1
            if is_over() and not events:
                return
            sleep(random.uniform(0, 0.1))

    def _roster_change(self, random, turn):
        fab, someone = self._folder.fab, random.choice(sorted(self.staff))
        center, crew = random.choice(fab.center_ids), random.choice(list(fab.shifts.crews))
        if random.random() < 0.3:
            return "operator.crew_changed", {"operator": someone, "crew": crew}
        if len(self.staff) > random.randrange(30, 50):
            self.staff.remove(someone)
            return "operator.left", {"operator": someone}
        self.staff.add(f"new{turn}")
        return "operator.joined", {"operator": f"new{turn}", "qualified": [center], "crew": crew}

    def _send(self, kind, data, event_id):
        """As a sender should: again and again, under one id, until Redis has confirmed it."""
        eventually(quietly(lambda: self._system.send(kind, data, event_id)))
