"""Driving a fab from outside, with plain JSON and the command line, as its users do."""

import json
from abc import ABC, abstractmethod
from functools import partial

from fabstaff_cli.runtime.processes import SERVICES
from fabstaff_pytest.system import cloud_event
from tests.builders import PAPER_HOURS, PAPER_QUALIFICATIONS, paper_demand, settings_of
from tests.harness.commands import output_of
from tests.harness.waiting import eventually

STREAMS = {"fab": "config", "moves": "moves", "forecast": "forecasts", "call": "calls"}
STREAMS |= dict.fromkeys(["mix", "demand", "model"], "mix") | {"swap": "calls"}


class System(ABC):
    """One fab on a real server. Subclasses decide where its services and commands run."""

    def __init__(self, redis, url, name):
        self.redis, self.url, self.name = redis, url, name

    @abstractmethod
    def start(self, *names):
        """Start these services, or all of them, unless they are running."""

    @abstractmethod
    def stop(self, name): ...

    @abstractmethod
    def kill(self, name): ...

    @abstractmethod
    def command(self, arguments):
        """Run a command against this server, and give its CompletedProcess."""

    def until(self, condition):
        """Let the services work until a condition holds, and give its result."""
        return eventually(condition)

    def key(self, stream):
        return f"fabstaff:{{{self.name}}}:{stream}"

    def run(self, *arguments, status=0):
        """Run a command. Returns its stdout, or its stderr if it is meant to fail."""
        return output_of(self.command(arguments), status)

    def status(self):
        done = self.command(["status", "--json", "--fab", self.name])
        assert done.stdout, done.stderr
        status = json.loads(done.stdout)
        assert done.returncode == (0 if status["healthy"] else 1)
        return status

    def send(self, kind, data, event_id=None):
        event = cloud_event(kind, data) | ({"id": event_id} if event_id else {})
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
        self.until(lambda: self.data("diffs") and self.data("sheets"))
        # A service says that it has stopped waiting a moment after it has published.
        leases = [self.key(f"lease:{name}") for name in SERVICES]
        self.until(lambda: not any(self.redis.hget(lease, "status") for lease in leases))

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

        return self.until(named)[0]

    def has_acked(self, stream):
        """Whether every group has acked all of a stream."""
        groups = self.redis.exists(key := self.key(stream)) and self.redis.xinfo_groups(key)
        return groups and all(group["lag"] == group["pending"] == 0 for group in groups)

    def drain(self, *streams):
        """Wait until every group has acked all of these streams, one after the other."""
        for stream in streams:
            self.until(partial(self.has_acked, stream))
