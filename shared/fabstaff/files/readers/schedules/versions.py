"""Choosing among rows that are versions or measures of one figure, and so must not be added."""

from collections.abc import Hashable

from fabstaff.errors import InputError, list_some
from fabstaff.fab.names import fold
from fabstaff.files.cells.units import measure_in
from fabstaff.files.diagnostics import quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.lines import filtered
from fabstaff.files.readers.schedules.sheet import Line, Sheet
from fabstaff.files.tables.row_filter import RowFilter

_MOST_KINDS = 50
_UNTITLED = "Give their column a header, so that the setting where can choose one."


def one_version(sheet: Sheet, lines: list[Line]) -> list[Line]:
    """The rows of planned starts. Raises InputError if the user must say which those are."""
    added = set(map(fold, sheet.settings.add_up or ()))
    for at in sheet.details:
        title = sheet.titles[at]
        values = [value for value in dict.fromkeys(line.cells[at] for line in lines) if value]
        is_settled = sheet.is_filtered_by(at) or fold(title) in added or len(values) < 2
        if not is_settled and _are_versions(title, values):
            values = _chosen(sheet, lines, at, values)
            passes = {"", *values}.__contains__
            lines = filtered(sheet, lines, RowFilter(at, title, passes, "as other measures"))
        if len(values) == 1 and at != sheet.index.get("unit") and words.is_kind_of_figure(*values):
            sheet.captions += values  # such as "Wafer starts"
    return lines


def _are_versions(title: str, values: list[str]) -> bool:
    if words.VERSION.occur_in(title):
        return True
    if words.is_part(title) or len(values) > _MOST_KINDS:
        return False
    kinds = list(filter(words.is_kind_of_figure, values))
    if len(kinds) > 1 and any(map(words.is_not_planned_starts, kinds)):
        return True
    return kinds == values and not words.STATUS.occur_in(title)


def _chosen(sheet: Sheet, lines: list[Line], at: int, given: list[str]) -> list[str]:
    """The values to keep in a column: the likeliest, for as long as their rows overlap."""
    values = [value for value in given if not words.NOT_STARTS.occur_in(value)] or given
    preferences = [
        lambda value: not words.ACTUALS.occur_in(value),
        words.STARTS.occur_in,
        lambda value: words.PLANS.occur_in(value) and any(map(words.ACTUALS.occur_in, given)),
        lambda value: measure_in(value).unit == "lots",
    ]
    for is_preferred in preferences:
        if _overlap(sheet, lines, at, values):
            values = list(filter(is_preferred, values)) or values
    if not _overlap(sheet, lines, at, values):
        return values
    title = sheet.titles[at]
    choose = f"To choose one, {sheet.where_advice('where', at, values[-1])}" if title else ""
    raise InputError(
        f"{sheet.source.location().at(title)}: {list_some(list(map(quote, values)))} look like "
        "versions of the same figures. "
        + (f"{choose}; to add them, add_up = {toml_of([title])}." if title else _UNTITLED)
    )


def _overlap(sheet: Sheet, lines: list[Line], at: int, values: list[str]) -> bool:
    """Whether rows with different values in a column have figures for one name and period."""
    # Two customers may well count in two units.
    apart = sheet.details if at == sheet.index.get("unit") else []
    keys = [sheet.name_at, sheet.period_at, sheet.index.get("year"), *apart]
    wanted, first = set(values), dict[Hashable, str]()
    for _, cells in lines:
        if cells[at] in wanted:
            key = tuple(fold(cells[each]) for each in keys if each is not None and each != at)
            for column in sheet.figures:
                if cells[column.at] and first.setdefault((key, column.at), cells[at]) != cells[at]:
                    return True
    return False
