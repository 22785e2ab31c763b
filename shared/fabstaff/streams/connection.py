"""Finding the Redis node that holds a fab: a lone server, Sentinel's primary, or a cluster node.

All of a fab's keys share one cluster slot. So the rest of fabstaff talks to a single node, and
when that node fails or hands the fab on, asks here again.
"""

from collections.abc import Callable
from contextlib import suppress
from time import monotonic
from typing import Any, TypeVar
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from redis import ConnectionPool, Redis, exceptions
from redis.crc import key_slot

from fabstaff.errors import InputError
from fabstaff.streams.pool import FollowingPool

T = TypeVar("T")

_FORMS = "redis://HOST:PORT, rediss://HOST:PORT or redis+sentinel://HOST:PORT,HOST:PORT/PRIMARY"
_SENTINEL_PORT = 26379
_LOOKUP_SECONDS = 2
_POLL_SECONDS = 0.2
_POLL_AFTER_FAILURE_SECONDS = 1
_ALL_SLOTS = range(2**14)


class RedisLocator:
    """A parsed Redis URL, which finds the node that holds a fab."""

    def __init__(self, url: str, wait_for_replica: bool = False) -> None:
        """Parse a URL. With `wait_for_replica`, a write counts only once it is replicated."""
        self._waits = wait_for_replica
        self._sentinels: dict[str, Redis] = {}
        self._primary, self._poll_at = "", 0.0
        scheme, _, rest = url.partition("://")
        self._scheme, self._has_sentinels = scheme.removesuffix("+sentinel"), "+" in scheme
        try:
            # Only the last host goes through urlsplit, which allows no list of IPv6 addresses.
            authority = rest.partition("/")[0].partition("?")[0]
            self._login, _, hosts = authority.rpartition("@")
            parts = urlsplit(f"//host{rest.removeprefix(authority)}")
            self._hosts, self._path = hosts.split(","), parts.path
            self._hosts_in_turn = self._hosts
            self._options = dict(parse_qsl(parts.query))
            if "@" in parts.path + parts.fragment or ("@" in parts.query and not self._login):
                raise ValueError  # a password with a bare "/", "?" or "#" would pass for a port
            for shapes_replies in "decode_responses", "legacy_responses", "protocol":
                self._options.pop(shapes_replies, None)
            if self._has_sentinels:
                self._read_sentinel_parts()
            for host in self._hosts:
                ConnectionPool.from_url(self._url_of(host)).make_connection()
        except (TypeError, ValueError, exceptions.RedisError):
            # Not the URL or redis-py's own words, as either may hold the password.
            raise InputError(
                f"write the Redis URL as {_FORMS}, with any password percent-encoded"
            ) from None

    def _read_sentinel_parts(self) -> None:
        _, name, *database = self._path.split("/")
        if not name:
            raise ValueError
        self._primary_name, self._path = unquote(name), "/" + "".join(database)
        user, password = (self._options.pop(f"sentinel_{p}", "") for p in ("username", "password"))
        self._sentinel_login = f"{quote(user, '')}:{quote(password, '')}" if password else ""

    def __str__(self) -> str:
        """Where the server is, without any password."""
        return ",".join(self._hosts) or self._path

    def url_for(self, fab: str) -> str:
        """The plain URL of the node that takes a fab's writes at this moment."""
        slot = key_slot(fab.encode())
        for slots, url in self._primaries():
            if slot in slots:
                return url
        raise exceptions.ConnectionError(f'no node of the cluster serves the slot of "{fab}"')

    def all_urls(self) -> set[str]:
        """The plain URL of every primary node."""
        return {url for _, url in self._primaries()}

    def has_left(self, url: str) -> bool:
        """Whether Sentinel has made another node the primary in place of the one at this URL.

        The old primary goes on taking writes for some ten seconds, and never says a word. A node
        of a cluster does, so there is nothing to ask there.
        """
        if self._has_sentinels and monotonic() > self._poll_at:
            # One sentinel at a time, so that silent ones hold up no command for long.
            host, self._poll_at = self._hosts_in_turn[0], monotonic() + _LOOKUP_SECONDS
            try:
                self._ask_sentinel(host)
                self._poll_at = monotonic() + _POLL_SECONDS
            except exceptions.RedisError:  # the primary may well work without its sentinels
                self._ask_last(host)
                self._poll_at = monotonic() + _POLL_AFTER_FAILURE_SECONDS
        return self._has_sentinels and self._primary != url

    def replicas_to_wait_for(self) -> int:
        """How many replicas must have a write before it is confirmed."""
        if self._waits and self._has_sentinels:
            return max(1, self._ask_any_host(self._count_promotable))
        return int(self._waits)

    def connect(self, fab: str, timeout: float = 30) -> Redis:
        """A client that follows the fab from node to node."""
        pool: FollowingPool = FollowingPool.from_url(self.url_for(fab), socket_timeout=timeout)
        pool.follow(self, fab, only_primary=self._has_sentinels)
        return Redis.from_pool(pool)

    def _primaries(self) -> list[tuple[range, str]]:
        """Each primary with its slots."""
        if self._has_sentinels:
            return [(_ALL_SLOTS, self._ask_any_host(self._ask_sentinel))]
        return self._ask_any_host(self._ask_node)

    def _ask_any_host(self, ask: Callable[[str], T]) -> T:
        """The answer of the first host that gives one."""
        *others, last = self._hosts_in_turn
        for host in others:
            try:
                return ask(host)
            except exceptions.AuthenticationError:
                raise
            except exceptions.RedisError:
                self._ask_last(host)
        return ask(last)

    def _ask_last(self, silent: str) -> None:
        self._hosts_in_turn = sorted(self._hosts_in_turn, key=lambda host: host == silent)

    def _ask_node(self, host: str) -> list[tuple[range, str]]:
        try:
            with _client_for_lookups(self._url_of(host)) as node:
                slots = node.execute_command("CLUSTER", "SLOTS")
        except exceptions.ResponseError:  # it is no cluster, or will not say
            return [(_ALL_SLOTS, self._url_of(host))]
        own_name = host.rpartition(":")[0] or host
        return [
            (range(first, last + 1), self._url_of(_join(name, port, otherwise=own_name)))
            for first, last, (name, port, *_), *_ in slots
        ]

    def _ask_sentinel(self, host: str) -> str:
        if not (found := self._sentinel_command(host, "GET-MASTER-ADDR-BY-NAME")):
            raise exceptions.ConnectionError(f'Sentinel knows no primary "{self._primary_name}"')
        self._primary = self._url_of(_join(found[0], int(found[1])))
        return self._primary

    def _count_promotable(self, host: str) -> int:
        """The replicas that Sentinel could promote, all of which must have a write.

        One is not enough: during a failover, the others go on copying from the old primary.
        """
        replicas = self._sentinel_command(host, "REPLICAS")
        self._ask_sentinel(host)  # second, so that the write goes to these replicas' primary
        # `disconnected` is no sign: a replica that is being promoted drops its sentinels' links.
        running = sum(b"s_down" not in replica[b"flags"].split(b",") for replica in replicas)
        if running < len(replicas):
            with suppress(exceptions.ResponseError):
                self._sentinel_command(host, "CKQUORUM")
                return running
        # A sentinel that is cut off from the majority cannot tell which replicas are down.
        return len(replicas)

    def _sentinel_command(self, host: str, command: str) -> Any:
        if host not in self._sentinels:
            address = host if urlsplit(f"//{host}").port else f"{host}:{_SENTINEL_PORT}"
            url = self._url_of(address, self._sentinel_login, "")
            self._sentinels[host] = _client_for_lookups(url)
        sentinel: Any = self._sentinels[host]
        return sentinel.execute_command("SENTINEL", command, self._primary_name)

    def _url_of(self, host: str, login: str | None = None, path: str | None = None) -> str:
        login = self._login if login is None else login
        place = f"{login}{'@' * bool(login)}{host}{self._path if path is None else path}"
        return f"{self._scheme}://{place}?{urlencode(self._options)}".removesuffix("?")


def _client_for_lookups(url: str) -> Any:
    timeouts = {"socket_timeout": _LOOKUP_SECONDS, "socket_connect_timeout": _LOOKUP_SECONDS}
    return Redis.from_url(url, **timeouts)


def _join(name: bytes | None, port: int, otherwise: str = "") -> str:
    """HOST:PORT of a node. `otherwise` is the host of a node that does not know its own name."""
    host = (name or b"").decode().strip("?")
    return f"[{host}]:{port}" if ":" in host else f"{host or otherwise}:{port}"
