"""Comparing names that a spreadsheet or a database may have taken for numbers."""

import re

from fabstaff.fab.names import fold

_NUMBER = re.compile(r"0*(\d+)(?:\.0+|,0|(\.\d+))?")


def unpadded(name: str) -> str:
    """A number without the zeros that formats add: 010 and 10.0 are 10, but 10.10 is not 10.1."""
    number = _NUMBER.fullmatch(name)
    return number[1] + (number[2] or "") if number else name


def loosely(name: str) -> str:
    """A name without its case, spacing and padding zeros, for comparison."""
    return fold(unpadded(name))
