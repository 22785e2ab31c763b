"""What a sheet says of its figures, in its headers, titles, notes and name."""

from collections.abc import Callable
from typing import TypeVar

from fabstaff.fab.names import fold
from fabstaff.files.cells.units import Measure, measure_in
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.figures import Figures

_Said = TypeVar("_Said")


class Evidence:
    """What a sheet says of its figures, from the surest place to the least sure."""

    def __init__(self, figures: Figures) -> None:
        sheet = figures.sheet
        heading = sheet.figures[0].heading if sheet.figures else ""
        self.is_plain = fold(heading) in ("lotsperday", "lots/day", "lotsaday")
        if (at := sheet.index.get("unit")) is not None and not self.is_plain:
            units = {figure.cells[at] for figure in figures.written}
            heading += f" {units.pop()}" if len(units) == 1 else ""
        self.in_heading = measure_in(heading)
        corner = sheet.titles[: sheet.figures[0].at] if sheet.is_wide and sheet.figures else []
        texts = [heading, *sheet.captions, *(title.partition("(")[2] for title in corner)]
        texts += [sheet.source.sheet, sheet.source.path.stem]
        self._said = list(map(measure_in, texts))
        if not (self.first(lambda said: said.likely_unit) or any(f.unit for f in figures.written)):
            self._said = list(map(_about_figures, texts))

    def first(self, part: Callable[[Measure], _Said | None]) -> _Said | None:
        return next(filter(None, map(part, self._said)), None)


def _about_figures(text: str) -> Measure:
    """What a text says, without a rhythm that is another thing's, as in "Weekly meeting"."""
    said, is_relevant = (
        measure_in(text),
        words.is_kind_of_figure(text) or words.HOURS.occur_in(text),
    )
    return said if is_relevant or said.hinted_per == "day" else said._replace(hinted_per=None)


def are_multiples(values: list[float], factor: float) -> bool:
    return any(values) and not any(value % factor for value in values)
