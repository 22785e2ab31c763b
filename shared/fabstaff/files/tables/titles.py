"""What a column's title says, apart from its star, its unit and its translation."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from unicodedata import normalize

_LONGEST = 100
_STARS = " *:※"
_COLONS = ":", "\uff1a"
_BRACKETS = re.compile(r"[(\[【]([^()\[\]【】]*)[)\]】]")
_ASIAN = "\u0e00-\u0e7f\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_TWO_LANGUAGES = re.compile(
    rf"([{_ASIAN}]+)([^{_ASIAN}]+)|([^{_ASIAN}]+)([{_ASIAN}]+)[\s)\]】*]*",
)
_DECORATION = re.compile(r"^\D.*?[*:(\[\n\x80-\U0010ffff]|^[*(\[\x80-\U0010ffff]")
_LETTERS = re.compile("[a-zA-Z]")
_FORMAT = re.compile(
    r"[ymdhs/:. -]+|hrs?|hours?|required|optional|mandatory|text|date|local|必填|選填|选填",
    re.IGNORECASE,
)
_CHANGES_MEANING = re.compile(r"utc|gmt|\bmin|\bsec", re.IGNORECASE)
_BETWEEN_LANGUAGES = f"{_STARS}\n/|_-,"


def labels_in(cells: Sequence[str]) -> set[int]:
    """The positions of the cells that introduce a value beside them, as "User:" does."""
    filled = [(at, cell.rstrip().endswith(_COLONS)) for at, cell in enumerate(cells) if cell]
    return {at for (at, is_label), (_, is_next) in pairwise(filled) if is_label and not is_next}


def is_caption(cells: Sequence[str]) -> bool:
    """Whether a row has several labels with their values, such as "User:, admin, Area:, All"."""
    return len(labels_in(cells)) > 1


def is_decorated(title: str) -> bool:
    """Whether a title may have other readings. It is quick to ask."""
    return bool(_DECORATION.search(title))


@lru_cache(maxsize=10_000)
def readings(title: str, is_bold: bool = False) -> tuple[str, ...]:
    """A title without its star or format, and in each of its two languages.

    If `is_bold`, also without whatever else it has in brackets, although a "Crew (old)" is not
    the crew.
    """
    if len(title) > _LONGEST:
        return ()

    def unless_remark(brackets: re.Match[str]) -> str:
        is_remark = is_bold and not _CHANGES_MEANING.search(brackets[1])
        return " " if is_remark or _FORMAT.fullmatch(brackets[1]) else brackets[0]

    text = normalize("NFKC", title)
    bare = _BRACKETS.sub(unless_remark, text).strip(_STARS)
    halves = [*_languages(bare, is_bold), *_languages(text, is_bold)]
    return tuple(filter(None, dict.fromkeys([bare, *halves])))


def _languages(title: str, is_bold: bool) -> list[str]:
    """The halves of a title such as "工號 Employee ID" or "LOT_ID (批號)"."""
    if not ((halves := _TWO_LANGUAGES.fullmatch(title)) and _LETTERS.search(title)):
        return []
    first, second = filter(None, halves.groups())
    # "Hold 時間" is one title in two languages, and no more the time than "Hold time" is.
    is_phrase = bool(halves[3]) and first.rstrip(" ")[-1:].isalnum() and not is_bold
    return list(map(_unwrapped, [first] if is_phrase else [first, second]))


def _unwrapped(half: str) -> str:
    text = half.rstrip("([【").strip(_BETWEEN_LANGUAGES)
    return (wrapped[1] if (wrapped := _BRACKETS.fullmatch(text)) else text).strip(_STARS)
