"""A real server for every test: a Redis container if Docker answers, else the embedded Valkey."""

from contextlib import closing, contextmanager
from uuid import uuid4

import docker
import pytest
from redis import Redis

from fabstaff_cli.runtime.embedded import embedded_server
from fabstaff_cli.runtime.processes import Services
from tests.integration.system import System

_SERVER = pytest.StashKey[str]()


def docker_answers():
    try:
        with closing(docker.from_env(timeout=5)) as client:
            return client.ping()
    except docker.errors.DockerException:
        return False


@contextmanager
def redis_container():
    from testcontainers.core.container import DockerContainer
    from testcontainers.core.wait_strategies import LogMessageWaitStrategy

    container = DockerContainer("redis:7").waiting_for(LogMessageWaitStrategy("Ready to accept"))
    container.ports["6379"] = ("127.0.0.1", None)
    with container:
        yield f"redis://127.0.0.1:{container.get_exposed_port(6379)}"


@pytest.fixture(scope="session")
def redis_url(request, tmp_path_factory):
    if docker_answers():
        source, server = "testcontainers", redis_container()
    else:
        source = "the embedded server (no Docker engine answers)"
        server = embedded_server(tmp_path_factory.mktemp("server with spaces"))
    with server as url, Redis.from_url(url) as redis:
        info = redis.info("server")
        name = (
            f"Valkey {v}" if (v := info.get("valkey_version")) else f"Redis {info['redis_version']}"
        )
        request.config.stash[_SERVER] = f"Integration tests ran on {name}, from {source}."
        yield url


def pytest_terminal_summary(terminalreporter, config):
    if _SERVER in config.stash:
        terminalreporter.write_line(config.stash[_SERVER])


@pytest.fixture
def system(redis_url):
    """A fab of its own on the server. Its services run once the test starts them."""
    with Redis.from_url(redis_url) as redis:
        with Services(redis_url, log_level="info") as services:
            yield System(redis, redis_url, services, name=f"廠 {uuid4().hex[:6]}")
        redis.flushall()
