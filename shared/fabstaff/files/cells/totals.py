"""Recognising the label of a row or column that adds up others."""

import re
from unicodedata import normalize

from fabstaff.fab.names import fold

_WORD = r"(grand[ -]?|sub[ -]?)?totals?|ttl|(gesamt|zwischen)?summe|gesamt|insgesamt"
_CHARACTERS = "[合總总小共累総][計计]|[總总][數数和]|[匯汇彙][總总]|加[總总]|集計|합계|소계|총계"
_ALONE = re.compile(rf"({_WORD}|sum|{_CHARACTERS}):?")
_AMONG_WORDS = re.compile(rf"(?<![^\s(\[*])({_WORD}|sum of)(?![^\s:)\]*])|{_CHARACTERS}")


def is_total(label: str) -> bool:
    """Whether a label is a word for a total, and nothing else."""
    return bool(_ALONE.fullmatch(fold(label)))


def has_total(label: str) -> bool:
    """Whether a label has a word for a total, as "Litho subtotal" has and "Total-X" has not."""
    return is_total(label) or bool(_AMONG_WORDS.search(normalize("NFKC", label).casefold()))
