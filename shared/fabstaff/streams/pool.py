"""Connections that follow a fab from node to node, and writes that wait for its replicas."""

from collections.abc import Sequence
from typing import Any, Protocol
from urllib.parse import urlsplit

from redis import ConnectionPool, Redis, exceptions

from fabstaff.streams.refusals import READ_ONLY, UnconfirmedError

Command = Sequence[str | bytes | int]

_NOT_THE_PRIMARY = exceptions.AskError, exceptions.ClusterDownError, exceptions.ReadOnlyError


class Locator(Protocol):
    """What a pool asks of `RedisLocator`."""

    def url_for(self, fab: str) -> str: ...
    def has_left(self, url: str) -> bool: ...
    def replicas_to_wait_for(self) -> int: ...


class FollowingPool(ConnectionPool):
    """A pool whose connections go to the node that holds a fab at the time of each command."""

    def follow(self, locator: Locator, fab: str, only_primary: bool) -> None:
        """Set the pool up. Without `only_primary`, a URL may name a replica, to read from it."""
        self.locator = locator
        base: Any = self.connection_class

        class Following(base):  # type: ignore[misc]
            url = ""

            def _connect(self) -> Any:
                self.url = locator.url_for(fab)
                if (place := urlsplit(self.url)).hostname:
                    self.host, self.port = place.hostname, place.port or 6379
                return super()._connect()

            def on_connect_check_health(self, check_health: bool = True) -> None:
                super().on_connect_check_health(check_health)
                if only_primary:
                    check_role(self.handshake_metadata or {})

            def read_response(self, *arguments: Any, **options: Any) -> Any:
                try:
                    return super().read_response(*arguments, **options)
                except _NOT_THE_PRIMARY as error:
                    self.disconnect()
                    raise _not_the_primary(str(error), error.status_code) from None

        self.connection_class = Following

    def ensure_connection(self, connection: Any) -> None:
        if connection.url and self.locator.has_left(connection.url):
            connection.disconnect()
        super().ensure_connection(connection)


def check_role(hello: dict[bytes, Any]) -> None:
    """Raise if a reply to HELLO is a replica's. Unlike ROLE, no access list can refuse HELLO."""
    if hello.get(b"role") == b"replica":
        raise _not_the_primary("it is a replica", READ_ONLY)


def _not_the_primary(words: str, code: str | None) -> exceptions.ConnectionError:
    """An error of the kind after which callers connect again, and so find the fab's new node."""
    return exceptions.ConnectionError(f"the fab is changing nodes: {words}", status_code=code)


def write_confirmed(redis: Redis, *commands: Command) -> list[Any]:
    """Run commands as one transaction, and give their replies.

    If the client's locator waits for replicas, raises UnconfirmedError unless they have it too.
    """
    pool = redis.connection_pool
    replicas = pool.locator.replicas_to_wait_for() if isinstance(pool, FollowingPool) else 0
    sent = [["MULTI"], *commands, ["EXEC"]] if len(commands) != 1 else list(commands)
    # WAIT knows only its own connection's writes, so it goes out together with them.
    pipeline: Any = redis.pipeline(transaction=False)
    for command in sent:
        pipeline.execute_command(*command)
    if replicas:
        pipeline.wait(replicas, int(pool.connection_kwargs["socket_timeout"] * 1000 / 2))
    replies = pipeline.execute()
    if replicas and (copies := replies.pop()) < replicas:
        raise UnconfirmedError(
            f"Only {copies} of {replicas} replica(s) of Redis confirmed the write, so a failover "
            "may lose it. Send it again."
        )
    results: list[Any] = replies[-1] if len(commands) != 1 else replies
    if failure := next((each for each in results if isinstance(each, Exception)), None):
        raise failure
    return results


def run_confirmed(redis: Redis, script: str, keys: Sequence[str], arguments: Command) -> Any:
    """Run a script as `write_confirmed` runs a command, and give its reply."""
    digest = str(redis.script_load(script))
    return write_confirmed(redis, ["EVALSHA", digest, len(keys), *keys, *arguments])[0]
