"""Servers that die, fill up, forget, and hand over."""

import json
import shutil
from contextlib import ExitStack

import pytest
from redis.exceptions import OutOfMemoryError

from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.runtime.processes import SERVICES
from tests.builders import write_paper_folder
from tests.harness.commands import (
    fabstaff_process,
    free_port,
)
from tests.harness.outputs import assignments_of, rebuild
from tests.harness.processes import ProcessSystem
from tests.harness.receiver import Receiver, webhooks
from tests.harness.servers import (
    PASSWORD,
    Node,
    Security,
    cluster,
    sentinels,
)
from tests.harness.waiting import eventually, quietly

pytestmark = pytest.mark.slow

DURABLE = "appendonly yes", "appendfsync always"


def alarms(capfd):
    logs = [json.loads(line) for line in capfd.readouterr().err.splitlines()]
    return [log["event"] for log in logs if log["level"] == "critical"]


def test_a_full_server_is_reported_and_nothing_is_lost(tmp_path):
    with Node(tmp_path).start() as node, ProcessSystem(node.redis, node.url) as system:
        system.start_paper()
        system.stop("planner")
        left = system.send("operator.left", {"operator": "op4"})
        node.redis.config_set("maxmemory", 1)
        system.start()
        assert "out of memory" in system.status()["problems"][0]
        assert "maxmemory" in system.run("roster", "leave", "op5", status=1)
        with pytest.raises(OutOfMemoryError):
            system.send("operator.left", {"operator": "op5"})
        node.redis.config_set("maxmemory", 0)
        assert system.answer("diffs", left)["version"] == 2
        assert (system.data("dead"), system.status()["problems"]) == ([], [])


def test_an_empty_server_raises_the_alarm_and_a_backup_mends_it(tmp_path, capfd):
    backup = tmp_path / "fab.jsonl.gz"
    with Node(tmp_path, 'save ""').start() as node, ProcessSystem(node.redis, node.url) as system:
        system.start_paper()
        system.answer("diffs", system.send("operator.left", {"operator": "op4"}))
        system.run("backup", backup)
        first_epoch = system.status()["epoch"]
        node.kill()
        node.start()
        eventually(lambda: all(map(system.works, SERVICES)))
        assert "because Redis came back empty" in system.status()["problems"][0]
        assert ["Redis came back empty" in alarm for alarm in alarms(capfd)] == [True] * 4

        left = system.send("operator.left", {"operator": "op5"})  # HR knows nothing of all this
        assert "1 event(s)" in system.run("restore", backup)
        diff = system.answer("diffs", left)
        assert (diff["version"], diff["previous_version"]) == (3, 2)
        assert [e["epoch"] == first_epoch for e in system.events("diffs")] == [True, True, False]
        assert rebuild(system.data("diffs")) == assignments_of(system.settle())
        assert system.status()["problems"] == []


def test_a_server_that_goes_back_in_time_begins_an_epoch(tmp_path, capfd, monkeypatch):
    with Node(tmp_path, *DURABLE).start() as node, Receiver() as receiver, ExitStack() as stack:
        monkeypatch.setenv("FABSTAFF_WEBHOOKS", webhooks(receiver.endpoint("shifts")))
        system = stack.enter_context(ProcessSystem(node.redis, node.url))
        system.start_paper()
        eventually(receiver.diffs)
        shutil.copytree(node.folder, tmp_path / "earlier")
        system.answer("diffs", system.send("operator.left", {"operator": "op4"}))
        eventually(lambda: len(receiver.diffs()) == 2)
        node.kill()
        shutil.rmtree(node.folder)
        (tmp_path / "earlier").rename(node.folder)
        node.start()

        eventually(lambda: len(receiver.diffs()) == 3)
        assert rebuild(receiver.diffs()[2:]) == assignments_of(system.data("plans")[0])
        assert "lost writes" in system.status()["warnings"][0]
        assert "lost writes" in alarms(capfd)[0]


@pytest.fixture
def security(tmp_path):
    return Security(tmp_path)


def test_tls_is_verified_and_no_message_shows_the_password(tmp_path, security):
    if not security.tls:
        pytest.skip("no redis-server with TLS on the PATH: Sentinel and Cluster run without it")
    with Node(tmp_path, security=security).start() as node:
        for url, complaint in [
            (node.url, "has no fab yet"),
            (node.url.partition("?")[0], "certificate verify failed"),
            (node.url.replace("s3cret", "s3cret2"), "refused"),
        ]:
            message = fabstaff_process("status", "--redis-url", url, status=1)
            assert complaint in message
            assert "s3cret" not in message


def test_the_services_and_commands_follow_a_sentinel_failover(tmp_path, security):
    with sentinels(tmp_path, security) as ((primary, *_), watchers):
        hosts = ",".join([f"127.0.0.1:{free_port()}", *(watcher.host for watcher in watchers)])
        url = f"{security.scheme}+sentinel://{security.login}{hosts}/fabs{security.query}"
        url += "&sentinel_password=s3cret%2Fp%40ss"
        with (
            RedisLocator(url).connect("test") as redis,
            ProcessSystem(redis, url, "test") as system,
        ):
            system.start()
            assert "13,200 above" in system.run("load", write_paper_folder(tmp_path / "paper"))
            system.stop("planner")
            queued = system.send("operator.left", {"operator": "op4"})
            assert redis.wait(2, 10_000) == 2
            primary.kill()
            system.start()

            eventually(quietly(lambda: redis.xlen(system.key("diffs")) == 2))
            assert queued in system.events("diffs")[1]["causes"]
            assert "Because op5 left" in system.run("roster", "leave", "op5")
            assert [plan["version"] for plan in system.data("plans")] == [1, 2, 3]
            assert rebuild(system.data("diffs")) == assignments_of(system.data("plans")[-1])


def test_a_cluster_holds_several_fabs_and_one_can_move_between_nodes(tmp_path, security):
    with cluster(tmp_path, security) as nodes, ExitStack() as stack:
        url, systems = nodes[0].url, []
        for name, node in zip(["b", "c", "a"], nodes, strict=True):  # slots 3300, 7365 and 15495
            redis = stack.enter_context(RedisLocator(url).connect(name))
            systems.append(system := stack.enter_context(ProcessSystem(redis, url, name)))
            system.start()
            eventually(lambda s=system: all(map(s.works, SERVICES)))
            system.run("load", write_paper_folder(tmp_path / name, name=name))
            assert node.redis.keys("*:plans") == [system.key("plans").encode()]
        assert "several fabs. Choose with --fab: a, b, c" in systems[0].run("show", status=1)

        move_slot(15495, source=nodes[2], target=nodes[0], others=[nodes[1]])
        for system, leaver in zip(systems, ["op1", "op2", "op3"], strict=True):
            said = system.run("roster", "leave", leaver, "--fab", system.name)
            assert f"Because {leaver} left" in said
            eventually(quietly(system.redis.ping))
            eventually(quietly(lambda s=system: s.redis.xlen(s.key("plans")) == 2))
            assert rebuild(system.data("diffs")) == assignments_of(system.data("plans")[-1])
        systems[2].run("backup", tmp_path / "a.gz", "--fab", "a")
        systems[2].run("restore", tmp_path / "a.gz", "--replace")
        assert "Plan 3" in systems[2].run("roster", "leave", "op4", "--fab", "a")


def move_slot(slot, source, target, others):
    def cluster_command(node, *arguments):
        return node.redis.execute_command("CLUSTER", *arguments)

    source_id, target_id = (cluster_command(node, "MYID") for node in (source, target))
    cluster_command(target, "SETSLOT", slot, "IMPORTING", source_id)
    cluster_command(source, "SETSLOT", slot, "MIGRATING", target_id)
    while keys := cluster_command(source, "GETKEYSINSLOT", slot, 2):
        source.redis.migrate("127.0.0.1", target.port, keys, 0, 5000, auth=PASSWORD)
    for node in target, source, *others:
        cluster_command(node, "SETSLOT", slot, "NODE", target_id)
