"""Reading the roster's `phone` column, in which nothing is bad enough to refuse a roster."""

import re

from fabstaff.fab.names import trim
from fabstaff.files.cells.names import read_name
from fabstaff.files.cells.numbers import Numeric
from fabstaff.files.diagnostics import quote
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.table import Parser, forgiving

_WHOLE_NUMBER = re.compile(r"(\d+)\.0")


def phone_parser(source: RowSource) -> Parser:
    """A parser that keeps a number as it was written, and warns of cells that may have lost it."""
    read = forgiving(_read, source, "phone")

    def read_and_check(cell: str) -> object:
        if isinstance(cell, Numeric) and not cell.startswith("0"):
            source.diagnostics.warn(
                source.location().at("phone"),
                "has cells that were saved as numbers, and so without any leading zero or plus. "
                "If they had one, format the column as text and type it again.",
            )
        return read(cell)

    return read_and_check


def _read(cell: str) -> str:
    lines = (" ".join(line.split()) for line in trim(cell).removeprefix("'").splitlines())
    text = read_name(" / ".join(filter(None, lines)))
    if text and not re.search(r"\d", text):
        raise ValueError(f"{quote(text)} is not a phone number. Correct it, or leave it empty.")
    return whole[1] if (whole := _WHOLE_NUMBER.fullmatch(text)) else text
