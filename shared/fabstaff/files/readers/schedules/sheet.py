"""The columns of one file or sheet of a schedule: which hold figures, and for what."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from fabstaff.errors import InputError, list_some
from fabstaff.fab.names import trim
from fabstaff.files.cells.names import filled_forward
from fabstaff.files.cells.periods import is_period, year_in
from fabstaff.files.cells.totals import has_total
from fabstaff.files.cells.units import measure_in
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.layouts import Schedule, names_period, split_title
from fabstaff.files.readers.schedules.timeline import Label, is_near
from fabstaff.files.settings.schedules import ScheduleSettings
from fabstaff.files.tables.rows import RowSource

_SAMPLE_ROWS = 20
_LONGEST_PERIOD = 15  # letters; a longer cell is a title


class Line(NamedTuple):
    """A row, with its cells trimmed and filled down."""

    location: CellLocation
    cells: list[str]


class FigureColumn(NamedTuple):
    """A column of figures, with the period or the name that its header gives them."""

    at: int
    label: Label | None = None
    name: str | None = None
    heading: str = ""
    """The header's words on what the figures are."""


class Sheet:
    """One file or sheet of a schedule."""

    def __init__(
        self, schedule: Schedule, source: RowSource, settings: ScheduleSettings, today: date
    ) -> None:
        self.schedule, self.source, self.settings = schedule, source, settings
        self.today, self.note, self.warn = today, source.note, source.warn
        self.filters, source.filters = source.filters, []
        """The user's filters, which must wait until a pivot table's cells are filled down."""
        header = source.header
        self.titles, self.index = header.titles, header.index
        self.name_at, self.period_at = map(self.index.get, (schedule.name, schedule.period))
        self.is_wide = header.columns is schedule.columns and bool(header.across)
        """Whether each period has a column."""
        self.captions = [
            trim(" ".join(row))
            for number, row in enumerate(source.above, start=1)
            if number <= header.number - header.height or sum(map(bool, row)) == 1
        ]
        """The titles above the table and, once its rows are read, the notes among them."""
        self._left_out = Counter[str]()
        self._aggregates: list[int] = []
        self.figures = list(self._figure_columns())
        taken = {*header.across, *(column.at for column in self.figures), *self._aggregates}
        first = min(column.at for column in self.figures)
        self.label_columns = [
            at for at, title in enumerate(self.titles) if at not in taken and (title or at < first)
        ]
        """The positions of the columns that say what a row is."""
        self.key_columns = [
            at for at in self.label_columns if not words.REMARK.occur_in(self.titles[at])
        ]
        """The same, without remarks."""
        known = self.name_at, self.period_at, *map(self.index.get, ("year", "until"))
        self.details = [at for at in self.key_columns if at not in known]
        """The positions of the columns that may tell rows of one name and period apart."""
        self.leave_out_columns("as totals", self._aggregates)

    def is_filtered_by(self, at: int) -> bool:
        return any(each.at == at for each in self.filters)

    def where_advice(self, setting: str, at: int, values: str | list[str]) -> str:
        """A clause that tells the user to choose rows by a column."""
        return self.source.advice(setting, f"{{ {toml_of(self.titles[at])} = {toml_of(values)} }}")

    def count_left_out(self, reason: str, count: int) -> None:
        self._left_out[reason] += count
        self.source.count_left_out(reason, self._left_out[reason])

    def report_left_out(self, reason: str, rows: list[str]) -> None:
        """Count and name some rows that are left out."""
        if rows:
            self.count_left_out(reason, len(rows))
            self.note(f"left out {len(rows):,} row(s) {reason}: {list_some(rows)}.")

    def leave_out_columns(self, reason: str, columns: list[int]) -> None:
        """Take columns out of the figures, and say so."""
        if gone := set(columns):
            self.figures = [column for column in self.figures if column.at not in gone]
            titles = list_some([quote(self.titles[at]) for at in columns])
            self.note(f"left out {len(columns):,} column(s) {reason}: {titles}.")

    def _figure_columns(self) -> Iterator[FigureColumn]:
        header, schedule = self.source.header, self.schedule
        if header.columns is schedule.names_across:
            self._aggregates = [at for at in header.across if _is_aggregate(self.titles[at])]
            names = sorted({*header.across} - {*self._aggregates}) or header.across
            self.note(f"took {list_some([quote(self.titles[at]) for at in names])} for the names.")
            yield from (FigureColumn(at, name=self.titles[at]) for at in names)
        elif self.is_wide:
            yield from self._planned(list(self._period_columns()))
        else:
            label = None if self.period_at is not None else self._only_label()
            columns = header.across or [self.index[schedule.figure]]
            yield self._only([FigureColumn(at, label, None, self.titles[at]) for at in columns])

    def _only_label(self) -> Label:
        if names_period(self.source.sheet):
            return Label(self.source.sheet)
        self.note(f"there are no dates, so the rates hold from today, {self.today}.")
        return Label(str(self.today))

    def _period_columns(self) -> Iterator[FigureColumn]:
        header = self.source.header
        first, across = header.across[0], set(header.across)
        known, above, unknown = set(self.index.values()), self._periods_above(), []
        for at, title in enumerate(self.titles):
            if at in known or not title:
                continue
            parts = split_title(title)
            if has_total(title) or (not parts and _is_aggregate(title)):
                self._aggregates.append(at)
            elif parts:
                before, text, after = parts
                heading = trim(f"{before} {after} {text.partition('(')[2].rstrip(')')}")
                yield FigureColumn(at, Label(text, before or above[at]), None, heading)
            elif at in across or re.search(r"\d" if at > first else r"^\d+\W\d", title):
                yield FigureColumn(at, Label(title))  # a slip, of which the timeline tells
            elif at > first and not words.REMARK.occur_in(title):
                unknown.append(at)
        sample = self.source.sample(_SAMPLE_ROWS)
        if unknown := [at for at in unknown if any(is_figure(row[at]) for row in sample)]:
            titles = [quote(self.titles[at]) for at in unknown]
            self.note(f"the figures under {list_some(titles)} are for no period, and are not used.")

    def _periods_above(self) -> list[str]:
        """The year or longer period above each column, from the nearest row that has any."""
        width, first = len(self.titles), self.source.header.across[0]
        rows = [[*map(trim, row), *[""] * width][:width] for row in reversed(self.source.above)]
        rows = [row for row in rows if any(map(self._is_longer_period, row[first:]))]
        dated = (row for row in rows if any(map(year_in, row[first:])))
        cells = next(dated, rows[0] if rows else [""] * width)
        return list(filled_forward(cells))

    def _is_longer_period(self, cell: str) -> bool:
        if cell.isdecimal():
            return is_near(year_in(cell), self.today)
        return len(cell) < _LONGEST_PERIOD and bool(year_in(cell) or is_period(cell))

    def _planned(self, columns: list[FigureColumn]) -> list[FigureColumn]:
        """The columns without those of other measures, or of wafers beside lots, if any remain."""
        others = {each.at for each in columns if words.is_not_planned_starts(each.heading)}
        if any(measure_in(each.heading).unit == "lots" for each in columns):
            others |= {each.at for each in columns if measure_in(each.heading).unit == "wafers"}
        if len(others) in (0, len(columns)):
            return columns
        headings = {quote(each.heading): None for each in columns if each.at in others}
        self.note(f"left out {len(others):,} column(s) of {list_some(list(headings))}.")
        return [each for each in columns if each.at not in others]

    def _only(self, columns: list[FigureColumn]) -> FigureColumn:
        """The one column of figures. Lots win over wafers, which would need a lot size."""
        planned = [each for each in columns if not words.is_not_planned_starts(each.heading)]
        in_lots = [each for each in planned if measure_in(each.heading).unit == "lots"]
        chosen, *others = in_lots or planned or columns
        titles = [column.heading for column in columns]
        advice = self.source.advice(f"columns.{self.schedule.figure}", toml_of(chosen.heading))
        if others or (not planned and words.NOT_STARTS.occur_in(chosen.heading)):
            raise InputError(
                f"{self.source.name}: it is not clear that {quote(chosen.heading)} has the "
                f"figures, among {list_some(list(map(quote, titles)))}. If so, {advice}."
            )
        if unused := [quote(title) for title in titles if title != chosen.heading]:
            self.note(f"read the figures under {quote(chosen.heading)}, not {list_some(unused)}.")
        return chosen


def _is_aggregate(title: str) -> bool:
    return has_total(title) or words.AGGREGATE.occur_in(title)


def is_figure(cell: str) -> bool:
    return bool(re.fullmatch(r"[\d\s]+([.,]\d+)*|-", trim(cell)))
