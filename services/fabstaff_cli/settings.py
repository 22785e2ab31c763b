"""The settings of a deployment, read from the FABSTAFF_* environment variables."""

from datetime import timedelta
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from platformdirs import user_data_path
from pydantic import Field, PositiveInt, SecretStr, ValidationError, field_validator
from pydantic_settings import BaseSettings, SettingsConfigDict

from fabstaff.errors import InputError, describe
from fabstaff.fab.settings import check_fab_name
from fabstaff.streams.admin.retention import Retention
from fabstaff.streams.connection import RedisLocator
from fabstaff_gateway.quotas import Quotas

EMBEDDED_PORT = 6395  # not 6379, so that a Redis already on this machine is left alone
GATEWAY_PORT = 8395

Days = Annotated[float, Field(gt=0, le=36_600)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="FABSTAFF_", env_ignore_empty=True)

    redis_url: str | None = None
    wait_for_replica: bool = False
    fab: str | None = None
    data_dir: Path = Field(default_factory=lambda: user_data_path("fabstaff"))
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "text", "json"] = "auto"
    retention_days: Days = Retention.records / timedelta(days=1)
    bulk_retention_days: Days = Retention.bulk / timedelta(days=1)
    log_retention_days: Days = Retention.log / timedelta(days=1)
    step_seconds: float = Field(default=600, ge=1, le=86_400)
    metrics_port: int | None = Field(default=None, ge=1, le=65535)
    metrics_host: str = "127.0.0.1"
    gateway_host: str = "127.0.0.1"
    gateway_port: int = Field(default=GATEWAY_PORT, ge=0, le=65535)
    gateway_prefix: str = ""
    proxy_signs_in: bool = False
    token: SecretStr | None = None
    read_token: SecretStr | None = None
    require_token: bool = False
    wrong_tokens_per_minute: PositiveInt = Quotas.wrong_tokens_per_minute
    operator_requests_per_minute: PositiveInt = Quotas.operator_requests_per_minute
    caller_requests_per_minute: PositiveInt = Quotas.caller_requests_per_minute
    requests_per_minute: PositiveInt = Quotas.requests_per_minute
    caller_streams: PositiveInt = Quotas.caller_streams
    streams: PositiveInt = Quotas.streams
    webhooks: SecretStr = SecretStr("[]")

    @classmethod
    def overridden_by(cls, **options: object) -> Self:
        """The environment's settings, with those options in their place that are not None."""
        given: dict[str, Any] = {name: v for name, v in options.items() if v is not None}
        try:
            return cls(**given)
        except ValidationError as error:
            problem = error.errors()[0]
            name = str(problem["loc"][0])
            place = f"--{name.replace('_', '-')}" if name in given else f"FABSTAFF_{name.upper()}"
            raise InputError(describe(problem, [place])) from None

    @field_validator("redis_url")
    @classmethod
    def _check_url(cls, url: str | None) -> str | None:
        if url is not None:
            RedisLocator(url)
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
    def required_fab(self) -> str:
        """The fab's name, for a command that may run before the server has any fab."""
        if self.fab is None:
            raise InputError(
                "which fab? Pass --fab, or set FABSTAFF_FAB, to the name in its fab.toml."
            )
        return self.fab

    @property
    def url(self) -> str:
        return self.redis_url or f"redis://127.0.0.1:{EMBEDDED_PORT}"

    @property
    def server(self) -> RedisLocator:
        return RedisLocator(self.url, self.wait_for_replica)

    @property
    def retention(self) -> Retention:
        days = self.retention_days, self.bulk_retention_days, self.log_retention_days
        return Retention(*map(timedelta, days))
