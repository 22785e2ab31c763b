import pytest

from tests.harness.processes import ProcessSystem


@pytest.fixture
def system(redis, redis_url, fab_name):
    """A fab whose services are real processes, once the test starts them."""
    with ProcessSystem(redis, redis_url, fab_name) as system:
        yield system
