"""The options that commands share, and the environment variables behind them."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any, Literal, Self
from urllib.parse import urlsplit

import typer
from platformdirs import user_data_path
from pydantic import Field, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from redis import ConnectionPool, Redis, RedisError
from redis.exceptions import AuthenticationError, ResponseError

from fabstaff.errors import FabstaffError, InputError
from fabstaff.fab.config import check_fab_name
from fabstaff.streams.catalog import CONFIG
from fabstaff.streams.client import FabClient, fabs_on

EMBEDDED_PORT = 6395  # not 6379, so that a Redis already on this machine is left alone

Folder = Annotated[Path, typer.Argument(metavar="DIR", help="A folder with a fab.toml.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print the event's data as JSON.")]
RedisUrl = Annotated[
    str | None,
    typer.Option(help="Else FABSTAFF_REDIS_URL, else the embedded server of `fabstaff up`."),
]
FabName = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Else FABSTAFF_FAB, else the only fab on the server."),
]
Seed = Annotated[int | None, typer.Option(help="Else simulation.seed.")]
Timeout = Annotated[float, typer.Option(min=0, help="Seconds to wait for the services' answer.")]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="FABSTAFF_", env_ignore_empty=True)

    redis_url: str | None = None
    fab: str | None = None
    data_dir: Path = Field(default_factory=lambda: user_data_path("fabstaff"))
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "text", "json"] = "auto"

    @classmethod
    def overridden_by(cls, **options: object) -> Self:
        given: dict[str, Any] = {name: v for name, v in options.items() if v is not None}
        return cls(**given)

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        try:
            if url is not None:
                ConnectionPool.from_url(url)
        except (TypeError, ValueError):
            raise ValueError("write it as redis://HOST:PORT") from None
        return url

    @field_validator("log_level", "log_format", mode="before")
    @classmethod
    def _ignore_case(cls, word: str) -> str:
        return word.lower()

    @field_validator("fab")
    @classmethod
    def _check_fab(cls, name: str | None) -> str | None:
        return name if name is None else check_fab_name(name)

    @property
    def url(self) -> str:
        return self.redis_url or f"redis://127.0.0.1:{EMBEDDED_PORT}"


def address(url: str) -> str:
    """Where a Redis URL points, without its password."""
    parts = urlsplit(url)
    return parts.netloc.rpartition("@")[2] or parts.path


@contextmanager
def connect(url: str) -> Iterator[Redis]:
    """A connection whose failures become messages."""
    try:
        with Redis.from_url(url, socket_connect_timeout=5, socket_timeout=30) as redis:
            redis.ping()
            yield redis
    except (AuthenticationError, ResponseError) as error:
        raise FabstaffError(f"Redis at {address(url)} refused: {error}") from None
    except RedisError as error:
        raise FabstaffError(
            f"cannot reach Redis at {address(url)} ({str(error).rstrip('.')}). "
            "Start the system with `fabstaff up`, or pass --redis-url."
        ) from None


@contextmanager
def connect_to_fab(redis_url: str | None, fab: str | None) -> Iterator[FabClient]:
    """A client for a fab that the server already knows."""
    settings = Settings.overridden_by(redis_url=redis_url, fab=fab)
    with connect(settings.url) as redis:
        if settings.fab and redis.exists(CONFIG.key(settings.fab)):
            yield FabClient(redis, settings.fab)
            return
        fabs, where = fabs_on(redis), f"Redis at {address(settings.url)}"
        if not fabs:
            raise FabstaffError(f"{where} has no fab yet. Publish one with `fabstaff load DIR`.")
        if settings.fab:
            raise InputError(f'{where} has no fab "{settings.fab}", only: {", ".join(fabs)}')
        if len(fabs) > 1:
            raise InputError(f"{where} has several fabs. Choose with --fab: {', '.join(fabs)}")
        yield FabClient(redis, fabs[0])
