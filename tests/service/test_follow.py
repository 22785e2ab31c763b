"""`fabstaff.follow`, the client for Python subscribers."""

import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest
from redis import exceptions

import fabstaff
from fabstaff.streams.connection import RedisLocator
from tests.datasets import ROOT
from tests.harness.commands import free_port
from tests.harness.in_process import InProcessSystem
from tests.harness.outputs import assignments_of
from tests.harness.servers import Node, cluster, sentinels
from tests.harness.waiting import LIMIT_SECONDS, eventually, quietly


class Subscriber:
    def __init__(self, system):
        self.system, self.table, self.position = system, {}, None

    def apply(self, update):
        """Apply an update, and give its kind and version."""
        if update.is_snapshot:
            self.table.clear()
        for change in update.diff.changes:
            assert self.table.pop(change.operator, None) == change.origin
            self.table |= {change.operator: change.to} if change.to else {}
        self.position = update.position
        return f"{'snapshot' if update.is_snapshot else 'diff'} {update.diff.version}"

    def catch_up(self):
        updates = fabstaff.follow(self.system.url, self.system.name, after=self.position, timeout=0)
        steps = list(map(self.apply, updates))
        assert self.table == assignments_of(self.system.data("plans")[-1])
        return steps


def leave(system, *leavers):
    for leaver in leavers:
        system.answer("diffs", system.send("operator.left", {"operator": leaver}))


def test_it_joins_late_resumes_and_starts_again_after_any_gap(system, tmp_path):
    subscriber, diffs = Subscriber(system), system.key("diffs")
    assert list(fabstaff.follow(system.url, system.name, timeout=0)) == []
    system.start_paper()
    leave(system, "op1")
    assert (subscriber.catch_up(), subscriber.catch_up()) == (["snapshot 2"], [])
    system.run("backup", tmp_path / "backup.gz")

    leave(system, "op2", "op3")
    assert subscriber.catch_up() == ["diff 3", "diff 4"]
    system.redis.xadd(diffs, {"__data__": '{"from": "another writer"}'})
    assert subscriber.catch_up() == []
    leave(system, "op4")
    assert subscriber.catch_up() == ["snapshot 5"]

    for kept, leavers, version in (1, ["op5", "op6"], 7), (0, ["op7"], 8):
        leave(system, *leavers)
        system.redis.xtrim(diffs, maxlen=kept, approximate=False)
        assert subscriber.catch_up() == [f"snapshot {version}"]

    system.run("restore", tmp_path / "backup.gz", "--replace")
    assert subscriber.catch_up() == ["snapshot 2"]
    leave(system, "op8")
    assert subscriber.catch_up() == ["diff 3"]


def test_lost_writes_are_noticed_though_no_service_begins_an_epoch(system):
    system.start_paper()
    earlier = {key: system.redis.dump(key) for key in map(system.key, ["current", "diffs"])}
    leave(system, "op1")
    system.stop("notifier")
    with closing(fabstaff.follow(system.url, system.name)) as updates:
        lost = next(updates)
        for key, dump in earlier.items():
            system.redis.restore(key, 0, dump, replace=True)
        fresh = next(updates)
    assert (lost.diff.version, fresh.diff.version) == (2, 1)
    assert fresh.is_snapshot
    assert fresh.epoch == lost.epoch


def test_the_documented_example_runs_with_the_documented_rights_and_no_solver(system):
    system.name = "foundry"  # an access list's pattern cannot hold a space
    page = (ROOT / "docs/subscribing.md").read_text()
    example = re.search(r"```python\n(.*?)```", page, re.DOTALL)[1]
    url = system.url.replace("//", "//subscriber:PASSWORD@")
    example = example.replace("redis://127.0.0.1:6395", url)
    example += "import sys; print(table, {'ortools', 'faststream', 'numpy'} & set(sys.modules))"
    system.start_paper()
    rule = re.search("ACL SETUSER subscriber.*", (ROOT / "docs/redis.md").read_text())[0]
    system.redis.execute_command(*rule.split())
    try:
        done = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True)
        table = dict(sorted(assignments_of(system.data("plans")[-1]).items()))
        assert (done.stdout, done.stderr) == (f"{table} set()\n", "")

        with pytest.raises(exceptions.AuthenticationError):
            next(fabstaff.follow(url.replace("PASSWORD", "wrong"), system.name))
        system.redis.execute_command("ACL", "SETUSER", "subscriber", "-hmget")
        with pytest.raises(exceptions.NoPermissionError):
            next(fabstaff.follow(url, system.name))
    finally:
        system.redis.acl_deluser("subscriber")


def test_mistakes_are_named_at_the_call_and_an_outage_at_the_timeout():
    url = f"redis://127.0.0.1:{free_port()}"
    with pytest.raises(fabstaff.InputError, match="write the Redis URL as"):
        fabstaff.follow("localhost", "fab")
    with pytest.raises(fabstaff.InputError, match="'17-0' is not the position of an update"):
        fabstaff.follow(url, "fab", after="17-0")
    with pytest.raises(exceptions.ConnectionError):
        next(fabstaff.follow(url, "fab", timeout=0))


def follow_through(fault, url):
    """A subscriber that waits during a fault gets the next diff, and no snapshot."""
    with (
        RedisLocator(url).connect("b") as redis,
        InProcessSystem(redis, url, "b") as system,
        closing(fabstaff.follow(url, "b", timeout=LIMIT_SECONDS)) as updates,
        ThreadPoolExecutor() as threads,
    ):
        system.start_paper()
        subscriber = Subscriber(system)
        assert subscriber.apply(next(updates)) == "snapshot 1"
        waiting = threads.submit(next, updates)
        fault(redis)
        eventually(quietly(lambda: redis.set(system.key("probe"), 1)))
        leave(system, "op4")
        assert subscriber.apply(waiting.result()) == "diff 2"


@pytest.mark.slow
def test_it_survives_a_restart(tmp_path, caplog):
    def restart(_):
        node.kill()
        eventually(lambda: "will keep trying" in caplog.text)
        node.start()

    with Node(tmp_path, "appendonly yes", "appendfsync always").start() as node:
        follow_through(restart, node.url)


@pytest.mark.slow
def test_it_survives_a_sentinel_failover(tmp_path):
    def kill_the_primary(redis):
        redis.set("probe", 1)
        assert redis.wait(2, 10_000) == 2
        primary.kill()

    with sentinels(tmp_path) as ((primary, *_), watchers):
        hosts = ",".join(watcher.host for watcher in watchers)
        follow_through(kill_the_primary, f"redis+sentinel://{hosts}/fabs")


@pytest.mark.slow
def test_it_survives_a_cluster_failover(tmp_path):
    def fail_over(_):
        nodes[-1].redis.execute_command("CLUSTER", "FAILOVER")
        eventually(lambda: nodes[0].redis.info("replication")["role"] == "slave")

    with cluster(tmp_path, replica_of=0) as nodes:  # which has the slot of "b"
        follow_through(fail_over, nodes[1].url)
