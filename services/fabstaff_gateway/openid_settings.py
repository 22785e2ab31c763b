"""The settings of sign-in through OpenID Connect, read from the FABSTAFF_OIDC_* variables."""

import os
from typing import Annotated, Literal

from pydantic import BaseModel, Field, HttpUrl, Json, SecretStr, ValidationError, field_validator

from fabstaff.errors import InputError, describe, did_you_mean
from fabstaff_gateway.address import is_loopback

_PREFIX = "FABSTAFF_OIDC_"

GroupRole = Literal["admin", "planner", "supervisor", "operator", "display"]
"""The roles that a group can give, from the highest down."""


class OpenIdSettings(BaseModel, frozen=True, str_strip_whitespace=True):
    issuer: str
    client_id: str
    client_secret: SecretStr
    gateway_url: str
    roles: Json[Annotated[dict[str, GroupRole], Field(min_length=1)]]
    groups_claim: str = "groups"
    operator_claim: str | None = None
    name_claim: str | None = None
    scopes: str | None = None
    hours: float = Field(default=13, gt=0, le=744)  # a shift of twelve, and its handover
    ask_every_time: bool = True

    @field_validator("issuer", "gateway_url")
    @classmethod
    def _check_url(cls, text: str) -> str:
        url = HttpUrl(text)
        if url.username or url.query or url.fragment or "/.well-known/" in text:
            raise ValueError("write the address without a user, query, fragment or /.well-known/")
        return text.rstrip("/")

    @field_validator("issuer")
    @classmethod
    def _require_tls(cls, text: str) -> str:
        url = HttpUrl(text)
        if url.scheme != "https" and not is_loopback(url.host):
            raise ValueError("must start with https://, unless the provider is on this machine")
        return text


def read_openid_settings() -> OpenIdSettings | None:
    """The environment's settings, or None if it has none."""
    given = {name: text for name, text in os.environ.items() if name.startswith(_PREFIX) and text}
    known = {f"{_PREFIX}{field.upper()}": field for field in OpenIdSettings.model_fields}
    if not given:
        return None
    if unknown := min(given.keys() - known, default=None):
        raise InputError(f"{unknown} is not a setting.{did_you_mean(unknown, known)}")
    try:
        settings = OpenIdSettings.model_validate({known[name]: given[name] for name in given})
    except ValidationError as error:
        problem = error.errors()[0]
        field, *group = problem["loc"]
        raise InputError(describe(problem, [f"{_PREFIX}{field}".upper(), *group])) from None
    if "operator" in settings.roles.values() and not settings.operator_claim:
        raise InputError(f"{_PREFIX}OPERATOR_CLAIM: is required if a group has the role operator")
    return settings
