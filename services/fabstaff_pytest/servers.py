"""A Redis server for a test: in a container if Docker can run one, and otherwise embedded."""

import gc
import warnings
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from functools import cache
from pathlib import Path

from redis import Redis

from fabstaff_cli.runtime.embedded import embedded_server

_IMAGE = "redis:7"


@contextmanager
def redis_server(data_dir: Path) -> Iterator[str]:
    """Run an empty server on a free port of 127.0.0.1, and give its URL."""
    with _container() if containers_work() else embedded_server(data_dir) as url:
        yield url


@cache
def docker_answers() -> bool:
    """Whether testcontainers is installed and reaches an engine."""

    def ping() -> None:
        from testcontainers.core.docker_client import DockerClient

        with closing(DockerClient(timeout=5).client) as client:
            client.ping()

    return _succeeds(ping)


@cache
def containers_work() -> bool:
    """Whether a container starts and can be reached. The image may be impossible to pull."""

    def ping() -> None:
        with _container() as url, Redis.from_url(url) as redis:
            redis.ping()

    return docker_answers() and _succeeds(ping)


def _succeeds(attempt: Callable[[], None]) -> bool:
    """Try something with Docker's client, which fails in many ways and then leaks its socket."""
    with warnings.catch_warnings(action="ignore"):
        with suppress(Exception):
            attempt()
            return True
        gc.collect()  # or the socket's warning would fail whichever test came next
    return False


@contextmanager
def _container() -> Iterator[str]:
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    container = DockerContainer(_IMAGE).waiting_for(LogMessageWaitStrategy("Ready to accept"))
    # The server has no password, and Docker would by default offer it to the whole network.
    container.ports["6379"] = ("127.0.0.1", None)  # type: ignore[assignment]
    with ExitStack() as stack:
        stack.callback(container.stop)  # also if it was created and never became ready
        yield f"redis://127.0.0.1:{container.start().get_exposed_port(6379)}"
