"""Comparing names as people mean them, whatever their case and spacing."""

import re
from unicodedata import normalize

_PADDING = " \t\r\n\0\xa0\u200b\u3000\ufeff"
_LEADING_ZEROS = re.compile(r"(?<!\d)0+(?=\d)")


def trim(cell: str) -> str:
    """A cell's text without the spaces and invisible characters around it."""
    return cell.strip(_PADDING).strip()


def fold(name: str) -> str:
    """A name without its case and spacing, for comparison. `W1-1` stays apart from `W11`."""
    plain = normalize("NFKC", trim(name)).casefold().replace("centre", "center")
    spaced = re.sub(r"[\s_.-]+", " ", plain)
    return re.sub(r"(?<!\d) | (?!\d)", "", spaced)


def bare_id(id: str) -> str:
    """An id without its case, spaces, leading zeros and any `.0` that a spreadsheet appended."""
    return _LEADING_ZEROS.sub("", "".join(id.split()).removesuffix(".0")).casefold()
