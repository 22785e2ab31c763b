"""Working out how a text file is encoded."""

import codecs
import re
from collections.abc import Collection
from contextlib import suppress
from typing import NamedTuple

from fabstaff.fab.settings import FabSettings

_BOMS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose BOM it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
# What Windows writes under these names has more characters than the standards do.
_ON_WINDOWS = {
    "big5": "cp950",
    "euc_kr": "cp949",
    "gb2312": "gb18030",
    "gbk": "gb18030",
    "iso8859-1": "cp1252",
    "shift_jis": "cp932",
}
# A few names are too little for statistics alone, so each page is weighed by its use in fabs.
_CODE_PAGES = {
    **dict.fromkeys(["cp950", "gb18030", "cp932", "cp949"], 3.0),
    "cp1252": 1.5,
    **dict.fromkeys(["cp1250", "cp1251", "cp1255", "cp874"], 1.0),
    **dict.fromkeys(["cp1253", "cp1254", "cp1256", "cp1257", "cp1258"], 0.75),
}
# These four can each read much of the others' text, as nonsense.
_CODE_PAGE_BY_TIMEZONE = {
    "Asia/Hong_Kong": "cp950",
    "Asia/Seoul": "cp949",
    "Asia/Shanghai": "gb18030",
    "Asia/Singapore": "gb18030",
    "Asia/Taipei": "cp950",
    "Asia/Tokyo": "cp932",
}


class EncodingHints(NamedTuple):
    """The names and time zone in the fab's settings, which hint at a file's code page."""

    names: Collection[str] = ()
    timezone: str = "UTC"

    @classmethod
    def of(cls, fab: FabSettings) -> "EncodingHints":
        tools = (tool for center in fab.work_centers for tool in center.tools)
        return cls({*fab.known_centers, *fab.shifts.crews, *tools}, fab.timezone)


def codec_of(name: str) -> str:
    """The codec to read a named encoding with. Raises LookupError unless it is for text."""
    b"  ".decode(name, "replace")
    codec = codecs.lookup(name).name
    return _ON_WINDOWS.get(codec, codec)


def encoding_from_first_bytes(head: bytes) -> str | None:
    """The encoding that a BOM or UTF-16's zero bytes show, if any."""
    for bom, encoding in _BOMS.items():
        if head.startswith(bom):
            return encoding
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if abs(even - odd) > len(head) / 10:  # UTF-16 has a zero in every Latin letter
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def invalid_utf8_share(sample: bytes) -> float:
    """The share of the characters beyond ASCII that are not valid UTF-8."""
    text = sample.decode("utf-8", "replace")
    broken = text.count("\ufffd") - sample.count("\ufffd".encode())
    return broken / max(1, len(re.findall(r"[^\0-\x7f]", text)))


def likeliest_code_page(sample: bytes, hints: EncodingHints) -> tuple[str, bool]:
    """A code page, and whether it is certain: the only one that spells one of the fab's names."""
    import chardet  # slow to load, and seldom needed

    decoded = {}
    for page in _CODE_PAGES:
        with suppress(UnicodeError):
            decoded[page] = sample.decode(page)
    non_ascii_names = [name for name in hints.names if not name.isascii()]
    spelling = [
        page for page, text in decoded.items() if any(name in text for name in non_ascii_names)
    ]
    if not (pages := spelling or list(decoded)):
        return "utf-8", True  # every cell concerned is then reported
    odds = dict.fromkeys(pages, 0.0)
    for guess in chardet.detect_all(
        sample, True, include_encodings=pages, no_match_encoding=pages[0]
    ):
        if (page := codec_of(guess["encoding"] or pages[0])) in odds:
            is_local = page == _CODE_PAGE_BY_TIMEZONE.get(hints.timezone)
            odds[page] = guess["confidence"] * _CODE_PAGES[page] * (4 if is_local else 1)
    return max(pages, key=odds.__getitem__), len({decoded[page] for page in spelling}) == 1
