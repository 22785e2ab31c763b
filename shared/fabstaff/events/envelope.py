"""The CloudEvents envelope that every event shares."""

import re
from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Annotated, Any, Literal, Self, get_args
from urllib.parse import quote, unquote
from uuid import uuid4

from pydantic import Field, field_validator

from fabstaff.fab.limits import LABEL_LENGTH
from fabstaff.fab.values import ValueObject

Label = Annotated[str, Field(min_length=1, max_length=LABEL_LENGTH)]

# What CloudEvents forbids in an attribute: control characters, surrogates and noncharacters.
_PLANE_ENDS = "".join(chr(plane << 16 | end) for plane in range(17) for end in (0xFFFE, 0xFFFF))
_FORBIDDEN = re.compile(rf"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufdd0-\ufdef{_PLANE_ENDS}]")


class Event(ValueObject):
    """A CloudEvents 1.0 envelope. Each subclass fixes `type` and the model of `data`."""

    # Where an output came from is in the envelope, so `data` is the same live and offline.
    # CloudEvents attributes cannot be lists, which is why `causes` is text.
    specversion: Literal["1.0"]
    id: Label
    source: Label
    type: str
    time: datetime | None = None
    causes: str | None = Field(default=None, exclude_if=lambda causes: causes is None)
    """On outputs, the ids of the events that led to this one, back to the inputs.

    Spaces separate the ids. A space in an id is `%20`, and a percent sign `%25`.
    """
    because: str | None = Field(default=None, exclude_if=lambda because: because is None)
    """On outputs, the causes of the event in words."""
    epoch: str | None = Field(default=None, exclude_if=lambda epoch: epoch is None)
    """On outputs, the id of the fab's current history. Versions are unique within an epoch."""
    data: Any

    # As validators, these also clean an event that an older release stored, before it is passed on.
    @field_validator("causes", mode="before")
    @classmethod
    def _percent_encode(cls, causes: Any) -> Any:
        if not isinstance(causes, str):
            return causes
        return _FORBIDDEN.sub(lambda found: quote(found[0], errors="surrogatepass"), causes)

    @field_validator("because", mode="before")
    @classmethod
    def _backslash_escape(cls, because: Any) -> Any:
        if not isinstance(because, str):
            return because
        return _FORBIDDEN.sub(lambda found: found[0].encode("unicode_escape").decode(), because)

    @classmethod
    def type_name(cls) -> str:
        return str(get_args(cls.model_fields["type"].annotation)[0])

    @classmethod
    def of(
        cls,
        data: Any,
        source: str,
        causes: Iterable[str] = (),
        because: str | None = None,
        epoch: str | None = None,
    ) -> Self:
        """A new event of this type."""
        escaped = (cause.replace("%", "%25").replace(" ", "%20") for cause in causes)
        return cls(
            specversion="1.0",
            id=str(uuid4()),
            source=f"fabstaff/{source}",
            type=cls.type_name(),
            time=datetime.now(UTC),
            causes=" ".join(escaped) or None,
            because=because,
            epoch=epoch,
            data=data,
        )

    @property
    def cause_ids(self) -> list[str]:
        """The ids in `causes`, unescaped."""
        return [unquote(cause) for cause in self.causes.split(" ")] if self.causes else []
