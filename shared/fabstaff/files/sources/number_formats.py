"""The text of a workbook's number, which its format may make a date or an id."""

import re
from collections.abc import Callable
from datetime import datetime, time
from functools import partial

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

from fabstaff.files.sources.sheet import number_text

# Excel in Chinese, Japanese and Korean has more date formats, which files give only by number.
BUILT_IN: dict[int, str] = (
    dict.fromkeys([*range(27, 37), *range(50, 59)], "yyyy-mm-dd") | BUILTIN_FORMATS
)


def number_writer(number_format: str, is_from_1904: bool = False) -> Callable[[float], str]:
    """A function that gives the text of the numbers in cells of one format."""
    if not is_date_format(number_format):
        is_padded = re.fullmatch("0{1,100}", number_format)  # 101 shown as 00101
        return partial(number_text, digits=len(number_format) if is_padded else 0)
    epoch = MAC_EPOCH if is_from_1904 else WINDOWS_EPOCH
    is_duration = is_timedelta_format(number_format)

    def write(serial: float) -> str:
        try:
            return moment_text(from_excel(serial, epoch, is_duration), number_format)
        except (OverflowError, ValueError):
            return "#VALUE!"

    return write


def moment_text(moment: object, number_format: str) -> str:
    """A date, time or duration as text. Midnight is left out unless the format shows hours."""
    if (
        isinstance(moment, datetime)
        and moment.time() == time()
        and "h" not in number_format.lower()
    ):
        return str(moment.date())
    return str(moment)
