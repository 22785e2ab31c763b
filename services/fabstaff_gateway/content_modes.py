"""The content modes of CloudEvents over HTTP: structured, binary and batch."""

import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from functools import cache
from itertools import islice
from json import JSONDecodeError, JSONDecoder
from typing import NamedTuple
from urllib.parse import unquote_to_bytes

from pydantic import ValidationError
from pydantic_core import from_json, to_json

from fabstaff.errors import InputError, explain
from fabstaff.events.base64_data import with_decoded_data
from fabstaff.events.envelope import Event
from fabstaff.fab.values import ValueObject
from fabstaff.streams.catalog import FIELD, Entry, Stream, input_for
from fabstaff_gateway.rights import rules
from fabstaff_gateway.rights.guard import forbidden

STRUCTURED = "application/cloudevents+json"
BATCH = "application/cloudevents-batch+json"
BATCH_EVENTS = 10_000
"""The most events in a batch."""

_AFTER_ELEMENT = re.compile(r"\s*(,\s*(?=[^\]\s])|\]\Z)", re.ASCII)
_input_for = cache(input_for)


class _EventType(ValueObject):
    type: str


class Input(NamedTuple):
    """A valid input event as structured JSON, which is how its stream holds it."""

    stream: Stream[Event]
    json: bytes
    event: Event


def is_batch(headers: Mapping[str, str], body: bytes) -> bool:
    """Whether a request is in batch mode. A lone event is taken under any content type."""
    return headers.get("content-type", "").lower().startswith(BATCH) and _is_array(body)


def read_batch(body: bytes, allowed: Collection[str], most: int = BATCH_EVENTS) -> list[Input]:
    """The events of a batch. Raises 403 if any type is not allowed, and else any InputError."""
    try:
        events = list(islice(_elements(body.decode().rstrip()), most + 1))
    except (RecursionError, ValueError) as error:
        raise InputError(f"invalid JSON: {error}") from None
    if len(events) > most:
        raise InputError(f"a batch may have at most {most:,} events")
    inputs = []
    for index, event in enumerate(events):
        try:
            inputs.append(_validated(event, allowed))
        except InputError as error:
            for later in events[index + 1 :]:
                with suppress(ValidationError):
                    if (named := _EventType.model_validate_json(later).type) in rules.INPUTS:
                        _require_allowed(named, allowed)
            raise InputError(f"event [{index}]: {error} (no event was taken)") from None
    return inputs


def read_event(headers: Mapping[str, str], body: bytes, allowed: Collection[str]) -> Input:
    """The event of a request in binary or structured mode."""
    attributes = {
        name.removeprefix("ce-"): _decoded(value)
        for name, value in headers.items()
        if name.startswith("ce-")
    }
    if attributes:
        try:
            data = from_json(body)
        except ValueError as error:
            raise InputError(f"data: invalid JSON: {error}") from None
        # The body decides, as a structured event may repeat its attributes in headers.
        if not (isinstance(data, dict) and "specversion" in data):
            body = to_json(attributes | {"data": data})
    elif _is_array(body):
        raise InputError(f"an event should be an object. Send a batch as {BATCH}.")
    return _validated(body, allowed)


def _validated(event: bytes, allowed: Collection[str]) -> Input:
    event = with_decoded_data(event) or event
    try:
        stream = _input_for(named := _EventType.model_validate_json(event).type)
    except ValidationError as error:
        raise InputError(explain(error)) from None
    _require_allowed(named, allowed)
    parsed = stream.parse(Entry(b"", {FIELD: event}))
    _require_allowed(parsed.type, allowed)  # a repeated key could be read in two ways
    return Input(stream, event, parsed)


def _require_allowed(event_type: str, allowed: Collection[str]) -> None:
    if event_type not in allowed:
        raise forbidden(f"you may not send {event_type}")


def _elements(array: str) -> Iterator[bytes]:
    """The elements of a JSON array, one by one, so that too many are noticed before the end."""
    decoder, start = JSONDecoder(), len(array) - len(array.lstrip()[1:].lstrip())
    while start < len(array) - 1 or array[-1] != "]":
        _, end = decoder.raw_decode(array, start)
        yield array[start:end].encode()
        if not (separator := _AFTER_ELEMENT.match(array, end)):
            raise JSONDecodeError("Expecting another event or the final ']'", array, end)
        start = separator.end()


def _is_array(body: bytes) -> bool:
    return body.lstrip().startswith(b"[")


def _decoded(header: str) -> str:
    """A header's value, percent-decoded if that gives UTF-8. Not every SDK encodes its values."""
    if quoted := re.fullmatch('"(.*)"', header):
        header = re.sub(r"\\(.)", r"\1", quoted[1])
    with suppress(UnicodeDecodeError):
        return unquote_to_bytes(header.encode("latin-1")).decode()
    return header
