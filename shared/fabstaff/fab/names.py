"""Comparing names as people mean them, whatever their case and spacing."""

import re
from unicodedata import normalize

_PADDING = " \t\r\n\0\xa0\u200b\u3000\ufeff"


def trim(cell: str) -> str:
    """A cell's text without the spaces and invisible characters around it."""
    return cell.strip(_PADDING).strip()


def fold(name: str) -> str:
    """A name without its case and spacing, for comparison. `W1-1` stays apart from `W11`."""
    plain = normalize("NFKC", trim(name)).casefold().replace("centre", "center")
    spaced = re.sub(r"[\s_.-]+", " ", plain)
    return re.sub(r"(?<!\d) | (?!\d)", "", spaced)
