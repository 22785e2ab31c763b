"""Finding a person in a fab's keys. It lists no places, so a new key or field is searched too."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic_core import from_json

from fabstaff.errors import InputError
from fabstaff.events.base64_data import with_decoded_data
from fabstaff.fab.personal_details import DETAIL_KEYS, details_in, is_about, words_about
from fabstaff.streams.catalog import Entry, key
from fabstaff.streams.client.fab_client import FabClient

_BYTES_PER_READ = 1_000_000
_CONTEXT = "day", "shift", "work_center"  # what a list of people says of each of them


class Finding(NamedTuple):
    """One stored record about a person, or the part of a text that tells of them."""

    place: str
    """The key's short name."""
    position: bytes | None
    """The id of the entry, if the key is a stream."""
    topic: str
    """The nearest name above the value, or the type of the event whose data it is."""
    value: dict[str, Any] | str

    @property
    def details(self) -> set[str]:
        """What it holds besides the id, such as "phone"."""
        is_absence = self.topic.startswith("fabstaff.absence.")
        return {*details_in(self.value, "absences" if is_absence else self.topic)}


def find_person(client: FabClient, who: str, place: str | None = None) -> Iterator[Finding]:
    """All that the fab's hashes and streams have on an operator, or all that one of them has."""
    prefix = key(client.fab, "")
    for kind, values in ("hash", _fields), ("stream", _entries):
        for name in sorted({*map(bytes.decode, client.redis.scan_iter(count=1000, _type=kind))}):
            short = name.removeprefix(prefix)
            if name.startswith(prefix) and place in (None, short):
                for position, topic, value in values(client, name):
                    topic = short if short == "tokens" else topic  # its fields are hashed secrets
                    yield from (Finding(short, position, *f) for f in _walk(value, who, topic, {}))


def _fields(client: FabClient, name: str) -> Iterator[tuple[bytes | None, str, Any]]:
    for field, value in client.redis.hscan_iter(name):
        with suppress(UnicodeDecodeError):  # packed moves, which have codes in place of ids
            text = value.decode()
            is_journal = field.startswith(b"journal:")  # where a time comes before the event
            yield None, field.decode(), text.partition(" ")[2] if is_journal else text


def _entries(client: FabClient, name: str) -> Iterator[tuple[bytes | None, str, Any]]:
    start, count = b"-", 1
    while page := [Entry(*each) for each in client.redis.xrange(name, start, count=count)]:
        for entry in page:
            yield entry.id, "entry", entry.text
            if (by := entry.sender) and by.operator:
                sent = {"operator": by.operator, "name": by.by, "via": by.via}
                yield entry.id, "sender", sent
        start = b"(" + page[-1].id
        count = min(2 * count, _BYTES_PER_READ // max(entry.size + 1 for entry in page) + 1)


def _walk(
    value: Any, who: str, topic: str, context: dict[str, Any]
) -> Iterator[tuple[str, dict[str, Any] | str]]:
    if isinstance(value, str):
        value = _parsed(value, who)
    if isinstance(value, str) and topic not in DETAIL_KEYS and (words := words_about(value, who)):
        yield topic, words
    elif isinstance(value, list):
        for each in value:
            yield from [(topic, context)] if each == who else _walk(each, who, topic, context)
    elif isinstance(value, dict) and is_about(value, who):
        yield topic, context | value
    elif isinstance(value, dict):
        context = context | {name: value[name] for name in _CONTEXT if name in value}
        if isinstance(slot := value.get("slot"), list):  # which begins with the day and the shift
            context |= dict(zip(("day", "shift"), slot, strict=False))
        for name, each in value.items():
            if name == who:
                yield topic, each if isinstance(each, dict) else {topic: each}
            elif isinstance(each, str | list | dict):
                inner = str(value.get("type", name)) if name == "data" else name
                yield from _walk(each, who, inner, context)


def _parsed(text: str, who: str) -> Any:
    """The JSON in a text, unless that is sure to lack an id. JSON may escape any but plain ids."""
    is_plain = re.fullmatch(r"[\w .-]+", who, re.ASCII)
    if text.lstrip()[:1] in "{[" and (who in text or not is_plain or "data_base64" in text):
        with suppress(ValueError, InputError):
            return from_json(with_decoded_data(text.encode()) or text)
    return text
