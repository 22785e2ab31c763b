"""The layouts of a schedule, and finding which of them a file has."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

from fabstaff.fab.names import fold
from fabstaff.files import limits
from fabstaff.files.cells.periods import is_period, is_work_week, year_in
from fabstaff.files.cells.totals import has_total
from fabstaff.files.cells.units import measure_in
from fabstaff.files.read_context import Files, ReadContext, paths_of
from fabstaff.files.readers.schedules import words
from fabstaff.files.sources.grid import Grid
from fabstaff.files.tables.discovery import grids_of
from fabstaff.files.tables.header import Columns, Header, WideLayout
from fabstaff.files.tables.header_search import find_headers
from fabstaff.files.tables.rows import RowSource, open_table

_SAMPLE_ROWS = 5


@dataclass(frozen=True)
class Schedule:
    """A kind of table with a figure for each name and period, and its names for the three."""

    table: str
    name: str
    period: str
    figure: str
    figure_words: words.Words
    optional: tuple[str, ...]

    @cached_property
    def columns(self) -> Columns:
        """The usual layouts: a row for each figure, or a column for each period."""
        across = WideLayout(
            (self.period, self.figure),
            _heads_period,
            "a column for each period",
            words.is_kind_of_figure,
        )
        required = self.period, self.name, self.figure
        return Columns(self.table, required, self.optional, across=across, guessed=self.optional)

    @cached_property
    def worded(self) -> Columns:
        """A row for each figure, under a header in the file's own words: `Wafer starts (pcs)`."""
        heads = partial(words.is_only, self.figure_words)
        return replace(self.columns, across=WideLayout((self.figure,), heads, "a quantity"))

    @cached_property
    def undated(self) -> Columns:
        """No column of periods: the sheet's title names one, or the figures are standing rates."""
        optional = self.period, *self.optional
        return replace(self.worded, required=(self.name, self.figure), optional=optional)

    @cached_property
    def names_across(self) -> Columns:
        """A row for each period, and a column for each name."""
        across = WideLayout((self.name, self.figure), self._heads_name, "a column for each")
        return replace(self.columns, across=across)

    def open(self, files: Files, context: ReadContext) -> Iterator[RowSource]:
        """Each file or sheet of the table, opened in the layout that fits it."""
        for path in paths_of(files):
            grids = grids_of(path, self.table, context, limits.TABLE_BYTES)
            found: dict[tuple[int, ...], Columns] = {}
            for columns in self.columns, self.worded, self.undated, self.names_across:
                grid, header = find_headers(path.name, grids, columns, context.silent())[0]
                if self._is_plausible(grid, header):
                    found[*header.fit[:2], -len(header.missing), -len(found)] = columns
                    is_complete, named, *_ = header.fit
                    if is_complete and named and header.height == 1:
                        break
            yield from open_table(path, found[max(found)], context, are_parts=_are_parts)

    def _is_plausible(self, grid: Grid, header: Header) -> bool:
        """Whether a header is in a layout that it fits. The last two would fit too many."""
        if header.columns is self.undated:
            figures = [*header.across, *header.index.values()]
            has_rates = any(measure_in(header.titles[at]).per for at in figures)
            has_others = any(self._heads_name(header.titles[at]) for at in header.unused)
            is_standing = has_rates and not has_others and self.table == "mix"
            return is_standing or names_period(grid.title)
        if header.columns is not self.names_across:
            return True
        rows = grid.top(header.number + _SAMPLE_ROWS)[header.number :]
        cells = [cell for row in rows for at, cell in enumerate(row) if at in header.across]
        return not (
            header.missing
            or header.mapping.keys() & {self.name, self.figure}
            or any(map(str.isalpha, "".join(cells)))
            or any(self._is_title_of(title, self.name, self.figure) for title in header.titles)
            or any(words.is_only(self.figure_words, title) for title in header.titles)
        )

    def _heads_name(self, title: str) -> bool:
        known = self._is_title_of(title, *self.columns.names)
        is_part = words.is_only(words.CUSTOMER, title) or words.is_only(words.ORDER, title)
        is_remark = words.REMARK.occur_in(title) or words.VERSION.occur_in(title)
        return not (known or is_part or is_remark)

    def _is_title_of(self, title: str, *columns: str) -> bool:
        return any(fold(title) in (fold(name), *self.columns.synonyms[name]) for name in columns)


def names_period(sheet_title: str) -> bool:
    return is_period(sheet_title) and (len(sheet_title) > 2 or not sheet_title.isdecimal())


def split_title(title: str) -> tuple[str, str, str] | None:
    """A column's period, with the words before and after it: `Q1 Feb Plan` is February's."""
    lines = title.split("\n")
    if len(lines) > 1 and all(is_period(line) or year_in(line) for line in lines):
        if week := next(filter(is_work_week, lines), None):  # rather than the date beside it
            return " ".join(lines[: lines.index(week)]), week, ""
        if is_period(lines[-1]):
            return lines[-2], lines[-1], ""
    if is_period(title):
        return "", title, ""
    parts = re.sub("(?<=月)(?=[第Ww])", " ", title).split()
    if not 1 < len(parts) < 8:
        return None
    for end in range(len(parts), 0, -1):
        after = " ".join(parts[end:])
        for start in range(end) if not after or words.is_kind_of_figure(parts[end]) else ():
            before, label = " ".join(parts[:start]), " ".join(parts[start:end])
            if is_period(label) and (not before or _may_precede(before)):
                return before, label, after
    return None


def _may_precede(text: str) -> bool:
    return is_period(text) or words.AGGREGATE.occur_in(text) or words.is_kind_of_figure(text)


def _heads_period(title: str) -> bool:
    return bool(split_title(title)) and not has_total(title)


def is_summary(source: RowSource) -> bool:
    return has_total(source.sheet) or words.SUMMARY.occur_in(source.sheet)


def _are_parts(sheets: list[RowSource]) -> bool:
    """Whether sheets may be parts of one table. They must later prove not to overlap."""
    versions = words.PLANS, words.ACTUALS, words.NOT_STARTS, words.VERSION
    common = set.intersection(*(set(sheet.sheet.split()) for sheet in sheets))
    titles = [" ".join(w for w in sheet.sheet.split() if w not in common) for sheet in sheets]
    is_version = any(kind.occur_in(title) for kind in versions for title in titles)
    has_parts = sum(not is_summary(sheet) for sheet in sheets) > 1
    return has_parts and not is_version and all(sheet.sample(_SAMPLE_ROWS) for sheet in sheets)
