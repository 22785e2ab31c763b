"""Reaching a fab on its server, with failures as messages."""

import getpass
import os
from collections.abc import Iterator
from contextlib import contextmanager

from redis.exceptions import AuthenticationError, RedisError, ResponseError

from fabstaff.errors import FabstaffError, InputError
from fabstaff.fab.settings import FabSettings
from fabstaff.streams.catalog import CONFIG, Sender
from fabstaff.streams.client.fab_client import FabClient, fabs_on
from fabstaff.streams.connection import RedisLocator
from fabstaff.streams.refusals import redis_words, refusal_of
from fabstaff_cli.settings import Settings


@contextmanager
def reaching(server: RedisLocator) -> Iterator[None]:
    """Turn a Redis error in the block into a message that names the server."""
    try:
        yield
    except RedisError as error:
        if refusal := refusal_of(error):
            raise FabstaffError(f"at {server}: {refusal}") from None
        if isinstance(error, AuthenticationError | ResponseError):
            raise FabstaffError(f"Redis at {server} refused: {redis_words(error)}") from None
        raise FabstaffError(
            f"cannot reach Redis at {server} ({redis_words(error)}). "
            "Start the system with `fabstaff up`, or pass --redis-url."
        ) from None


@contextmanager
def connect(server: RedisLocator, fab: str) -> Iterator[FabClient]:
    """A client for a fab, which may be new to the server."""
    with reaching(server), server.connect(fab) as redis:
        redis.ping()
        yield FabClient(redis, fab, Sender(_user(), "command"))


@contextmanager
def connect_to_fab(redis_url: str | None, fab: str | None) -> Iterator[FabClient]:
    """A client for a fab that the server already knows."""
    settings = Settings.overridden_by(redis_url=redis_url, fab=fab)
    server = settings.server
    with reaching(server), connect(server, settings.fab or _only_fab(server)) as client:
        if not client.redis.exists(CONFIG.key(client.fab)):
            others = ", ".join(_some_fabs(server))
            raise InputError(f'Redis at {server} has no fab "{client.fab}", only: {others}')
        yield client


def settings_of(client: FabClient) -> FabSettings:
    """The settings that were last published for a fab."""
    if config := client.latest(CONFIG):
        return config.data
    raise FabstaffError(f'"{client.fab}" has no settings yet. Run `fabstaff load DIR` first.')


def _user() -> str:
    """The operating system's name for the user. A container may know only their number."""
    try:
        return os.fsencode(getpass.getuser()).decode(errors="replace")
    except (KeyError, OSError):
        return f"uid {os.getuid()}"


def _only_fab(server: RedisLocator) -> str:
    if len(fabs := _some_fabs(server)) > 1:
        raise InputError(
            f"Redis at {server} has several fabs. Choose with --fab: {', '.join(fabs)}"
        )
    return fabs[0]


def _some_fabs(server: RedisLocator) -> list[str]:
    if not (fabs := fabs_on(server)):
        raise FabstaffError(
            f"Redis at {server} has no fab yet. Publish one with `fabstaff load DIR`."
        )
    return fabs
