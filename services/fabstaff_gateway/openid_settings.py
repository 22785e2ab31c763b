"""The settings of sign-in through OpenID Connect, read from the FABSTAFF_OIDC_* variables."""

import os
import re
import ssl
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, Field, Json, SecretStr, ValidationError

from fabstaff.errors import InputError, describe, did_you_mean

_PREFIX = "FABSTAFF_OIDC_"

GroupRole = Literal["admin", "planner", "supervisor", "operator", "display"]  # the highest first


def _address(text: str) -> str:
    if (
        not re.fullmatch(r"https?://[\w.-]+(:\d{1,5})?(/[^\s?#]*)?", text)
        or "/.well-known/" in text
    ):
        raise ValueError("write https://HOST/PATH, without a user, a query or /.well-known/")
    return text.rstrip("/")


class OpenIdSettings(BaseModel, frozen=True, str_strip_whitespace=True):
    issuer: Annotated[str, AfterValidator(_address)]
    client_id: str
    client_secret: SecretStr
    gateway_url: Annotated[str, AfterValidator(_address)]
    roles: Json[Annotated[dict[str, GroupRole], Field(min_length=1)]]
    groups_claim: str = "groups"
    operator_claim: str = ""
    name_claim: str = ""
    scopes: str = ""
    hours: float = Field(default=13, gt=0, le=744)  # a shift of twelve, and its handover
    ask_every_time: bool = True


def read_openid_settings() -> OpenIdSettings | None:
    """The environment's settings, or None if it has none."""
    known = {f"{_PREFIX}{field.upper()}": field for field in OpenIdSettings.model_fields}
    if not (given := {k: v for k, v in os.environ.items() if k.startswith(_PREFIX) and v}):
        return None
    if unknown := min(given.keys() - known, default=None):
        raise InputError(f"{unknown} is not a setting.{did_you_mean(unknown, known)}")
    try:
        settings = OpenIdSettings.model_validate({known[name]: given[name] for name in given})
    except ValidationError as error:
        field, *group = (problem := error.errors()[0])["loc"]
        raise InputError(describe(problem, [f"{_PREFIX}{field}".upper(), *group])) from None
    if "operator" in settings.roles.values() and not settings.operator_claim:
        raise InputError(f"{_PREFIX}OPERATOR_CLAIM: is required if a group has the role operator")
    if not re.match(r"https:|http://(localhost|127\.0\.0\.1)([:/]|$)", settings.issuer):
        raise InputError(f"{_PREFIX}ISSUER: must start with https://, unless it is on loopback")
    try:
        ssl.create_default_context(cafile=os.environ.get("SSL_CERT_FILE"))
    except OSError as error:
        raise InputError(f"SSL_CERT_FILE: name a PEM file ({error.strerror})") from None
    return settings
