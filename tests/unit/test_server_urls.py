import pytest

from fabstaff.errors import InputError
from fabstaff.streams.connection import RedisLocator


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("redis://localhost", "localhost"),
        ("rediss://me:p%40ss@[::1]:1,b:2/3?ssl_ca_certs=/ca.pem", "[::1]:1,b:2"),
        ("redis+sentinel://:pass@a,b:2/fabs/1?sentinel_password=x", "a,b:2"),
        ("unix:///run/redis.sock?password=x", "/run/redis.sock"),
    ],
)
def test_a_server_is_shown_without_its_password(url, shown):
    assert str(RedisLocator(url)) == shown


@pytest.mark.parametrize(
    "url",
    [
        "localhost:6379",
        "redis://:4821/hunter2@localhost",
        "redis://:4821?hunter2@localhost",
        "http://:hunter2@localhost",
        "redis://:hunter2/x@localhost",
        "redis://:hunter2@localhost:port",
        "redis+sentinel://:hunter2@localhost:26379",
        "redis://localhost?pasword=hunter2",
    ],
)
def test_a_bad_url_is_refused_without_quoting_it(url):
    with pytest.raises(InputError, match="write the Redis URL as") as refusal:
        RedisLocator(url)
    assert "hunter2" not in str(refusal.value)
