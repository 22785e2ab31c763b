"""Finding what a schedule counts, and in what time, in its titles and headers."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple, TypeVar
from unicodedata import normalize

Unit = Literal["lots", "wafers", "kwafers"]
Per = Literal["day", "week", "month", "quarter", "year", "period"]
_Key = TypeVar("_Key")

_LONGEST_TEXT = 300
_WAFERS = r"wafers?|wfrs?|wfs?|pcs?|pieces?|slices?|stück|stk|scheiben"
_LOTS = r"lots?|lose?"
_WAFER = rf"(?:(?:{_WAFERS})\b|[片枚매장])"
_LOT = rf"(?:(?:{_LOTS})\b|批|ロット|로트)"
_LOT_SIZES = [
    rf"(\d+) ?(?:{_WAFER}|w)? ?(?:a|per|/|each|in a|to a|pro|je|每|[為为]?[一1](?=批)) ?{_LOT}",
    rf"(?<!\d)(\d\d?)[- ]wafer(?= lot)|(?<=lots of )(\d+) ?{_WAFER}?",
    rf"(?:lot ?size|losgröße|批量|ロットサイズ|{_WAFER} ?(?:per|/) ?lot)\D{{0,5}}(\d+) ?{_WAFER}?",
    rf"(?:\b(?:1|one|a|each) ?|[每一1]){_LOT} ?(?:=|:|is|has|[為为有])? ?(\d+) ?{_WAFER}?",
]
_UNITS: dict[Unit, str] = {
    "kwafers": rf"\b(?:k|1,?000|thousands?(?: of)?) ?{_WAFER}|\bk ?ws?p[dwmqy]\b|[千仟][片枚]"
    r"|(?:^|[(:] ?|\bin )k(?:$|[)/])",
    "lots": rf"\b(?:{_LOTS})\b(?! ?(?:size|id|no|type))|批(?![量號号准次])|ロット|로트",
    "wafers": rf"\b(?:{_WAFERS})\b(?! ?(?:fab|size))|\bws?p[dwmqy]\b"
    r"|^ ?ea$|(?<![晶芯])片|[枚매]|晶[圓圆][數数]",
}
_WAFER_STARTS = re.compile(r"\bwafer(?:starts)?\b(?! ?(?:fab|size|sort|test))|[投下]片")
_LENGTHS: dict[Per, tuple[str, str, str]] = {  # as a noun, as an adjective, and in characters
    "day": ("day|d|tag", "daily|täglich", "日天일"),
    "week": ("week|wk|ww|w|woche", "weekly|wöchentlich|wochen\\w+", "週周주"),
    "month": ("month|mon?|mth|m|monat", "monthly|monatlich|monats\\w+", "月월"),
    "quarter": ("quarter|qtr|quartal", "quarterly", "季"),
    "year": ("year|yr|jahr", "yearly|annual", "年"),
}
_COUNTED = rf"(?:{_WAFERS}|{_LOTS}|starts?|qty|\bk|\bh|hours|hrs|[片枚批量數数時时)])"
_PER: dict[Per, str] = {
    per: rf"(?:\b(?:per|each|pro|je) |{_COUNTED}(?: a | ?/ ?))(?:{noun})\b|\bk?ws?p{per[0]}\b"
    rf"|(?:[每毎]|{_COUNTED} ?/ ?)[個个]?[{characters}](?![期份別别])"
    rf"|[{characters}](?:均|あたり|당)"
    for per, (noun, _, characters) in _LENGTHS.items()
}
_RHYTHM: dict[Per, str] = {
    per: rf"\b(?:{adjective}|by {noun.split('|')[0]})\b|(?<![\d一二三四五六七八九十])"
    rf"[{characters}][度別别間次간]?"
    "(?: ?투입| ?계획|投[片入料產产]|[計计][畫劃划画]|排程|生[產产産]|工[時时])"
    for per, (noun, adjective, characters) in _LENGTHS.items()
}
_ASIAN = r"[\u3000-\ud7ff]"
_WORD_BREAK = re.compile(
    rf"(?<=[a-z])(?=[A-Z][a-z])|(?<=[A-Za-z])(?={_ASIAN})|(?<={_ASIAN})(?=[A-Za-z])"
)
_CAPACITY = re.compile(r"(?:capacity|\bmax|limit|[產产]能|上限)\D{0,20}\d[\d,]*[^,;()]*")


class Measure(NamedTuple):
    """What one text says of a schedule's figures."""

    unit: Unit | None = None
    per: Per | None = None
    lot_size: int | None = None
    hinted_unit: Unit | None = None
    """The unit that "wafer starts" suggests. Such a plan may yet count lots."""
    hinted_per: Per | None = None
    """The time that "monthly plan" suggests. Such a plan may yet have a figure for each week."""

    @property
    def likely_unit(self) -> Unit | None:
        return self.unit or self.hinted_unit


@lru_cache(maxsize=1024)
def measure_in(text: str) -> Measure:
    """What a title, header or note says of the unit, the time and the lot size."""
    text, lot_size = _CAPACITY.sub("", plain_words(text)), None
    for pattern in _LOT_SIZES:
        if (found := re.search(pattern, text)) and (size := int(found[found.lastindex or 1])) > 1:
            text, lot_size = text.replace(found[0], " "), lot_size or size
    unit = _first(_UNITS, re.sub(r"\bwafer(?= [a-z])(?! (?:per|a)\b)|[投下]片", " ", text))
    if re.search(_UNITS["kwafers"], text):  # as in "WSPM (K)"
        unit = "kwafers"
    hinted: Unit | None = "wafers" if _WAFER_STARTS.search(text) else None
    return Measure(unit, _first(_PER, text), lot_size, hinted, _first(_RHYTHM, text))


def plain_words(text: str) -> str:
    """The start of a text in small letters, with spaces between words as in `WaferStarts_Qty`."""
    text = normalize("NFKC", text[:_LONGEST_TEXT]).replace("_", " ")
    return " ".join(_WORD_BREAK.sub(" ", text).lower().split())


def _first(patterns: dict[_Key, str], text: str) -> _Key | None:
    """The key of the pattern that occurs first in a text."""
    found = {key: at.start() for key, each in patterns.items() if (at := re.search(each, text))}
    return min(found, key=found.__getitem__, default=None)
