"""The fault run's three set-ups of Redis. A fault returns once the servers have recovered."""

from contextlib import contextmanager
from time import sleep

from redis.crc import key_slot

from tests.harness.servers import Node, cluster, sentinels
from tests.harness.waiting import eventually, quietly

_WHO_IS_PRIMARY = "SENTINEL", "GET-MASTER-ADDR-BY-NAME", "fabs"


class LoneServer:
    has_replicas, seconds_between_faults = False, (2, 8)

    def __init__(self, node):
        self._node, self.url = node, node.url
        self.faults = {
            "server killed": lambda random: self.restart(after=random.uniform(0, 1.5)),
            "connections cut": lambda _: node.redis.client_kill_filter(_type="normal"),
            "memory full": self._fill,
        }

    def restart(self, after):
        self._node.kill()
        sleep(after)
        self._node.start()

    def _fill(self, random):
        """At times only just, so that small writes pass and large ones fail."""
        redis = self._node.redis
        redis.config_set("maxmemory", random.choice([1, redis.info("memory")["used_memory"]]))
        sleep(random.uniform(0.5, 2))
        redis.config_set("maxmemory", 0)


class Replicated:
    """A primary and its replicas, with those who decide which is which."""

    has_replicas, seconds_between_faults = True, (5, 15)

    def __init__(self, url, nodes, fail_over, named_ports):
        self.url, self._nodes, self._fail_over, self._named = url, nodes, fail_over, named_ports
        self.faults = {"failover": self._hand_over, "primary killed": self._kill_primary}

    def _whole(self):
        """The primary, once everyone agrees on it and all the other nodes follow it."""

        def primary():
            named = self._named()
            found = next(node for node in self._nodes if node.port in named)
            followed = all(node.follows(found) for node in self._nodes if node is not found)
            return len(named) == 1 and followed and found

        return eventually(quietly(primary))

    def _hand_over(self, _):
        old = self._whole()

        def has_moved():  # on a busy machine, a failover can time out
            if self._named() == {old.port}:
                self._fail_over(next(node for node in self._nodes if node is not old))
                sleep(2)
            return old.port not in self._named()

        eventually(quietly(has_moved))
        self._whole()

    def _kill_primary(self, _):
        (old := self._whole()).kill()
        eventually(quietly(lambda: old.port not in self._named()))
        old.start()
        self._whole()


@contextmanager
def _lone(folder, _):
    with Node(folder, "appendonly yes", "appendfsync always", 'save ""').start() as node:
        yield LoneServer(node)


@contextmanager
def _sentinel(folder, _):
    with sentinels(folder, min_replicas=0) as (nodes, watchers):
        yield Replicated(
            f"redis+sentinel://{','.join(watcher.host for watcher in watchers)}/fabs",
            nodes,
            lambda _: watchers[0].redis.execute_command("SENTINEL", "FAILOVER", "fabs"),
            lambda: {
                int(watcher.redis.execute_command(*_WHO_IS_PRIMARY)[1]) for watcher in watchers
            },
        )


@contextmanager
def _cluster(folder, fab):
    slot = key_slot(fab.encode())
    home = (slot > 5460) + (slot > 10922)
    with cluster(folder, replica_of=home) as nodes:
        own = [nodes.pop(), nodes.pop(home)]

        def port_named_by(node):
            ranges = node.redis.execute_command("CLUSTER", "SLOTS")
            return next(primary[1] for first, last, primary, *_ in ranges if first <= slot <= last)

        yield Replicated(
            nodes[0].url,
            own,
            lambda replica: replica.redis.execute_command("CLUSTER", "FAILOVER"),
            lambda: set(map(port_named_by, nodes)),
        )


SET_UPS = {"lone": _lone, "sentinel": _sentinel, "cluster": _cluster}
