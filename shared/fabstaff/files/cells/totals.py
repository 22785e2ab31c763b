"""Recognising the label of a row or column that adds up others."""

import re

from fabstaff.fab.names import fold

_TOTAL = re.compile(r"((grand|sub)?totals?|sum|summe|gesamt|[合總总小][計计]):?")


def is_total(label: str) -> bool:
    """Whether a label is a word for a total, and nothing else."""
    return bool(_TOTAL.fullmatch(fold(label)))
