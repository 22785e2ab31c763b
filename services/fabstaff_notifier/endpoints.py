"""The webhook endpoints that FABSTAFF_WEBHOOKS configures."""

from base64 import b64decode
from collections import Counter
from hashlib import blake2b
from typing import Annotated, Any, Literal

from pydantic import (
    AnyHttpUrl,
    ConfigDict,
    Field,
    Secret,
    SecretBytes,
    TypeAdapter,
    ValidationError,
    field_validator,
)

from fabstaff.errors import InputError, describe
from fabstaff.fab import limits
from fabstaff.fab.values import Name, ValueObject

_MAX_ENDPOINTS = 50  # each keeps a connection to Redis
_MIN_KEY_BYTES = 24  # bytes, as the Standard Webhooks spec asks


class Endpoint(ValueObject):
    """One webhook: its URL, its signing keys and its filter."""

    model_config = ConfigDict(extra="forbid")

    name: Annotated[str, Field(pattern=r"^[\w.-]{1,60}$")]
    """The endpoint's name in logs, metrics and Redis, used because a URL may hold a token."""
    url: Secret[AnyHttpUrl]
    keys: list[SecretBytes] = Field(alias="secret", min_length=1)
    """The signing keys: several during a rotation, when each request is signed with all."""
    stream: Literal["diffs", "sheets"] = "diffs"
    content_type: Literal["application/json", "application/cloudevents+json"] = "application/json"
    fab: Name | None = None
    crews: list[Name] = []
    work_centers: list[Name] = []

    @field_validator("keys", mode="before")
    @classmethod
    def _decode(cls, given: Any) -> list[bytes]:
        try:
            secrets = [given] if isinstance(given, str) else given
            keys = [b64decode(secret.removeprefix("whsec_"), validate=True) for secret in secrets]
            if all(len(key) >= _MIN_KEY_BYTES for key in keys):
                return keys
        except (AttributeError, TypeError, ValueError):
            pass
        raise ValueError(
            f'must be "whsec_" and the base64 of {_MIN_KEY_BYTES} or more random bytes'
        )

    @property
    def digest(self) -> str:
        """A hash of the URL, filter and stream. A new secret leaves it unchanged."""
        identity = str(self.url.get_secret_value()), sorted(self.crews), sorted(self.work_centers)
        return blake2b(repr((*identity, self.stream)).encode(), digest_size=4).hexdigest()

    def wants(self, crew: str | None, work_center: str | None) -> bool:
        """Whether an assignment to this crew and center passes the endpoint's filter."""
        return (
            work_center is not None
            and (not self.crews or crew in self.crews)
            and (not self.work_centers or work_center in self.work_centers)
        )


_ENDPOINTS: TypeAdapter[list[Endpoint]] = TypeAdapter(
    Annotated[list[Endpoint], limits.at_most(_MAX_ENDPOINTS)]
)


def read_endpoints(setting: str) -> list[Endpoint]:
    """Parse the JSON of FABSTAFF_WEBHOOKS. Errors never quote it, since it holds secrets."""
    try:
        endpoints = _ENDPOINTS.validate_json(setting)
    except ValidationError as error:
        problem = error.errors()[0]
        if problem["type"] == "string_pattern_mismatch":
            problem |= {"type": "", "msg": "may have only letters, digits, dots and dashes"}
        problem["input"] = None
        raise InputError(describe(problem, ["FABSTAFF_WEBHOOKS", *problem["loc"]])) from None
    for name, count in Counter(endpoint.name for endpoint in endpoints).items():
        if count > 1:
            raise InputError(f'FABSTAFF_WEBHOOKS: two endpoints are named "{name}"')
    return endpoints


def endpoints_of(fab: str, setting: str) -> list[Endpoint]:
    """The endpoints in `FABSTAFF_WEBHOOKS` that get this fab's diffs."""
    return [endpoint for endpoint in read_endpoints(setting) if endpoint.fab in (None, fab)]
