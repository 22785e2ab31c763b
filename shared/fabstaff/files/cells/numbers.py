"""Parsing numbers as people and spreadsheets write them."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property
from unicodedata import normalize

from fabstaff.fab.names import trim
from fabstaff.files.cells.names import check_intact
from fabstaff.files.diagnostics import AmbiguousValueError, quote


def _form(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}(?:[{thousands} '\u2019]\d{{3}})+|\d*"
    return re.compile(rf"([+-]?)({whole})(?:[{decimal}](\d*))?([eE][+-]?\d+)?", re.ASCII)


_FORMS = {".": _form(".", ","), ",": _form(",", ".")}


def _interpretations(cell: str) -> dict[str, float]:
    """A cell's value under each decimal mark that gives it one."""
    text = normalize("NFKC", trim(cell)).replace("\u2212", "-").removesuffix("%").strip()
    interpretations = {}
    for mark in "." if isinstance(cell, Numeric) else _FORMS:
        if (match := _FORMS[mark].fullmatch(text)) and (match[2] or match[3]):
            sign, whole, fraction, exponent = match.groups("")
            interpretations[mark] = float(
                f"{sign}0{re.sub('[^0-9]', '', whole)}.{fraction}{exponent}"
            )
    return interpretations


class Numeric(str):
    """A cell that a workbook holds as a number, so that its point is surely a decimal point."""

    __slots__ = ()


class Numbers:
    """A parser of one table's numbers. Other cells or a setting must settle `1,234`."""

    def __init__(
        self,
        cells: Callable[[], Iterable[str]],
        decimal: str | None,
        delimiter: str | None,
        advice: str,
    ) -> None:
        self._cells, self._decimal, self._delimiter = cells, decimal, delimiter
        self._advice = advice

    def read(self, cell: str) -> float:
        interpretations = _interpretations(cell)
        if not interpretations or "%" in cell:
            check_intact(trim(cell))
            raise ValueError(f"{quote(cell)} is not a number. Write it as 1234.5, without a unit.")
        if len(set(interpretations.values())) == 1:
            return next(iter(interpretations.values()))
        pointed = "." in normalize("NFKC", cell)
        if pointed and self._delimiter == "," and "," not in self._marks_seen:
            return interpretations["."]  # nobody separates cells by commas and thousands by points
        if len(marks := self._marks_seen | set(self._decimal or "")) == 1:
            return interpretations[marks.pop()]
        if not marks and pointed and self._delimiter != ";":
            return interpretations["."]  # semicolons are the sign of a country of decimal commas
        advice = "Write all of the file's numbers in one way." if marks else self._advice
        low, high = sorted(interpretations.values())
        raise AmbiguousValueError(f"{quote(cell)} could be {low:g} or {high:g}. {advice}")

    def read_share(self, cell: str) -> float:
        """A cell's number, which may be written as a percentage."""
        text = trim(cell)
        return self.read(text[:-1]) / 100 if text.endswith("%") else self.read(cell)

    @cached_property
    def _marks_seen(self) -> set[str]:
        typed = (_interpretations(cell) for cell in self._cells() if not isinstance(cell, Numeric))
        return {
            mark
            for interpretations in typed
            if len(interpretations) == 1
            for mark in interpretations
        }
