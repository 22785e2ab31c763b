"""Finding the Redis node that holds a fab: a lone server, Sentinel's primary, or a cluster node.

All of a fab's keys share one cluster slot. So the rest of fabstaff talks to a single node, and
when that node fails or hands the fab on, asks here again.
"""

from collections.abc import Callable
from typing import Any
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from redis import ConnectionPool, Redis, exceptions
from redis.crc import key_slot

from fabstaff.errors import InputError

_FORMS = "redis://HOST:PORT, rediss://HOST:PORT or redis+sentinel://HOST:PORT,HOST:PORT/PRIMARY"
_SENTINEL_PORT = 26379
_LOOKUP_SECONDS = 2
_NOT_THE_PRIMARY = exceptions.AskError, exceptions.ClusterDownError, exceptions.ReadOnlyError


class RedisLocator:
    """A parsed Redis URL, which finds the node that holds a fab."""

    def __init__(self, url: str) -> None:
        scheme, _, rest = url.partition("://")
        self._scheme, self._has_sentinels = scheme.removesuffix("+sentinel"), "+" in scheme
        try:
            # Only the last host goes through urlsplit, which allows no list of IPv6 addresses.
            authority = rest.partition("/")[0].partition("?")[0]
            self._login, _, hosts = authority.rpartition("@")
            parts = urlsplit(f"//host{rest.removeprefix(authority)}")
            self._hosts, self._path = hosts.split(","), parts.path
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

    def connect(self, fab: str, timeout: float = 30) -> Redis:
        """A client that looks for the fab's node whenever it has to connect."""
        pool = ConnectionPool.from_url(self.url_for(fab), socket_timeout=timeout)
        pool.connection_class = _following(pool.connection_class, lambda: self.url_for(fab))
        return Redis.from_pool(pool)

    def _primaries(self) -> list[tuple[range, str]]:
        """Each primary with its slots, according to the first host that answers."""
        *others, last = self._hosts
        ask = self._ask_sentinel if self._has_sentinels else self._ask_node
        for host in others:
            try:
                return ask(host)
            except exceptions.AuthenticationError:
                raise
            except exceptions.RedisError:
                continue
        return ask(last)

    def _ask_node(self, host: str) -> list[tuple[range, str]]:
        try:
            slots = _ask(self._url_of(host), "CLUSTER", "SLOTS")
        except exceptions.ResponseError:  # it is no cluster, or will not say
            return [(range(2**14), self._url_of(host))]
        own_name = host.rpartition(":")[0] or host
        return [
            (range(first, last + 1), self._url_of(_join(name, port, otherwise=own_name)))
            for first, last, (name, port, *_), *_ in slots
        ]

    def _ask_sentinel(self, host: str) -> list[tuple[range, str]]:
        host = host if urlsplit(f"//{host}").port else f"{host}:{_SENTINEL_PORT}"
        url = self._url_of(host, self._sentinel_login, "")
        if not (found := _ask(url, "SENTINEL", "GET-MASTER-ADDR-BY-NAME", self._primary_name)):
            raise exceptions.ConnectionError(f'Sentinel knows no primary "{self._primary_name}"')
        return [(range(2**14), self._url_of(_join(found[0], int(found[1]))))]

    def _url_of(self, host: str, login: str | None = None, path: str | None = None) -> str:
        login = self._login if login is None else login
        place = f"{login}{'@' * bool(login)}{host}{self._path if path is None else path}"
        return f"{self._scheme}://{place}?{urlencode(self._options)}".removesuffix("?")


def _ask(url: str, *command: str) -> Any:
    timeouts = {"socket_timeout": _LOOKUP_SECONDS, "socket_connect_timeout": _LOOKUP_SECONDS}
    with Redis.from_url(url, **timeouts) as redis:
        return redis.execute_command(*command)


def _join(name: bytes | None, port: int, otherwise: str = "") -> str:
    """HOST:PORT of a node. `otherwise` is the host of a node that does not know its own name."""
    host = (name or b"").decode().strip("?")
    return f"[{host}]:{port}" if ":" in host else f"{host or otherwise}:{port}"


def _following(base: Any, locate: Callable[[], str]) -> Any:
    """A connection class that calls `locate` before each connect, and so follows a failover."""

    class Following(base):  # type: ignore[misc]
        def _connect(self) -> Any:
            if (place := urlsplit(locate())).hostname:
                self.host, self.port = place.hostname, place.port or 6379
            return super()._connect()

        def read_response(self, *arguments: Any, **options: Any) -> Any:
            try:
                return super().read_response(*arguments, **options)
            except _NOT_THE_PRIMARY as error:
                self.disconnect()
                raise exceptions.ConnectionError(f"the fab is changing nodes: {error}") from None

    return Following
