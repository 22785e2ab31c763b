"""The figures of one sheet of a schedule, each with its name and period."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cache, cached_property, partial
from itertools import pairwise
from operator import attrgetter

from pydantic import Field, TypeAdapter

from fabstaff.fab.values import Day, Name, ValueObject
from fabstaff.files.cells.dates import Dates, OutOfRangeError
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.periods import Period
from fabstaff.files.cells.units import Unit
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.read_context import ReadContext
from fabstaff.files.readers.schedules.figure_parser import FigureParser, unit_in
from fabstaff.files.readers.schedules.lines import lines_of
from fabstaff.files.readers.schedules.sheet import FigureColumn, Line, Sheet
from fabstaff.files.readers.schedules.timeline import Label, Timeline
from fabstaff.files.readers.schedules.versions import one_version
from fabstaff.files.tables.table import Parser, Table, day_parser, forgiving

_EMPTY_CELLS_A_ROW = 10  # towards the limit on rows
_first = attrgetter("first")


class _Cells(ValueObject):
    name: Name
    period: Day
    figure: float = Field(ge=0, le=1e12)
    until: Day | None = None


_CELLS = Table("schedule", TypeAdapter(list[_Cells]), ("name", "period", "figure"), ("until",))


@dataclass(frozen=True, slots=True)
class Figure:
    """One figure of a schedule, as it was written."""

    name: str
    period: Period
    value: float
    location: CellLocation
    cells: list[str]
    """The cells of its row."""
    until: date | None = None
    """The last day of the figure, if the row gives one."""
    unit: Unit | None = None
    """The unit in its own cell."""
    is_empty: bool = False


class Figures:
    """The figures of one sheet, and the periods that it has."""

    def __init__(self, sheet: Sheet, context: ReadContext, read_name: Parser) -> None:
        self.sheet, self._context, source = sheet, context, sheet.source
        read_figure = FigureParser(sheet).read
        lines = one_version(sheet, lines_of(sheet, read_figure))
        labels = [column.label for column in sheet.figures if column.label]
        labels = labels or [self._label(line) for line in lines]
        self.timeline = Timeline(labels, source, sheet.period_at, sheet.settings, sheet.today)
        places = sheet.name_at, sheet.period_at, sheet.index.get("until")
        parts = zip(("name", "period", "until"), places, strict=True)
        self._places = {part: at for part, at in parts if at is not None}
        dates = source.dates(at for part, at in self._places.items() if part != "name")
        self._parsers: dict[str, Parser] = {
            "name": read_name,
            "figure": read_figure,
            "until": forgiving(partial(_last_day, dates), source, "until"),
        }
        self._titles = cache(self._titles_for)
        self.periods = self._period_columns() if sheet.period_at is None else []
        """The periods of the header or of the rows, in order of time."""
        self.empty: list[tuple[Line, FigureColumn]] = []
        """The cells that have no figure."""
        self.written = list(self._read(lines))
        self.periods = self.periods or sorted({each.period for each in self.written}, key=_first)

    def after_shorter(self, span: Period) -> Period:
        """A month or quarter without its first days, if the weeks before it run into it."""
        if (span.days or 1) < 28:
            return span
        place = bisect_left(self._short_periods, span.end, key=_first)
        if place and span.first < (first := self._short_periods[place - 1].end) < span.end:
            return Period(first, (span.end - first).days)
        return span

    @cached_property
    def _short_periods(self) -> list[Period]:
        return [period for period in self.periods if period.days == 7]

    def zeros(self) -> list[Figure]:
        """A figure of 0 for each empty cell of a row that has a name."""
        figures = (self._figure(line, column, "0") for line, column in self.empty)
        return [replace(figure, is_empty=True) for figure in figures if figure]

    def first_gap(self) -> tuple[CellLocation, date] | None:
        """The row and day of the first empty cell that follows a figure other than 0."""
        series = [each.location.row if self.sheet.is_wide else each.name for each in self.written]
        given = {(key, each.period.first) for key, each in zip(series, self.written, strict=True)}
        following = dict(pairwise(period.first for period in self.periods))
        for key, figure in zip(series, self.written, strict=True) if self.empty else ():
            day = following.get(figure.period.first)
            if day and figure.value and (key, day) not in given:
                return figure.location, day
        return None

    def require_some(self, kept: int) -> None:
        self._context.diagnostics.require_some(self.sheet.source.name, kept)

    def _label(self, line: Line) -> Label:
        assert self.sheet.period_at is not None
        text, year_at = line.cells[self.sheet.period_at], self.sheet.index.get("year")
        year = "" if year_at is None else line.cells[year_at].removesuffix(".0")
        return Label("" if text in NOTHING else text, f"FY{year}" if year.isdecimal() else year)

    def _period_columns(self) -> list[Period]:
        """The columns' periods. Columns that have none, or that add up others, are taken out."""
        sheet, periods = self.sheet, dict[int, Period]()
        for column in sheet.figures:
            assert column.label
            try:
                periods[column.at] = self.timeline.period(column.label)
            except ValueError as error:
                where = sheet.source.location(sheet.source.header.number)
                sheet.source.diagnostics.file_error(where, error)
        sheet.figures = [column for column in sheet.figures if column.at in periods]
        subtotals = _subtotals(set(periods.values()))
        sheet.leave_out_columns("as subtotals", [at for at in periods if periods[at] in subtotals])
        return sorted(set(periods.values()) - subtotals, key=_first)

    def _read(self, lines: list[Line]) -> Iterator[Figure]:
        sheet, count = self.sheet, 0
        is_list = len(sheet.figures) == 1 and sheet.period_at is not None
        if is_list:
            lines = self._without_subtotals(lines)
        for line in lines:
            for column in sheet.figures:
                cell = line.cells[column.at]
                count += bool(cell)
                sheet.source.check_count(count + len(self.empty) // _EMPTY_CELLS_A_ROW)
                is_empty = not cell or (cell in NOTHING and any(map(str.isalpha, cell)))
                if not is_empty or (is_list and sheet.schedule.figure in sheet.index):
                    if figure := self._figure(line, column, cell):
                        yield figure
                elif sheet.name_at is None or line.cells[sheet.name_at] not in NOTHING:
                    self.empty.append((line, column))

    def _without_subtotals(self, lines: list[Line]) -> list[Line]:
        """The rows of a list, without those for a quarter or month that add up the others."""
        periods = {}
        for label in set(map(self._label, lines)):
            with suppress(ValueError):  # each such row is reported
                periods[label] = self.timeline.period(label)
        if not (subtotals := _subtotals(set(periods.values()))):
            return lines
        gone = [line for line in lines if periods.get(self._label(line)) in subtotals]
        self.sheet.report_left_out("as subtotals", [f"row {line.location.row}" for line in gone])
        return [line for line in lines if periods.get(self._label(line)) not in subtotals]

    def _figure(self, line: Line, column: FigureColumn, cell: str) -> Figure | None:
        label = column.label or self._label(line)
        cells = {part: line.cells[at] for part, at in self._places.items()}
        cells |= {"period": label.text, "figure": cell}
        if column.name:
            cells["name"] = column.name
        location = replace(line.location, titles=self._titles(column.at))
        parsers = self._parsers | {"period": lambda _: self.timeline.period(label).first}
        if (row := _CELLS.row_of(cells, parsers, location, self._context)) is None:
            return None
        if row.until and row.until < row.period:
            self._context.diagnostics.row_error(location.at("until"), "is before the first day.")
            return None
        period = self.timeline.period(label)
        return Figure(row.name, period, row.figure, location, line.cells, row.until, unit_in(cell))

    def _titles_for(self, figure_at: int) -> dict[str, str]:
        """The header that an error names for each part of a column's figures."""
        places = dict.fromkeys(("name", "period", "figure"), figure_at) | self._places
        return {part: self.sheet.titles[at] for part, at in places.items()}


def _subtotals(periods: set[Period]) -> set[Period]:
    """The periods in which shorter ones reach to their end, or to the schedule's end."""
    found = set()
    for shortest in 7, 28, 89:
        shorter = [each for each in periods if (each.days or 1) < shortest]
        middles = sorted(each.first + timedelta((each.days or 1) // 2) for each in shorter)
        last = max((each.first for each in periods), default=date.min)
        for period in (each for each in periods if (each.days or 1) >= shortest):
            start, stop = bisect_left(middles, period.first), bisect_left(middles, period.end)
            if start < stop:
                is_covered = (period.end - middles[stop - 1]).days <= 7 or (period.days or 1) >= 89
                if is_covered or (last < period.end and stop - start > 1):
                    found.add(period)
    return found


def _last_day(dates: Dates, cell: str) -> object:
    try:
        return day_parser(dates)(cell)
    except OutOfRangeError:  # such as 9999-12-31, for no end
        return ""
