"""Taking a person's details out of any value: their name, phone, absences and override reasons.

The rules go by the names of keys, so they hold for every model that uses those names.
"""

import re
from collections.abc import Iterable, Iterator
from typing import Any, TypeVar

from pydantic import BaseModel

M = TypeVar("M", bound=BaseModel)

ERASED = "[erased]"
PERSON_KEYS = "operator", "other_operator"
DETAIL_KEYS = {"name", "phone", "kind", "away", "override"}

_DETAIL_LISTS = {"absences", "absent", "missed", "declined", "no_overtime"}
_DETAIL_WORDS = re.compile(r"(is (not )?)?absen(t|ce)|but not from|(?P<override>overriding a rule)")
_NOUNS = {"name": "name", "phone": "phone", "override": "override reasons"}
_NOUNS |= dict.fromkeys(["kind", "away", "absences", "absent", "missed", "finished"], "absences")

# Where fabstaff's own sentences have an id, which tells it from a number or from a longer id.
_BEFORE_AN_ID = (
    r"""(?:^|(?<=")|(?<=[.;:,] )|(?<=cause )|(?<=rator )|(?<= and )|(?<=with )|(?<= of ))"""
)
_UNITS = "(?:hours?|h|days?|shifts?|lots|more|others?)"
_AFTER_AN_ID = re.compile(r" [a-z]{2}| \(|[^ ]|$")
_ABSENCE_OF = re.compile(r"absence of (operator )?$")


def is_about(value: Any, who: str) -> bool:
    """Whether a JSON value is an operator's id, or a record about them. A swap is about two."""
    if not isinstance(value, dict):
        return bool(value == who)
    return any(str(value.get(key, "")).strip() == who for key in PERSON_KEYS)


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


def naming(words: Iterable[str]) -> re.Pattern[str]:
    """A pattern for ids and names in a text. It finds A1 but not A10, and 12 but not 12 hours."""

    def form(word: str) -> str:
        if not re.fullmatch(r"[1-9]\d*", word):
            return re.escape(word)
        return rf"{_BEFORE_AN_ID}{word}(?! {_UNITS}\b)|{word}(?='s)"

    either = "|".join(map(form, sorted(words, key=len, reverse=True))) or "(?!)"
    return re.compile(rf"(?<!\w)(?<!\w[-.,:])(?:{either})(?!\w|[-.,:]\w)")


def words_about(text: str, who: str) -> str:
    """The end of a text, from where it begins to tell of an operator. Empty if it does not."""
    for found in naming([who]).finditer(text) if who in text else ():
        if _AFTER_AN_ID.match(text, found.end()):
            return text[len(_ABSENCE_OF.sub("", text[: found.start()])) :]
    return ""


def without_details(model: M, who: str) -> M:
    """A copy of a model that knows an operator by their id alone."""
    return model.model_validate(json_without_details(model.model_dump(mode="json"), who))


def json_without_details(value: Any, who: str, key: str = "") -> Any:
    """Likewise for a JSON value, which is found under `key`."""
    if isinstance(value, list):
        kept = (each for each in value if not (key in _DETAIL_LISTS and is_about(each, who)))
        return [json_without_details(each, who) for each in kept]
    if isinstance(value, dict) and is_about(value, who):
        own = {k: json_without_details(v, who, k) for k, v in value.items() if k not in DETAIL_KEYS}
        return own | ({"reason": cut_at_details(own["reason"])} if own.get("reason") else {})
    if isinstance(value, dict):
        return {k: json_without_details(v, who, k) for k, v in value.items()}
    # What was typed into a colleague's record is theirs, whatever it seems to say.
    if type(value) is str and key not in DETAIL_KEYS and (about := words_about(value, who)):
        return cut_at_details(value, len(value) - len(about))
    return value


def cut_at_details(text: str, start: int = 0, mark: str = ERASED) -> str:
    """A text cut off where, after `start`, it begins to tell of an absence or an override.

    A kind or a reason may be any words, so nothing shows where it ends. But a reason of the form
    "Because CAUSE: EFFECT" keeps its effect, which may be a colleague's.
    """
    if not (found := _DETAIL_WORDS.search(text, start)):
        return text
    _, colon, effect = text[found.end() :].rpartition(": ")
    keeps_effect = colon and text.startswith("Because ") and not _DETAIL_WORDS.search(effect)
    return text[: found.start()] + mark + (colon + effect if keeps_effect else "")
