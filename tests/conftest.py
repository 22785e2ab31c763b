import os
from uuid import uuid4

import pytest
import structlog
from hypothesis import settings
from redis import Redis

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command does
pytest.register_assert_rewrite("tests.harness")

from fabstaff_pytest.servers import containers_work, redis_server  # noqa: E402
from tests.harness.in_process import InProcessSystem  # noqa: E402

# The same examples on every run, so that a failure can be repeated. `thorough` explores.
settings.register_profile("usual", deadline=None, derandomize=True, max_examples=200)
settings.register_profile("thorough", deadline=None, max_examples=5_000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "usual"))

# Services in this process log to pytest's report, and not among the output of a command.
structlog.configure(
    processors=[
        structlog.contextvars.merge_contextvars,
        structlog.processors.format_exc_info,
        structlog.processors.KeyValueRenderer(key_order=["event"]),
    ],
    logger_factory=structlog.stdlib.LoggerFactory(),
)


def pytest_report_header():
    return f"server: {'Redis 7 in a container' if containers_work() else 'the embedded Valkey'}"


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    for item in items:
        if {"redis_url", "fabstaff_system"} & set(item.fixturenames):
            item.add_marker(pytest.mark.shared_server)


@pytest.fixture(scope="session")
def redis_url(tmp_path_factory):
    """One real server for all the tests of a worker: a container if Docker answers."""
    with redis_server(tmp_path_factory.mktemp("server with spaces")) as url:
        yield url


@pytest.fixture
def redis(redis_url):
    """A client of the shared server, which is emptied after the test."""
    with Redis.from_url(redis_url) as client:
        yield client
        client.flushall()


@pytest.fixture
def fab_name():
    return f"廠 {uuid4().hex[:6]}"


@pytest.fixture
def in_process(redis, redis_url, fab_name):
    """A fab whose services run in this process, once the test starts them."""
    with InProcessSystem(redis, redis_url, fab_name) as system:
        yield system


@pytest.fixture
def system(in_process):
    """The fab under test. In tests/e2e it is one whose services are real processes."""
    return in_process
