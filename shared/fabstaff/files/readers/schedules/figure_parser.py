"""Parsing a schedule's figures, which may be a dash, `1.2K`, `175 pcs` or `1,550` wafers."""

import re
from functools import cached_property, lru_cache

from fabstaff.fab.names import trim
from fabstaff.files.cells.units import Unit, measure_in
from fabstaff.files.diagnostics import AmbiguousValueError, quote
from fabstaff.files.readers.schedules.sheet import Sheet

_DASHES = frozenset("-\u2013\u2014\uff0d")
_IN_K = re.compile(r"(.*\d) ?[kK]")
_HUNDREDS = re.compile(r"[1-9]\d\d")
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_WITH_UNIT = re.compile(
    r"(.*[\dk]) ?(?:(wafers?|wfrs?|pcs?|ea|[片枚매])|(lots?|批|ロット)|h|hrs?|hours?|小[時时])\.?",
    re.IGNORECASE,
)


def unit_in(cell: str) -> Unit | None:
    """The unit that a cell has after its number."""
    found = None if cell[-1:].isdigit() else _WITH_UNIT.fullmatch(cell)
    return found and ("wafers" if found[2] else "lots" if found[3] else None)


class FigureParser:
    """A parser of one sheet's figures."""

    def __init__(self, sheet: Sheet) -> None:
        self._sheet, self._columns = sheet, [column.at for column in sheet.figures]
        self._numbers = sheet.source.numbers(self._columns)
        self._has_noted = False
        self.read = lru_cache(maxsize=4096, typed=True)(self._read)
        """A cell's number. Raises ValueError if it has none."""

    def _read(self, cell: str) -> float:
        if cell in _DASHES:
            return 0
        found, is_mix = _WITH_UNIT.fullmatch(cell), self._sheet.schedule.table == "mix"
        if found and bool(unit_in(cell)) == is_mix:
            cell = found[1]
        if in_k := _IN_K.fullmatch(cell):
            return 1000 * self._numbers.read(in_k[1])
        try:
            return self._numbers.read(cell)
        except AmbiguousValueError:
            if not (_GROUPED.fullmatch(cell) and self._are_whole):
                raise
        number = int(re.sub("[.,]", "", cell))
        if not self._has_noted:
            self._has_noted = True
            self._sheet.note(f"read {quote(cell)} as {number}, as the figures are whole numbers.")
        return number

    @cached_property
    def _are_whole(self) -> bool:
        """Whether `1,550` is among hundreds, or counts wafers, and no figure has a fraction."""
        sheet = self._sheet
        cells = set(map(trim, sheet.source.cells(self._columns)))
        if any(
            re.fullmatch(r"\d*[.,]\d+", cell) and not _GROUPED.fullmatch(cell) for cell in cells
        ):
            return False
        texts = [*sheet.captions, *(column.heading for column in sheet.figures)]
        units = {measure_in(text).likely_unit for text in texts} | set(map(unit_in, cells))
        return units - {None} == {"wafers"} or any(map(_HUNDREDS.fullmatch, cells))
