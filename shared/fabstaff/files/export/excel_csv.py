"""Writing CSV that Excel opens without changing ids into numbers or text into formulas."""

import csv
import re
from collections.abc import Iterable
from io import StringIO
from pathlib import Path

_FORMULA = re.compile(r"\s*[=+@-]")
# Excel drops leading zeros, rounds long numbers, and makes numbers or dates of 1E5, 1.10 and 3-1.
_ALTERED = re.compile(r"0\d+|\d{12,}|\d+[Ee][+-]?\d+|\d+([.,:/-]\d+)+")


def write_csv(path: Path, rows: Iterable[Iterable[object]], decimal: str = ".") -> None:
    """Write rows to a temporary path from `fabstaff.atomic`, which also reports any failure."""
    with path.open("xb") as file:
        file.write(as_csv(rows, decimal))


def as_csv(rows: Iterable[Iterable[object]], decimal: str = ".") -> bytes:
    """Rows as the content of a file. With decimal commas, Excel expects semicolons."""
    text = StringIO(newline="")
    writer = csv.writer(text, delimiter=";" if decimal == "," else ",")
    writer.writerows([as_cell(value, decimal) for value in row] for row in rows)
    return text.getvalue().encode("utf-8-sig")


def as_cell(value: object, decimal: str = ".") -> str:
    """A value as the text of a CSV cell.

    Text that Excel would alter gets a first character that keeps it text, which fabstaff's readers
    take off again.
    """
    match value:
        case None:
            return ""
        case float():
            return f"{value:.15g}".replace(".", decimal)
        case str() if _FORMULA.match(value):
            return f"'{value}"
        case str() if _ALTERED.fullmatch(value):
            return f"\t{value}"
        case _:
            return str(value)
