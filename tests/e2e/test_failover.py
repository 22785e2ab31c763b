"""A failover that Sentinel is asked for, in which the old primary stays up and takes writes."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from itertools import count
from threading import Event

import pytest
from redis import RedisError

from fabstaff.events.inputs import OperatorJoined
from fabstaff.streams.client.fab_client import FabClient
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.runtime.processes import SERVICES
from tests.harness.processes import ProcessSystem
from tests.harness.servers import Node, sentinels
from tests.harness.waiting import eventually, quietly

pytestmark = pytest.mark.slow


def url_of(watchers):
    return f"redis+sentinel://{','.join(watcher.host for watcher in watchers)}/fabs"


def fail_over(nodes, watcher):
    """Start a failover, and give the new primary."""
    eventually(quietly(lambda: watcher.redis.execute_command("SENTINEL", "FAILOVER", "fabs")))
    promoted = quietly(lambda: [node for node in nodes[1:] if node.redis.role()[0] == b"master"])
    return eventually(promoted)[0]


def test_idle_services_leave_an_old_primary_that_never_refuses_them(tmp_path, capfd):
    with sentinels(tmp_path, min_replicas=0) as (nodes, watchers):
        server = RedisLocator(url_of(watchers))
        with server.connect("fab") as redis, ProcessSystem(redis, url_of(watchers)) as system:
            system.start_paper()
            # Sentinel cannot demote the old primary now, so only asking shows the switch.
            nodes[0].redis.execute_command("ACL", "SETUSER", "default", "-slaveof", "-replicaof")
            primary = fail_over(nodes, watchers[0])
            leases = [system.key(f"lease:{name}") for name in SERVICES]
            eventually(lambda: not nodes[0].redis.exists(*leases))
            assert nodes[0].redis.role()[0] == b"master"

            eventually(lambda: primary.redis.exists(*leases) == len(leases))
            assert system.answer("forecasts", system.send("mix.changed", []))
            assert system.answer("diffs", system.send("operator.left", {"operator": "op4"}))
            assert primary.redis.xlen(system.key("diffs")) == 2
            assert eventually(lambda: system.status()["healthy"])
            assert capfd.readouterr().err.count("another node the primary") == len(SERVICES)


def test_waiting_for_replicas_loses_no_confirmed_event(tmp_path):
    confirmed, over = [], Event()

    def send(client):
        for number in count():
            if over.wait(0.005):
                return
            event = OperatorJoined.of({"operator": f"new{number}", "qualified": []}, "hr")
            with suppress(RedisError):
                client.send(event)
                confirmed.append(event.id)

    with sentinels(tmp_path, min_replicas=0) as (nodes, watchers), ThreadPoolExecutor() as pool:
        server = RedisLocator(url_of(watchers), wait_for_replica=True)
        with server.connect("fab", timeout=1) as redis:
            sender = pool.submit(send, FabClient(redis, "fab"))
            try:
                eventually(lambda: confirmed)
                primary = fail_over(nodes, watchers[-1])  # not the sentinel that is asked
                eventually(quietly(lambda: nodes[0].follows(primary)))
                so_far = len(confirmed)
                eventually(lambda: len(confirmed) > so_far)
            finally:
                over.set()
                sender.result()
        entries = primary.redis.xrange("fabstaff:{fab}:roster")
    kept = {OperatorJoined.model_validate_json(fields[b"__data__"]).id for _, fields in entries}
    assert set(confirmed) - kept == set()


def test_a_replica_is_waited_for_until_it_is_down_and_not_only_disconnected(tmp_path):
    with sentinels(tmp_path, min_replicas=0) as (nodes, (watcher, *_)):
        server, sentinel = RedisLocator(url_of([watcher]), wait_for_replica=True), watcher.redis
        sentinel.sentinel_set("fabs", "down-after-milliseconds", 3_600_000)
        nodes[1].kill()
        eventually(
            lambda: "disconnected" in str(sentinel.execute_command("SENTINEL REPLICAS fabs"))
        )
        assert server.replicas_to_wait_for() == 2
        sentinel.sentinel_set("fabs", "down-after-milliseconds", 1500)
        eventually(lambda: server.replicas_to_wait_for() == 1)


def test_a_node_that_sentinel_takes_for_the_primary_must_say_so_itself(tmp_path):
    with Node(tmp_path).start() as real, Node(tmp_path).start() as named:
        monitor = f"sentinel monitor fabs 127.0.0.1 {named.port} 2"
        with (
            Node(tmp_path, monitor, sentinel=True).start() as watcher,
            RedisLocator(url_of([watcher])).connect("fab") as redis,
        ):
            named.redis.replicaof("127.0.0.1", real.port)
            with pytest.raises(RedisError, match="it is a replica"):
                redis.get("anything")
