"""Servers that are set up to lose data, or that refuse commands."""

import json
import re
from contextlib import contextmanager

import pytest
from redis import Redis, ResponseError

from fabstaff import follow
from fabstaff.streams.admin.server import data_loss_risks
from fabstaff.streams.catalog import MOVES, lease_key
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.refusals import UnconfirmedError
from fabstaff.streams.runtime.lease import LEASE_SECONDS, Lease
from fabstaff_cli.runtime.processes import SERVICES
from tests.builders import write_paper_folder
from tests.datasets import ROOT
from tests.harness.commands import fabstaff, free_port
from tests.harness.floor import event, gateway
from tests.harness.in_process import InProcessSystem
from tests.harness.receiver import Receiver, webhooks
from tests.harness.servers import Node
from tests.harness.waiting import eventually, quietly

DURABLE = "appendonly yes"
NO_CONFIG = 'rename-command CONFIG ""'


@contextmanager
def served(folder, *settings, user=None):
    """A server of the test's own and a fab on it. The test's own client has every right."""
    with Node(folder, *settings).start() as node:
        url = url_for(node, user) if user else node.url
        with InProcessSystem(node.redis, url, "foundry") as system:
            yield node, system


def url_for(node, user):
    return f"redis://{user}:PASSWORD@{node.host}"


@pytest.mark.parametrize(
    ("settings", "named"),
    [
        ([DURABLE, "maxmemory 1gb", "maxmemory-policy allkeys-lru"], ["allkeys-lru"]),
        ([DURABLE, "maxmemory 1gb", "maxmemory-policy allkeys-lfu", NO_CONFIG], ["allkeys-lfu"]),
        ([DURABLE, "maxmemory-policy allkeys-lru"], []),  # without a limit nothing is evicted
        ([DURABLE, "maxmemory 1gb", "maxmemory-policy volatile-lru"], []),
        (['save ""'], ["no persistence"]),
        (["save 60 1"], []),
        ([NO_CONFIG], []),
        (['save ""', "user default on nopass ~* +@all -@dangerous"], []),
    ],
)
def test_settings_that_can_lose_data_are_named(tmp_path, settings, named):
    with Node(tmp_path, *settings).start() as node:
        risks = data_loss_risks(node.redis)
    assert len(risks) == len(named)
    assert all(words in risk for words, risk in zip(named, risks, strict=True))


def test_a_server_that_can_lose_data_fails_a_strict_status_and_is_logged(tmp_path, caplog):
    with served(tmp_path, 'save ""') as (node, system):
        system.start_paper()
        assert "no persistence" in system.run("status")
        assert system.command(["status", "--strict"]).returncode == 1
        assert caplog.text.count("no persistence") == len(SERVICES)
        node.redis.config_set("appendonly", "yes")
        assert system.command(["status", "--strict"]).returncode == 0


@pytest.mark.slow
@pytest.mark.parametrize(
    ("code", "refuse", "allow"),
    [
        ("READONLY", f"REPLICAOF 127.0.0.1 {free_port()}", "REPLICAOF NO ONE"),
        ("NOREPLICAS", "CONFIG SET min-replicas-to-write 1", "CONFIG SET min-replicas-to-write 0"),
        ("NOPERM", "ACL SETUSER app -@write", "ACL SETUSER app +@all"),
        ("NOPERM", "ACL SETUSER app -@scripting -@admin", "ACL SETUSER app +@all"),
    ],
    ids=["replica", "too few replicas", "no writes", "no scripts"],
)
def test_idle_services_that_are_refused_say_why_and_carry_on(tmp_path, caplog, code, refuse, allow):
    with served(tmp_path, DURABLE, "user app on >PASSWORD ~* +@all", user="app") as (node, system):
        system.start_paper()
        node.redis.execute_command(*refuse.split())
        system.until(lambda: not node.redis.exists(*(system.key(f"lease:{s}") for s in SERVICES)))

        for url in system.url, node.url:  # as the services' user, and as an administrator
            said = system.command(["status", "--redis-url", url])
            assert (said.returncode, code in said.stdout) == (1, True), said.stdout
            assert "fabstaff up" not in said.stdout
        for service in SERVICES:
            assert re.search(f"starting over.*{code}.*{service}", caplog.text)

        node.redis.execute_command(*allow.split())
        assert "Because op4 left" in system.run("roster", "leave", "op4")
        assert system.until(lambda: system.status()["healthy"])


@pytest.mark.slow
@pytest.mark.parametrize("command", ["XACK", "XREADGROUP"])
def test_one_missing_right_is_named_and_no_commit_is_cut_short(tmp_path, command):
    with served(tmp_path, DURABLE, "user app on >PASSWORD ~* +@all", user="app") as (node, system):
        system.start_paper()
        node.redis.execute_command("ACL", "SETUSER", "app", f"-{command}")
        left = system.send("operator.left", {"operator": "op4"})
        system.until(lambda: f"{command} (NOPERM)" in " ".join(system.status()["problems"]))
        assert len(system.data("plans")) == 1

        node.redis.execute_command("ACL", "SETUSER", "app", "+@all")
        assert system.answer("plans", left)["version"] == 2
        assert system.until(lambda: system.status()["healthy"])
        assert system.data("dead") == []


@pytest.mark.slow
def test_services_that_may_run_no_script_are_not_taken_for_stopped_by_another_user(tmp_path):
    users = [f"user {name} on >PASSWORD ~* +@all -@admin" for name in ("app", "other")]
    with served(tmp_path, DURABLE, *users, user="app") as (node, system):
        system.start_paper()
        node.redis.execute_command("ACL", "SETUSER", "app", "-@scripting")
        with Redis.from_url(url_for(node, "other")) as redis:
            other = FabClient(redis, "foundry")
            system.until(lambda: all(other.status_of(service) is None for service in SERVICES))
            system.until(lambda: all("(NOPERM)" in other.health_problem(s) for s in SERVICES))
            assert 0 < redis.ttl(system.key("refusal:planner")) <= LEASE_SECONDS

            node.redis.execute_command("ACL", "SETUSER", "app", "+@scripting")
            system.until(lambda: not any(map(other.health_problem, SERVICES)))


def test_a_user_who_cannot_make_a_lease_expire_leaves_none(tmp_path):
    with (
        Node(tmp_path, "user app on >PASSWORD ~* +@all -expire").start() as node,
        Redis.from_url(url_for(node, "app")) as redis,
    ):
        with pytest.raises(ResponseError):
            Lease(redis, "foundry", "planner", "first").take()
        assert not redis.exists(lease_key("foundry", "planner"))


def test_a_replica_can_be_read_but_not_written(tmp_path):
    with served(tmp_path, DURABLE, "repl-diskless-sync-delay 0") as (primary, system):
        system.start_paper()
        with Node(tmp_path, DURABLE, f"replicaof 127.0.0.1 {primary.port}").start() as replica:
            system.until(lambda: replica.follows(primary))
            assert "READONLY" in system.run("status", "--redis-url", replica.url)
            leave = "roster", "leave", "op4", "--redis-url", replica.url
            assert "Connect to the primary" in system.run(*leave, status=1)
            replica.redis.replicaof("127.0.0.1", free_port())
            said = system.command(["status", "--json", "--redis-url", replica.url])
            assert "READONLY" in json.loads(said.stdout)["problems"][0]


def test_a_write_is_confirmed_only_once_a_replica_has_it(tmp_path):
    with (
        Node(tmp_path, "repl-diskless-sync-delay 0").start() as primary,
        RedisLocator(primary.url, wait_for_replica=True).connect("fab", timeout=4) as redis,
    ):
        client = FabClient(redis, "fab")
        with pytest.raises(UnconfirmedError, match="0 of 1 replica"):
            client.send_encoded(MOVES, b"{}")
        with Node(tmp_path, f"replicaof 127.0.0.1 {primary.port}").start() as replica:
            eventually(lambda: replica.follows(primary))
            positions = eventually(quietly(lambda: client.append([(MOVES, b"1"), (MOVES, b"2")])))
            assert [entry[0] for entry in replica.redis.xrange(MOVES.key("fab"))][-2:] == positions


@pytest.mark.slow
def test_the_documented_rights_are_enough_for_each_part(tmp_path, monkeypatch):
    rules = re.search("```acl\n(.*?)```", (ROOT / "docs/redis.md").read_text(), re.DOTALL)[1]
    with served(tmp_path, DURABLE, user="service") as (node, system), Receiver() as receiver:
        for rule in rules.splitlines():
            node.redis.execute_command(*rule.split())
        monkeypatch.setenv("FABSTAFF_WEBHOOKS", webhooks(receiver.endpoint("shifts")))
        system.start()

        def run(*arguments):
            with system.clock.running():
                return fabstaff(*arguments, FABSTAFF_REDIS_URL=url_for(node, "commands"))

        run("load", write_paper_folder(tmp_path / "paper", name="foundry"))
        with Redis.from_url(url_for(node, "feed")) as feed:
            feed.xadd(system.key("roster"), {"__data__": "no event"})
        system.until(lambda: system.data("dead"))
        run("roster", "leave", "op4")
        system.until(lambda: len(receiver.diffs()) == 2)
        backup = tmp_path / "backup.gz"
        for command in "status", "show", "dead discard --all", "webhook reset shifts":
            run(*command.split())
        run("backup", backup)
        run("restore", backup, "--replace")

        with (
            gateway(system, FABSTAFF_REDIS_URL=url_for(node, "gateway")) as http,
            system.clock.running(),
        ):
            for route in "/healthz", "/api/status", "/api/plan", "/api/sheet", "/api/diffs":
                assert http.get(route).status_code == 200
            leavers = [event("operator.left", {"operator": name}) for name in ("op5", "nobody")]
            assert http.post("/api/events?wait=true", json=leavers[0]).json()["effect"]
            assert http.post("/api/events", json=leavers[1]).status_code == 422
        assert next(follow(url_for(node, "subscriber"), "foundry")).is_snapshot

        system.stop("planner")
        refused = {(each["username"], each["object"]) for each in node.redis.acl_log(1000)}
        assert {
            what for _, what in refused if not what.startswith(("client|", "cluster|"))
        } == set()
