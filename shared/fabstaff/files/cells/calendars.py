"""The years of the Taiwanese and Thai calendars, and the words in East Asian and Thai dates."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal
from unicodedata import normalize

from fabstaff.files.diagnostics import AmbiguousValueError, quote

Calendar = Literal["thai", "western"]

_TAIWANESE_ZERO, _THAI_ZERO = 1911, -543
_TAIWANESE_YEARS = range(1, 150)
_PADDED_TAIWANESE_YEARS = range(101, 150)  # 0001 and 0100 are the least dates of databases
_THAI_YEARS = range(2510, 2599)  # 2500 and 2599 are more likely to stand for "never"
_SHORT_THAI_YEARS = range(40, 100)
_DOUBTFUL_YEARS = range(2060, 2076)  # in two digits, these are 2017 to 2032 in Thailand

_THAI_DIGITS = {0x0E50 + digit: str(digit) for digit in range(10)}
_THAI_MONTHS = {
    "Jan": "มกราคม ม.ค.",
    "Feb": "กุมภาพันธ์ ก.พ.",
    "Mar": "มีนาคม มี.ค.",
    "Apr": "เมษายน เม.ย.",
    "May": "พฤษภาคม พ.ค.",
    "Jun": "มิถุนายน มิ.ย.",
    "Jul": "กรกฎาคม ก.ค.",
    "Aug": "สิงหาคม ส.ค.",
    "Sep": "กันยายน ก.ย.",
    "Oct": "ตุลาคม ต.ค.",
    "Nov": "พฤศจิกายน พ.ย.",
    "Dec": "ธันวาคม ธ.ค.",
}
_MONTH_OF = {name: month for month, names in _THAI_MONTHS.items() for name in names.split()}
_THAI_MONTH = "|".join(map(re.escape, _MONTH_OF))

_REWRITES: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"(?:中[華华])?民[國国] ?(\d{1,3})(?!\d)": lambda year: year[1].zfill(3),
    r"\(?(星期|[週周])[一二三四五六日天]\)?|พ\.ศ\.|เวลา|วันที่": " ",
    r"(?<=\d) ?日 ?": "日 ",
    r"(\d\d?)[時时點点] ?(\d\d?)分(?: ?(\d\d?)秒)?": (
        lambda clock: ":".join(part.zfill(2) for part in clock.groups("0"))
    ),
    r"(?<=\d) ?上午$": " AM",
    r"(?<=\d) ?下午$": " PM",
    r"[:.](\d\d) ?น\.?$": r":\1",
    rf"({_THAI_MONTH})([ /-]*)([4-9]\d)(?![\d:])": r"\1\g<2>25\3",  # the month shows the calendar
    rf"[ /-]*({_THAI_MONTH})[ /-]*": lambda month: f" {_MONTH_OF[month[1]]} ",
    r"\s{2,}": " ",
}
_COMPILED = [(re.compile(pattern), plain) for pattern, plain in _REWRITES.items()]


def in_plain_words(text: str) -> str:
    """A date or time with ASCII digits, English months, and no words that add nothing."""
    text = normalize("NFKC", text).translate(_THAI_DIGITS).strip()
    for pattern, plain in _COMPILED:
        text = pattern.sub(plain, text)
    return text


def western_year(digits: str, thai: bool) -> int:
    """The year that some digits stand for. Only two digits need `thai` to show the calendar."""
    year = int(digits)
    if len(digits) == 4 and year in _PADDED_TAIWANESE_YEARS:
        return year + _TAIWANESE_ZERO
    if len(digits) == 4:
        return year + _THAI_ZERO if year in _THAI_YEARS else year
    if len(digits) == 3 and (year in _TAIWANESE_YEARS or year == 999):
        return 9999 if year == 999 else year + _TAIWANESE_ZERO
    if len(digits) != 2:
        raise ValueError(digits)
    if thai and year in _SHORT_THAI_YEARS:
        return 2500 + year + _THAI_ZERO
    return year + (1900 if year >= 90 else 2000)


@dataclass(frozen=True)
class Years:
    """What is known of a table's calendar, and how to tell the user about it."""

    calendar: Calendar | None = None
    advice: str = "write the year in full"
    note: Callable[[str], None] = lambda note: None

    @property
    def are_thai(self) -> bool:
        return self.calendar == "thai"

    def check(self, text: str, year: int) -> None:
        """Note the calendar of a date that was read as in `year`, or raise if it is in doubt."""
        if str(year) in text:
            return
        if str(year - _THAI_ZERO) in text:
            self.note("read the years as Thai: 2569 is 2026.")
        elif re.search(rf"^0?{year - _TAIWANESE_ZERO:03}|\D{year - _TAIWANESE_ZERO:03}$", text):
            self.note("read the years as Taiwanese: 115 is 2026.")
        elif year in _DOUBTFUL_YEARS and not self.calendar:
            thai = year + 500
            raise AmbiguousValueError(
                f"{quote(text)} could be in {year}, or in the Thai year {thai}, which is "
                f"{thai + _THAI_ZERO}. To say which, {self.advice}."
            )
