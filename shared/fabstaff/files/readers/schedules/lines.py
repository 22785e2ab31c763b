"""The rows of a schedule that count: filled down, and without totals, notes or cancelled rows."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import compress
from math import isclose
from typing import NamedTuple

from fabstaff.errors import InputError, list_some
from fabstaff.fab.names import fold, trim
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.periods import is_period
from fabstaff.files.cells.totals import has_total, is_total
from fabstaff.files.cells.units import Measure, measure_in
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.sheet import Sheet, is_figure
from fabstaff.files.tables.row_filter import RowFilter

_ALL = re.compile(r"\(?all\)?|all \w+|overall|全部|所有\w*", re.IGNORECASE)
_NOTE = re.compile(r"^[*※(#]|[:\uff1a\u3002]|^[備备]?[註注]|\s\S+\s")
_ROUNDING = 0.01
_MOST_STATUSES = 10


class Line(NamedTuple):
    """A row, with its cells trimmed and filled down."""

    location: CellLocation
    cells: list[str]


def lines_of(sheet: Sheet, read_figure: Callable[[str], float]) -> list[Line]:
    """The rows that count. Those left out are counted and named."""
    lines = _without_totals(sheet, list(_data(sheet)), read_figure)
    _fill_down(sheet, lines)
    for each in sheet.filters:
        lines = filtered(sheet, lines, each)
    return _without_cancelled(sheet, _without_struck_or_hidden(sheet, lines))


def filtered(sheet: Sheet, lines: list[Line], row_filter: RowFilter) -> list[Line]:
    """The rows that pass a filter. The others are counted and named."""
    passed = row_filter.apply([line.cells for line in lines])
    if count := row_filter.left_out.total():
        sheet.count_left_out(row_filter.reason, count)
        values = row_filter.values_left_out()
        if count == len(lines) and not sheet.source.is_part:  # it would wipe out live data
            location = sheet.source.location().at(row_filter.title)
            raise InputError(
                f"{location}: no row is left {row_filter.reason}. The column has {values}."
            )
        sheet.note(f"left out {count:,} row(s) {row_filter.reason}: {values}.", row_filter.title)
    return [line for line, passes in zip(lines, passed, strict=True) if passes]


def _data(sheet: Sheet) -> Iterator[Line]:
    """The rows that are neither decoration nor notes. Notes join the sheet's captions."""
    source, count = sheet.source, 0
    for block in source.blocks():
        for number, written in zip(*block, strict=True):
            cells = [cell if trim(cell) == cell else trim(cell) for cell in written]
            filled = [cell for cell in cells if cell not in NOTHING]
            if _is_note(sheet, cells, filled):
                sheet.captions.append(" ".join(filled))
            elif not count and _is_second_header(sheet, cells):
                continue
            elif any(map(is_total, filled[:1])) or source.is_data(written):
                count += 1
                yield Line(source.location(number, written), cells)
        source.check_count(count)


def _is_second_header(sheet: Sheet, cells: list[str]) -> bool:
    """Whether a row has no name and no figures, but the periods' dates or weekdays."""
    under = [cells[column.at] for column in sheet.figures if cells[column.at]]
    is_unnamed = sheet.is_wide and not cells[sheet.name_at or 0]
    return is_unnamed and bool(under) and not any(map(is_figure, under))


def _is_note(sheet: Sheet, cells: list[str], filled: list[str]) -> bool:
    if len(filled) not in (1, 2) or is_period(filled[0]) or is_date(filled[0].split()[0]):
        return False
    if len(filled) == 2:  # "Lot size:" beside "25"
        label = fold(filled[0]).removesuffix(":")
        synonyms = sheet.schedule.columns.synonyms
        return label in ("unit", "lotsize", "note", *synonyms.get("lot_size", ()))
    is_label = any(cells[at] for at in sheet.label_columns)
    return is_label and (bool(_NOTE.search(filled[0])) or measure_in(filled[0]) != Measure())


def _without_totals(
    sheet: Sheet, lines: list[Line], read_figure: Callable[[str], float]
) -> list[Line]:
    """The rows that are no totals. A label that may be a name must prove a total by its figures."""
    columns = [at for at in sheet.label_columns if not words.REMARK.occur_in(sheet.titles[at])]
    labels = {line.cells[at] for line in lines for at in columns}
    suspects = {label for label in labels if has_total(label) or _ALL.fullmatch(label)}
    key_at = sheet.period_at if sheet.name_at is None else sheet.name_at
    assert key_at is not None
    if not suspects and all(line.cells[key_at] for line in lines):
        return lines
    names = {fold(label) for label in labels - suspects if label}
    sure = {label for label in suspects if _is_surely_total(label, names)}
    kept, totals, doubtful = [], [], {}
    are_plain = [suspects.isdisjoint(cells) and bool(cells[key_at]) for _, cells in lines]
    sums = _RunningSums([_figures(sheet, line, read_figure) for line in lines], are_plain)
    for place, line in enumerate(lines):
        label, at = next(
            ((line.cells[at], at) for at in columns if line.cells[at] in suspects), ("", 0)
        )
        is_unlabelled = not any(line.cells[at] for at in columns if at >= key_at)
        if (
            any(line.cells[at] in sure for at in columns)
            or (label and not line.cells[key_at])
            or ((label or is_unlabelled) and sums.include(place))
        ):
            totals.append(quote(label) if label else f"row {line.location.row}")
            if not sheet.details and place == len(lines) - 1 and sums.are_double(place):
                _refuse_nested(sheet, line)
            sums.end_group()
        else:
            kept.append(line)
            sums.add(place)
            if has_total(label) and not sheet.is_filtered_by(at):
                doubtful[label] = at
    _report(sheet, "as totals", totals)
    for label, at in list(doubtful.items())[:1]:
        sheet.warn(
            f"{quote(label)} is not the sum of the rows above, so it is read as a name. If it is "
            f"a total, {sheet.where_advice('where_not', at, label)}; if not, the same with []."
        )
    return kept


def _refuse_nested(sheet: Sheet, total: Line) -> None:
    """Stop at a pivot table with its groups and their members in one column."""
    if sheet.name_at is not None and not sheet.is_filtered_by(sheet.name_at):
        advice = sheet.where_advice("where", sheet.name_at, ["NAME", "NAME"])
        raise InputError(
            f"{total.location}: the rows add up to twice this total, so some are sums of others. "
            f"To name the rows that count, {advice}."
        )


def _is_surely_total(label: str, names: set[str]) -> bool:
    """Whether a label is a word for a total: alone, or with a unit or another row's label."""
    if is_total(label) or not has_total(label):
        return is_total(label)
    rest = " ".join(word for word in label.split() if not is_total(word.strip("()*")))
    others = {fold(rest), fold(label[:-2]), fold(label[2:])}  # 小計 needs no space
    return bool(others & names) or "sub" in label.lower() or words.is_kind_of_figure(rest)


class _RunningSums:
    """The sums of the rows so far, and of those since the last total."""

    def __init__(self, figures: list[list[float]], are_plain: list[bool]) -> None:
        self._figures = figures
        self._all = self._group = [0.0] * max(map(len, figures))
        self._whole = [sum(compress(column, are_plain)) for column in zip(*figures, strict=True)]

    def add(self, place: int) -> None:
        self._all, self._group = (
            [a + b for a, b in zip(sums, self._figures[place], strict=True)]
            for sums in (self._all, self._group)
        )

    def end_group(self) -> None:
        self._group = [0.0] * len(self._group)

    def are_double(self, place: int) -> bool:
        """Whether the rows so far, with no subtotal among them, add up to twice a row."""
        return self._group == self._all and _are_close(
            [2 * each for each in self._figures[place]], self._all
        )

    def include(self, place: int) -> bool:
        """Whether a row's figures are one of the sums or, in the first row, that of the rest."""
        row = self._figures[place]
        candidates = [self._all, self._group] if place else [self._whole]
        return any(_are_close(row, sums) for sums in candidates)


def _are_close(row: list[float], sums: list[float]) -> bool:
    return any(row) and all(
        isclose(a, b, rel_tol=_ROUNDING) for a, b in zip(row, sums, strict=True)
    )


def _figures(sheet: Sheet, line: Line, read_figure: Callable[[str], float]) -> list[float]:
    figures = [0.0] * len(sheet.figures)
    for place, column in enumerate(sheet.figures):
        with suppress(ValueError):
            figures[place] = read_figure(line.cells[column.at] or "0")
    return figures


def _fill_down(sheet: Sheet, lines: list[Line]) -> None:
    """Repeat the labels that a pivot table shows only in the first row of each group."""
    merged = {
        (row, each.columns.start)
        for each in sheet.source.formatting.merged
        if lines and each.columns.start in sheet.label_columns
        for row in range(
            each.rows.start + 1, min(each.rows.stop, (lines[-1].location.row or 0) + 1)
        )
    }
    columns = [at for at in sheet.label_columns if not words.REMARK.occur_in(sheet.titles[at])]
    above, filled = [""] * len(sheet.titles), dict[int, None]()
    for location, cells in lines:
        leading = next((place for place, at in enumerate(columns) if cells[at]), 0)
        if all(cells[at] == above[at] for at in columns[leading:]):
            leading = 0  # filled, the row would repeat the one above
        for place, at in enumerate(columns):
            if not cells[at] and above[at] and (place < leading or (location.row, at) in merged):
                cells[at], filled[at] = above[at], None
        above = cells
    if filled:
        titles = list_some([quote(sheet.titles[at]) for at in filled])
        sheet.note(f"an empty cell under {titles} repeats the one above it.")


def _without_struck_or_hidden(sheet: Sheet, lines: list[Line]) -> list[Line]:
    formatting, settings = sheet.source.formatting, sheet.settings
    if formatting.struck and settings.struck_rows == "skip":
        struck = [line for line in lines if (line.location.row, sheet.name_at) in formatting.struck]
        lines = _without(sheet, lines, struck, "as struck through")
        _empty_struck_figures(sheet, lines)
    hidden = [line for line in lines if line.location.row in formatting.hidden_rows]
    if settings.hidden_rows == "skip":
        return _without(sheet, lines, hidden, "as hidden")
    if hidden and not settings.hidden_rows:
        advice = sheet.source.advice("hidden_rows", '"read"', '"skip"')
        rows = list_some(_row_names(sheet, hidden))
        sheet.warn(f"{len(hidden):,} hidden row(s) are counted: {rows}. To be sure, {advice}.")
    return lines


def _empty_struck_figures(sheet: Sheet, lines: list[Line]) -> None:
    struck, rows = sheet.source.formatting.struck, []
    for location, cells in lines:
        for column in sheet.figures:
            if cells[column.at] and (location.row, column.at) in struck:
                cells[column.at] = "0" if sheet.schedule.table == "mix" else ""
                rows.append(f"row {location.row}")
    if rows:
        sheet.note(f"left out {len(rows):,} figure(s) as struck through: {list_some(rows)}.")


def _without_cancelled(sheet: Sheet, lines: list[Line]) -> list[Line]:
    for at in [at for at in sheet.details if not sheet.is_filtered_by(at)]:
        title = sheet.titles[at]
        if words.CANCELLED.occur_in(title):
            lines = _without_words(sheet, lines, at, words.YES)
        elif words.STATUS.occur_in(title):
            statuses = sorted({line.cells[at] for line in lines})
            gone = list(filter(words.CANCELLED.occur_in, statuses))[:_MOST_STATUSES]
            lines = _without_words(sheet, lines, at, words.CANCELLED)
            if unsure := list(filter(words.UNCERTAIN.occur_in, statuses))[:_MOST_STATUSES]:
                sheet.warn(
                    f"rows that are {list_some(list(map(quote, unsure)))} are counted. To leave "
                    f"them out, {sheet.where_advice('where_not', at, gone + unsure)}; to keep "
                    f"them, the same with {toml_of(gone)}.",
                    title,
                )
    return lines


def _without_words(sheet: Sheet, lines: list[Line], at: int, gone: words.Words) -> list[Line]:
    row_filter = RowFilter(
        at, sheet.titles[at], lambda cell: not gone.occur_in(cell), "as cancelled"
    )
    return filtered(sheet, lines, row_filter)


def _without(sheet: Sheet, lines: list[Line], gone: list[Line], reason: str) -> list[Line]:
    if gone and len(gone) == len(lines) and not sheet.source.is_part:
        raise InputError(f"{sheet.source.name}: every row is left out {reason}.")
    _report(sheet, reason, _row_names(sheet, gone))
    rows = {line.location.row for line in gone}
    return [line for line in lines if line.location.row not in rows]


def _row_names(sheet: Sheet, lines: list[Line]) -> list[str]:
    at = sheet.name_at or 0
    return [f"row {location.row} ({quote(cells[at])})" for location, cells in lines]


def _report(sheet: Sheet, reason: str, rows: list[str]) -> None:
    if rows:
        sheet.count_left_out(reason, len(rows))
        sheet.note(f"left out {len(rows):,} row(s) {reason}: {list_some(rows)}.")
