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
        texts = [*sheet.captions, *(title.partition("(")[2] for title in corner)]
        texts = [heading, *texts, sheet.source.sheet, sheet.source.path.stem]
        self._said = list(map(measure_in, texts))
        if not self.first(lambda said: said.likely_unit) and not any(
            figure.unit for figure in figures.written
        ):  # "Weekly meeting" says nothing of the figures, as "Weekly starts" does
            self._said = [
                said
                if said.hinted_per == "day" or _names_figures(text)
                else said._replace(hinted_per=None)
                for text, said in zip(texts, self._said, strict=True)
            ]

    def first(self, part: Callable[[Measure], _Said | None]) -> _Said | None:
        return next(filter(None, map(part, self._said)), None)


def _names_figures(text: str) -> bool:
    return words.is_kind_of_figure(text) or words.HOURS.occur_in(text)


def are_multiples(values: list[float], factor: float) -> bool:
    return any(values) and not any(value % factor for value in values)
