"""Deciding whether a mix counts wafers or lots, and how many wafers make a lot."""

from statistics import median

from fabstaff.errors import InputError, list_some
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.units import Unit, measure_in
from fabstaff.files.diagnostics import quote
from fabstaff.files.readers.schedules.evidence import Evidence, are_multiples
from fabstaff.files.readers.schedules.figures import Figure, Figures
from fabstaff.files.readers.schedules.timing import Timing
from fabstaff.files.settings.schedules import MixSettings

USUAL_LOT_SIZE = 25
_MANY_WAFERS = 100
_MOST_LIKELY_LOTS_A_DAY = 10  # of one product
_IMPOSSIBLE_LOTS_A_DAY = 500


class Counting:
    """How many of what a mix's figures count make a lot."""

    def __init__(self, figures: Figures, evidence: Evidence, settings: MixSettings) -> None:
        sheet = self._sheet = figures.sheet
        self._settings, self._written = settings, [each for each in figures.written if each.value]
        values = [figure.value for figure in self._written]
        stated_size = settings.lot_size or evidence.first(lambda said: said.lot_size)
        self._size, self._must_name_size = stated_size or USUAL_LOT_SIZE, not stated_size
        self._size_at = at = None if settings.lot_size else sheet.index.get("lot_size")
        self._sizes = sheet.source.numbers([] if at is None else [at])
        self._unit_at = None if settings.unit or evidence.is_plain else sheet.index.get("unit")
        self._warn_of_unknown_units()
        self._are_like_wafers = are_multiples(values, self._size) and max(values) >= _MANY_WAFERS
        self._unit: Unit | None = settings.unit or evidence.in_heading.likely_unit
        stated = evidence.first(lambda said: said.unit)
        self._names_lots = stated == "lots"
        is_hinted = settings.lot_size or evidence.first(lambda said: said.hinted_unit)
        # "Wafer starts (without test lots)" names lots, and need not count them.
        if not (self._unit or (self._names_lots and is_hinted and self._are_like_wafers)):
            is_large = median(values or [0]) >= self._size
            self._unit = stated or ("wafers" if is_hinted and is_large else None)
        self._stated_units = {self._own_unit(each) or self._unit for each in self._written}

    @property
    def counts_wafers(self) -> bool:
        """Whether some figures are said to be wafers, or look so and cannot be lots a day."""
        if self._stated_units == {None} and self._are_like_wafers:
            return median(each.value for each in self._written) >= _IMPOSSIBLE_LOTS_A_DAY
        return bool(self._stated_units - {"lots", None})

    def settle(self, timing: Timing) -> None:
        """Guess the unit where none is stated. Raises InputError if the figures give no clue."""
        if None not in self._stated_units:
            return
        sheet, spans = self._sheet, [timing.span(figure) for figure in self._written]
        if timing.per == "day" and not any(span.days for span in spans):
            if self._are_like_wafers and not (timing.doubt or self._settings.per):
                advice = sheet.source.advice("unit", '"wafers"')
                timing.doubt = f'the figures are read as lots. If wafers, {advice}, else "lots".'
            return
        if self._are_whole_lots():
            self._unit, setting = "wafers", ("unit", '"wafers"')
            if self._must_name_size and self._size_at is None and not self._names_lots:
                # A lot size implies wafers, so that one line settles both doubts.
                self._must_name_size, setting = False, ("lot_size", str(USUAL_LOT_SIZE))
            size = f"{self._size:g}" if self._size_at is None else "their row's size"
            sheet.warn(
                f"the unit is not clear. The figures make whole lots of {size}, so are read as "
                f'wafers. If so, {sheet.source.advice(*setting)}; if not, unit = "lots".'
            )
            return
        pairs = zip(self._written, spans, strict=True)
        if median(f.value / timing.days_of(span) for f, span in pairs) > _MOST_LIKELY_LOTS_A_DAY:
            advice = sheet.source.advice("unit", '"wafers"', '"lots"')
            raise InputError(
                f"{sheet.source.name}: nothing says whether {self._written[0].value:g} is wafers "
                f"or lots. To say which, {advice}."
            )
        if not self._settings.per:
            advice = sheet.source.advice("unit", '"lots"')
            sheet.warn(
                f"the unit is not clear. The figures are small, so are read as lots. If so, "
                f'{advice}, else "wafers".'
            )

    def unit_of(self, figure: Figure) -> Unit:
        return self._own_unit(figure) or self._unit or "lots"

    def lots(self, figure: Figure) -> float:
        """A figure in lots. Raises ValueError if its row's lot size is no number."""
        if (unit := self.unit_of(figure)) == "lots":
            return figure.value
        return figure.value * (1000 if unit == "kwafers" else 1) / self.lot_size(figure)

    def lot_size(self, figure: Figure) -> float:
        if self._size_at is not None and (cell := figure.cells[self._size_at]) not in NOTHING:
            if (size := self._sizes.read(cell)) < 1:
                raise ValueError(f"{quote(cell)} is no lot size. A lot has at least one wafer.")
            return size
        if self._must_name_size:
            self._must_name_size = False
            advice = self._sheet.source.advice("lot_size", str(USUAL_LOT_SIZE))
            self._sheet.warn(
                f"no lot size is given, so a lot is {USUAL_LOT_SIZE} wafers. If so, {advice}."
            )
        return self._size

    def _own_unit(self, figure: Figure) -> Unit | None:
        """The unit in a figure's own cell, or else in its row."""
        if figure.unit or self._unit_at is None:
            return figure.unit
        return measure_in(figure.cells[self._unit_at]).likely_unit

    def _are_whole_lots(self) -> bool:
        if self._size_at is None:
            return are_multiples([each.value for each in self._written], self._size)
        try:
            return not any(each.value % self.lot_size(each) for each in self._written)
        except ValueError:
            return False

    def _warn_of_unknown_units(self) -> None:
        at = self._unit_at
        cells = set() if at is None else {figure.cells[at] for figure in self._written} - {""}
        if unknown := [quote(cell) for cell in sorted(cells) if not measure_in(cell).likely_unit]:
            advice = self._sheet.source.advice("unit", '"wafers"', '"lots"')
            warning = f"{list_some(unknown)} is neither wafers nor lots. To say which, {advice}."
            self._sheet.warn(warning, "unit")
