"""Errors that a user can put right, and the wording they share."""

import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from pydantic import ValidationError
from pydantic_core import ErrorDetails

_LONGEST_QUOTE = 60
_LONGEST_NAME = 200
_LONGEST_CAUSE = 600


class FabstaffError(Exception):
    """An error that a user can put right. The message names the place and the cause."""


class InputError(FabstaffError, ValueError):
    """A file, event or argument that cannot be used as it is."""


def closest(word: str, choices: Iterable[str], likeness: float = 0.6) -> str | None:
    """The choice that is most like a word, in any case; None if none is close."""
    by_lowercase = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word[:_LONGEST_NAME].lower(), by_lowercase, n=1, cutoff=likeness)
    return by_lowercase[close[0]] if close else None


def did_you_mean(word: str, choices: Iterable[str], likeness: float = 0.6) -> str:
    """A sentence, with a leading space, that offers the closest choice; empty if none is close."""
    choice = closest(word, choices, likeness)
    return "" if choice is None else f' Did you mean "{choice}"?'


def list_some(items: Sequence[str], most: int = 3, separator: str = ", ") -> str:
    """The first few items, and a count of the rest."""
    shown = separator.join(items[:most])
    return shown if len(items) <= most else f"{shown} and {len(items) - most:,} more"


def explain(error: ValidationError) -> str:
    """One line for a failed validation, such as `costs.training: is required`."""
    causes = [describe(details, details["loc"]) for details in error.errors()]
    return list_some(causes, separator="; ")


def describe(details: ErrorDetails, location: Sequence[str | int]) -> str:
    """One of pydantic's errors in plain words, after the key at which it was found."""
    if details["type"] == "missing":
        cause = "is required"
    elif details["type"] == "value_error":
        cause = str(details["ctx"]["error"])
    elif details["type"] == "string_pattern_mismatch":
        cause = f"must not contain line breaks or control characters (got {details['input']!a})"
    else:
        cause = re.sub("^[A-Z](?![A-Z])", lambda letter: letter[0].lower(), details["msg"])
        if isinstance(details["input"], str | int | float):
            cause += f' (got "{str(details["input"])[:_LONGEST_QUOTE]}")'
    return at_key(location, cause)


def at_key(location: Sequence[str | int], cause: str) -> str:
    """A cause after the key that it concerns, as in `work_centers[0].id: is required`."""
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in location)
    path, cause = _shortened(path.lstrip("."), _LONGEST_NAME), _shortened(cause, _LONGEST_CAUSE)
    return f"{path}: {cause}" if path else cause


def _shortened(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length // 2]} ... {text[-length // 2 :]}"
