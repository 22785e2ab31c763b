"""The rows of a schedule that count: filled down, and without totals, notes or cancelled rows."""

import re
from collections.abc import Callable, Iterator

from fabstaff.errors import InputError, list_some
from fabstaff.fab.names import fold, trim
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.names import NOTHING
from fabstaff.files.cells.periods import is_period
from fabstaff.files.cells.totals import is_total
from fabstaff.files.cells.units import Measure, measure_in
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.sheet import Line, Sheet, is_figure
from fabstaff.files.readers.schedules.total_rows import without_totals
from fabstaff.files.tables.row_filter import RowFilter

_NOTE = re.compile(r"^[*※(#]|[:\uff1a\u3002]|^[備备]?[註注]|\s\S+\s")
_MOST_STATUSES = 10


def lines_of(sheet: Sheet, read_figure: Callable[[str], float]) -> list[Line]:
    """The rows that count. Those left out are counted and named."""
    lines = without_totals(sheet, list(_data(sheet)), read_figure)
    _fill_down(sheet, lines)
    for each in sheet.filters:
        lines = filtered(sheet, lines, each)
    return _without_cancelled(sheet, _without_struck_or_hidden(sheet, lines))


def filtered(sheet: Sheet, lines: list[Line], row_filter: RowFilter) -> list[Line]:
    """The rows that pass a filter. The others are counted and named."""
    passed = row_filter.apply([line.cells[row_filter.at] for line in lines])
    if count := row_filter.left_out.total():
        sheet.count_left_out(row_filter.reason, count)
        if count == len(lines) and not sheet.source.is_part:  # it would wipe out live data
            location = sheet.source.location().at(row_filter.title)
            raise InputError(f"{location}: {row_filter.refusal()}")
        sheet.note(row_filter.report(), row_filter.title)
    return [line for line, passes in zip(lines, passed, strict=True) if passes]


def _data(sheet: Sheet) -> Iterator[Line]:
    """The rows that are neither decoration nor notes. Notes join the sheet's captions."""
    source, count, figure_at = sheet.source, 0, sheet.figures[0].at
    for block in source.blocks():
        for number, written in zip(*block, strict=True):
            cells = [cell if trim(cell) == cell else trim(cell) for cell in written]
            filled = [cell for cell in cells if cell not in NOTHING]
            has_figure = cells[figure_at][-1:].isdigit() and cells != sheet.titles
            if _is_note(sheet, cells, filled):
                sheet.captions.append(" ".join(filled))
            elif not count and _is_second_header(sheet, cells):
                continue
            elif has_figure or any(map(is_total, filled[:1])) or source.is_data(written):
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


def _fill_down(sheet: Sheet, lines: list[Line]) -> None:
    """Repeat the labels that a pivot table shows only in the first row of each group."""
    last = (lines[-1].location.row or 0) if lines else 0
    merged = {
        (row, each.columns.start)
        for each in sheet.source.formatting.merged
        if each.columns.start in sheet.label_columns
        for row in range(each.rows.start + 1, min(each.rows.stop, last + 1))
    }
    columns, above, filled = sheet.key_columns, [""] * len(sheet.titles), dict[int, None]()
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
        elif words.ACTIVE.occur_in(title):
            lines = _without_words(sheet, lines, at, words.NO)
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
    is_kept = RowFilter(at, sheet.titles[at], lambda cell: not gone.occur_in(cell), "as cancelled")
    return filtered(sheet, lines, is_kept)


def _without(sheet: Sheet, lines: list[Line], gone: list[Line], reason: str) -> list[Line]:
    if gone and len(gone) == len(lines) and not sheet.source.is_part:
        raise InputError(f"{sheet.source.name}: every row is left out {reason}.")
    sheet.report_left_out(reason, _row_names(sheet, gone))
    rows = {line.location.row for line in gone}
    return [line for line in lines if line.location.row not in rows]


def _row_names(sheet: Sheet, lines: list[Line]) -> list[str]:
    at = sheet.name_at or 0
    return [f"row {location.row} ({quote(cells[at])})" for location, cells in lines]
