"""Parsing names and ids, which are text whatever they look like."""

import re
from collections.abc import Callable, Iterable, Iterator
from fnmatch import fnmatchcase
from glob import escape
from unicodedata import normalize

from fabstaff.errors import did_you_mean
from fabstaff.fab.limits import NAME_LENGTH
from fabstaff.fab.names import fold, trim
from fabstaff.files.diagnostics import quote

NOTHING = frozenset(
    {"", "-", "\u2013", "\u2014", "NULL", "null", r"\N", "N/A", "n/a", "NaN", "nan"}
)
"""What databases and people write for no value."""

_KEPT_AS_TEXT = re.compile(r"""="(.*)"|'([=+@-].*|\d+)""")
_SPREADSHEET_ERROR = re.compile(r"#(N/A|NULL!|DIV/0!|VALUE!|REF!|NAME\?|NUM!|SPILL!|#{2,})")
_ROUNDED = re.compile(r"\d+([.,]\d+)?E\+\d+")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_FULL_WIDTH = re.compile("[\uff10-\uff19\uff21-\uff3a\uff41-\uff5a]+")  # digits and letters
UNCALCULATED = "#UNCALCULATED"


def text_of(cell: str) -> str:
    """A cell's trimmed text, or "" if it stands for no value."""
    return "" if (text := trim(cell)) in NOTHING else text


def read_name(cell: str) -> str:
    """A cell's text, or "" for no value. Raises ValueError if it is not what was typed."""
    text = trim(cell)
    if text in NOTHING:
        return ""
    if text.isascii() and text.isalnum() and len(text) <= NAME_LENGTH:
        return text
    if guarded := _KEPT_AS_TEXT.fullmatch(text):
        text = trim(guarded[1] or guarded[2] or "")
    check_intact(text)
    if _ROUNDED.fullmatch(text):  # which makes different long ids the same
        raise ValueError(f"{quote(text)} was saved as a number. Export the column as text.")
    if _CONTROL.search(text):
        raise ValueError(f"{quote(text)} has a line break or control character. Remove it.")
    if len(text) > NAME_LENGTH:
        raise ValueError(f"{quote(text)} is longer than {NAME_LENGTH} characters. Shorten it.")
    return _FULL_WIDTH.sub(lambda run: normalize("NFKC", run[0]), normalize("NFC", text))


def check_intact(text: str) -> None:
    """Raise ValueError for a spreadsheet error, a formula without result or a bad character."""
    if text == UNCALCULATED:
        raise ValueError("has a formula without a result. Open the workbook and save it again.")
    if _SPREADSHEET_ERROR.fullmatch(text):
        raise ValueError(f"{quote(text)} is a spreadsheet's error. Put a value in its place.")
    if "\ufffd" in text:
        raise ValueError(f"{quote(text)} has a character in another encoding. Type it again.")


def filled_forward(cells: Iterable[str]) -> Iterator[str]:
    """The cells, with each empty one as the last that has text, as in a merged range."""
    last = ""
    for cell in cells:
        yield (last := cell or last)


def matching(pattern: str) -> Callable[[str], bool]:
    """A test of a name against a pattern with `*` for any text, whatever their case and spacing."""
    like = "*".join(map(escape, fold(pattern).split("*")))
    return lambda name: fnmatchcase(fold(name), like)


class NameMatcher:
    """Finds known names whatever their case and spacing, or whatever else `key` takes away."""

    def __init__(self, names: Iterable[str], key: Callable[[str], str] = fold) -> None:
        self._names, self._key = set(names), key
        self._by_key: dict[str, str | None] = {}
        for name in self._names:
            self._by_key[key(name)] = None if key(name) in self._by_key else name

    def find(self, text: str) -> str | None:
        """The known name that a text stands for; None if none fits, or several and none exactly."""
        return text if text in self._names else self._by_key.get(self._key(text))

    def read(self, cell: str) -> str:
        """A cell's text, spelt as the name that it stands for, if any."""
        text = read_name(cell)
        return self.find(text) or text


def center_parser(centers: list[str]) -> Callable[[str], str]:
    """A parser for a cell that must name one of these work centers."""
    matcher = NameMatcher(centers)

    def read(cell: str) -> str:
        if (name := matcher.read(cell)) and name not in centers:
            hint = did_you_mean(name, centers) or " Correct it, or add it to fab.toml."
            raise ValueError(f"{quote(name)} is not a work center.{hint}")
        return name

    return read
