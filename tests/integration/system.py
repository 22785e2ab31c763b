"""Driving the system from outside, with plain JSON and the command line, as its users do."""

import json
import os
import socket
import subprocess
import sys
import time
from dataclasses import dataclass
from datetime import UTC, datetime
from uuid import uuid4

from redis import Redis

from fabstaff_cli.runtime.processes import SERVICES, Services, stop
from tests.builders import PAPER_HOURS, PAPER_QUALIFICATIONS, paper_demand, settings_of

COMMAND = [sys.executable, "-m", "fabstaff_cli"]
ENV = {name: value for name, value in os.environ.items() if not name.startswith("FABSTAFF_")}
STREAMS = {"fab": "config", "moves": "moves", "forecast": "forecasts", "call": "calls"}
STREAMS |= dict.fromkeys(["mix", "demand", "model"], "mix")


def eventually(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"still false after {seconds} s"
        time.sleep(0.05)
    return result


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def fabstaff(*arguments, status=0, **env):
    """Run a command. Returns its stdout, or its stderr if it is meant to fail."""
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)], env=ENV | env, capture_output=True, text=True, timeout=300
    )
    assert done.returncode == status, done.stderr
    assert "Traceback" not in done.stderr
    return done.stderr if status else done.stdout


def assignments_of(plan):
    return {post["operator"]: post["work_center"] for post in plan["assignments"]}


def rebuild(diffs, key=lambda change: change["operator"]):
    posts, version = {}, None
    for diff in diffs:
        assert diff["previous_version"] == version
        version = diff["version"]
        for change in diff["changes"]:
            assert posts.get(key(change)) == change["from"]
            posts[key(change)] = change["to"]
    return {operator: center for operator, center in posts.items() if center}


def duties_of(sheet):
    return {
        (each["operator"], shift["day"], shift["shift"]): cover["work_center"]
        for shift in sheet["shifts"]
        for cover in shift["work_centers"]
        for each in cover["working"] + cover["calls"]
    }


def rebuild_sheet(diffs):
    return rebuild(diffs, key=lambda change: (change["operator"], change["day"], change["shift"]))


@dataclass
class System:
    redis: Redis
    url: str
    services: Services
    name: str

    def key(self, stream):
        return f"fabstaff:{{{self.name}}}:{stream}"

    def start(self, *names):
        self.services.keep_running(self.name, names or SERVICES)

    def kill(self, name):
        process = self.services.processes.pop((self.name, name))
        process.kill()
        process.wait()

    def stop(self, name):
        stop([self.services.processes.pop((self.name, name))])

    def process(self, name):
        return self.services.processes[self.name, name]

    def works(self, name, process=None):
        """Whether this process, and no other copy, has the service's lease."""
        holder = self.redis.hget(self.key(f"lease:{name}"), "holder") or b""
        return f":{(process or self.process(name)).pid}:" in holder.decode()

    def status(self):
        command = [*COMMAND, "status", "--json", "--fab", self.name, "--redis-url", self.url]
        done = subprocess.run(command, env=ENV, capture_output=True, text=True, timeout=60)
        assert done.stdout, done.stderr
        status = json.loads(done.stdout)
        assert done.returncode == (0 if status["healthy"] else 1)
        return status

    def run(self, *arguments, status=0):
        return fabstaff(*arguments, status=status, FABSTAFF_REDIS_URL=self.url)

    def send(self, kind, data, event_id=None):
        event = {
            "specversion": "1.0",
            "id": event_id or str(uuid4()),
            "source": "test",
            "type": f"fabstaff.{kind}",
            "time": datetime.now(UTC).isoformat(),
            "data": data,
        }
        stream = STREAMS.get(kind.split(".")[0], "roster")
        self.redis.xadd(self.key(stream), {"__data__": json.dumps(event, default=str)})
        return event["id"]

    def configure(self, centers=PAPER_HOURS, **settings):
        return self.send("fab.configured", settings_of(centers, name=self.name, **settings))

    def send_paper_roster(self):
        people = [
            {"operator": o, "qualified": q.split("|")} for o, q in PAPER_QUALIFICATIONS.items()
        ]
        return self.send("roster.replaced", {"operators": people})

    def start_paper(self):
        self.configure()
        self.send("demand.supplied", {"rows": paper_demand()})
        self.send_paper_roster()
        self.start()
        eventually(lambda: self.data("diffs") and self.data("sheets"))

    def settle(self):
        """Wait until all input has become diffs, and give the plan."""
        plan = self.answer("plans", self.send("mix.changed", []))
        self.drain("config", "moves", "mix", "roster", "forecasts", "plans")
        return plan

    def sheet(self):
        return json.loads(self.redis.hget(self.key("current"), "sheet") or '{"plan_version": 0}')

    def events(self, stream):
        return [
            json.loads(fields[b"__data__"]) for _, fields in self.redis.xrange(self.key(stream))
        ]

    def data(self, stream):
        return [event["data"] for event in self.events(stream)]

    def answer(self, stream, cause):
        """The data of the output that an event leads to."""

        def named():
            return [e["data"] for e in self.events(stream) if cause in e.get("causes", "").split()]

        return eventually(named)[0]

    def drain(self, *streams):
        """Wait until every group has acked all of these streams, one after the other."""

        def acked(key):
            groups = self.redis.xinfo_groups(key)
            return groups and all(group["lag"] == group["pending"] == 0 for group in groups)

        for stream in streams:
            eventually(lambda key=self.key(stream): self.redis.exists(key) and acked(key))  # noqa: B008
