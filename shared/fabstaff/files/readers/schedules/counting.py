"""Deciding whether a mix counts wafers or lots, and how many wafers make a lot."""

from collections.abc import Iterator
from statistics import median

from fabstaff.errors import InputError, list_some
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.units import Measure, Unit, measure_in
from fabstaff.files.diagnostics import quote
from fabstaff.files.readers.schedules.evidence import Evidence, are_multiples
from fabstaff.files.readers.schedules.figures import Figure, Figures
from fabstaff.files.readers.schedules.timing import Timing
from fabstaff.files.settings.schedules import MixSettings

USUAL_LOT_SIZE = 25
_MANY_WAFERS = 100
_MOST_LIKELY_LOTS_A_DAY = 10  # of one product


class Counting:
    """How many of what a mix's figures count make a lot."""

    def __init__(self, figures: Figures, evidence: Evidence, settings: MixSettings) -> None:
        self._figures, self._sheet, self._settings = figures, figures.sheet, settings
        self._values = [figure.value for figure in figures.written if figure.value]
        self._is_plain = evidence.is_plain
        self._stated_size = settings.lot_size or evidence.first(lambda said: said.lot_size)
        self._size = self._stated_size or USUAL_LOT_SIZE
        heading = evidence.in_heading
        self.unit: Unit | None = settings.unit or heading.unit or heading.hinted_unit
        """The unit of the rows that name none."""
        self._rows_name_units = self._check_unit_column()
        stated = evidence.first(lambda said: said.unit)
        is_hinted = settings.lot_size or evidence.first(lambda said: said.hinted_unit)
        # "Wafer starts (without test lots)" names lots, and need not count them.
        if not (self.unit or (stated == "lots" and is_hinted and self.is_like_wafers)):
            is_large = median(self._values or [0]) >= self._size
            self.unit = stated or ("wafers" if is_hinted and is_large else None)
        self._assumed_size = False
        at = None if settings.lot_size else self._sheet.index.get("lot_size")
        self._size_at, self._sizes = at, self._sheet.source.numbers([] if at is None else [at])

    @property
    def is_like_wafers(self) -> bool:
        """Whether the figures are wafers, or are large and whole lots' worth of them."""
        if self.unit or self._rows_name_units:
            return self.unit != "lots"
        return are_multiples(self._values, self._size) and max(self._values) >= _MANY_WAFERS

    def settle(self, timing: Timing) -> None:
        """Guess the unit where none is stated. Raises InputError if the figures give no clue."""
        if self.unit or self._rows_name_units or not self._values:
            return
        source, written = self._sheet.source, self._figures.written
        spans = [timing.span(figure) for figure in written]
        has_lengths = any(span.days for span in spans)
        is_quantity = has_lengths or timing.per != "day"
        if is_quantity and self._are_whole_lots():
            self.unit, reason = "wafers", "as all are multiples of the lot size"
        elif self.is_like_wafers:
            self.unit, reason = "lots", f"though all are multiples of {self._size:g}"
        else:
            self.unit, reason = "lots", "as they are small"
            rates = [
                f.value / timing.days_of(s) for f, s in zip(written, spans, strict=True) if f.value
            ]
            if is_quantity and median(rates) > _MOST_LIKELY_LOTS_A_DAY:
                advice = source.advice("unit", '"wafers"', '"lots"')
                raise InputError(
                    f"{source.name}: nothing says whether {self._values[0]:g} is wafers or lots. "
                    f"To say which, {advice}."
                )
            if not is_quantity or self._settings.per:
                return
        other = "lots" if self.unit == "wafers" else "wafers"
        advice = source.advice("unit", f'"{self.unit}"')
        self._sheet.warn(
            f"the unit is not clear. The figures are read as {self.unit}, {reason}. If so, "
            f'{advice}, else "{other}".'
        )

    def unit_of(self, figure: Figure) -> Unit:
        at = None if self._settings.unit or self._is_plain else self._sheet.index.get("unit")
        said = Measure() if at is None else measure_in(figure.cells[at])
        return said.unit or said.hinted_unit or self.unit or "lots"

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
        if not (self._stated_size or self._assumed_size):
            self._assumed_size = True
            advice = self._sheet.source.advice("lot_size", str(USUAL_LOT_SIZE))
            self._sheet.warn(
                f"no lot size is given, so a lot is {USUAL_LOT_SIZE} wafers. If so, {advice}."
            )
        return self._size

    def _are_whole_lots(self) -> bool:
        if self._size_at is None:
            return are_multiples(self._values, self._size)
        try:
            return not any(each.value % self.lot_size(each) for each in self._figures.written)
        except ValueError:
            return False

    def _check_unit_column(self) -> bool:
        """Whether each row names its unit. Warns of cells that name none that is known."""
        at = self._sheet.index.get("unit")
        if at is None or self._settings.unit or self._is_plain:
            return False
        cells = {figure.cells[at] for figure in self._figures.written}
        unknown = sorted(_without_unit(cells))
        if named := [quote(cell) for cell in unknown if cell]:
            advice = self._sheet.source.advice("unit", '"wafers"', '"lots"')
            warning = f"{list_some(named)} is neither wafers nor lots. To say which, {advice}."
            self._sheet.warn(warning, "unit")
        return not unknown


def _without_unit(cells: set[str]) -> Iterator[str]:
    return (cell for cell in cells if not (measure_in(cell).unit or measure_in(cell).hinted_unit))
