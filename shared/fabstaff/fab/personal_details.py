"""Taking a person's details out of any value: their name, phone, absences and override reasons.

The rules go by the names of keys, so they hold for every model that uses those names.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from pydantic import BaseModel

M = TypeVar("M", bound=BaseModel)

ERASED = "[erased]"

_DETAIL_KEYS = {"name", "phone", "kind", "away", "override"}
_DETAIL_LISTS = {"absences", "absent", "missed", "declined", "no_overtime"}
_DETAIL_WORDS = re.compile(r"(is (not )?)?absen(t|ce)|but not from|(?P<override>overriding a rule)")
_NOUNS = {"name": "name", "phone": "phone", "override": "override reasons"}
_NOUNS |= dict.fromkeys(["kind", "away", "absences", "absent", "missed", "finished"], "absences")


def is_about(value: Any, who: str) -> bool:
    """Whether a JSON value is an operator's id, or a record about them. A swap is about two."""
    if not isinstance(value, dict):
        return bool(value == who)
    return any(str(value.get(key, "")).strip() == who for key in ("operator", "other_operator"))


def details_in(value: Any, key: str) -> Iterator[str]:
    """A noun for each detail in a JSON value that is about one person, and is under `key`."""
    if value and key in _NOUNS:
        yield _NOUNS[key]
    if isinstance(value, str) and (found := _DETAIL_WORDS.search(value)):
        yield _NOUNS["override" if found["override"] else "absences"]
    for name, each in value.items() if isinstance(value, dict) else ():
        yield from details_in(each, name)
    for each in value if isinstance(value, list) else ():
        yield from details_in(each, key)


def as_whole_words(words: Iterable[str]) -> re.Pattern[str]:
    """A pattern that finds A1 but not A10, and 12 but not 2026-01-12 or 12,000."""
    either = "|".join(map(re.escape, sorted(words, key=len, reverse=True))) or "(?!)"
    return re.compile(rf"(?<!\w)(?<!\w[-.,:])(?:{either})(?!\w|[-.,:]\w)")


def mentions(text: str, who: str) -> bool:
    return who in text and as_whole_words([who]).search(text) is not None


def without_details(model: M, who: str) -> M:
    """A copy of a model that knows an operator by their id alone."""
    return model.model_validate(json_without_details(model.model_dump(mode="json"), who))


def json_without_details(value: Any, who: str, key: str = "") -> Any:
    """Likewise for a JSON value, which is found under `key`."""
    if isinstance(value, list):
        kept = (each for each in value if not (key in _DETAIL_LISTS and is_about(each, who)))
        return [json_without_details(each, who) for each in kept]
    if isinstance(value, dict):
        dropped = _DETAIL_KEYS if is_about(value, who) else ()
        return {k: json_without_details(v, who, k) for k, v in value.items() if k not in dropped}
    return words_without_details(value) if type(value) is str and mentions(value, who) else value


def words_without_details(text: str, mark: str = ERASED) -> str:
    """A text cut off where it begins to tell of an absence or an override.

    A kind or a reason may be any words, so nothing shows where it ends. But a reason of the form
    "Because CAUSE: EFFECT" keeps its effect, which may be a colleague's.
    """
    if not (found := _DETAIL_WORDS.search(text)):
        return text
    _, colon, effect = text[found.end() :].rpartition(": ")
    keeps_effect = colon and text.startswith("Because ") and not _DETAIL_WORDS.search(effect)
    return text[: found.start()] + mark + (colon + effect if keeps_effect else "")
