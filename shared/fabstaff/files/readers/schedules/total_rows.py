"""Leaving out the rows of a schedule that add up others, and the footer under its last total."""

import re
from collections.abc import Callable
from contextlib import suppress
from itertools import compress
from math import isclose

from fabstaff.errors import InputError
from fabstaff.fab.names import fold
from fabstaff.files.cells.totals import has_total, is_total
from fabstaff.files.diagnostics import quote
from fabstaff.files.readers.schedules import words
from fabstaff.files.readers.schedules.sheet import Line, Sheet

_ALL = re.compile(r"\(?all\)?|all \w+|overall|全部|所有\w*", re.IGNORECASE)
_ROUNDING = 0.01


def without_totals(
    sheet: Sheet, lines: list[Line], read_figure: Callable[[str], float]
) -> list[Line]:
    """The rows that are no totals. A label that may be a name must prove a total by its figures."""
    columns = sheet.key_columns
    labels = {line.cells[at] for line in lines for at in columns}
    suspects = {label for label in labels if has_total(label) or _ALL.fullmatch(label)}
    key_at = sheet.period_at if sheet.name_at is None else sheet.name_at
    assert key_at is not None
    if not suspects and all(line.cells[at] for line in lines for at in (key_at, *columns)):
        return lines
    names = {fold(label) for label in labels - suspects if label}
    sure = {label for label in suspects if _is_surely_total(label, names)}
    kept, totals, doubtful, footer_at = list[Line](), [], {}, len(lines)
    are_plain = [suspects.isdisjoint(cells) and bool(cells[key_at]) for _, cells in lines]
    sums = _RunningSums([_figures(sheet, line, read_figure) for line in lines], are_plain)
    for place, line in enumerate(lines):
        label, at = next(
            ((line.cells[at], at) for at in columns if line.cells[at] in suspects), ("", 0)
        )
        is_unlabelled = not any(line.cells[at] for at in columns if at >= key_at)
        if kept and not is_unlabelled:  # or it has only some of the labels of the row above
            pairs = [(line.cells[at], kept[-1].cells[at]) for at in columns]
            is_unlabelled = {own for own, above in pairs if own != above} == {""}
        if (
            any(line.cells[at] in sure for at in columns)
            or (label and not line.cells[key_at])
            or ((label or is_unlabelled) and sums.include(place))
        ):
            totals.append(quote(label) if label else f"row {line.location.row}")
            if not sheet.details and place == len(lines) - 1 and sums.are_double(place):
                _refuse_nested(sheet, line)
            sums.end_group()
            footer_at = len(kept)
        else:
            kept.append(line)
            sums.add(place)
            if has_total(label) and not sheet.is_filtered_by(at):
                doubtful[label] = at
    sheet.report_left_out("as totals", totals)
    footer = [[cells[at] for at in columns if cells[at]] for _, cells in kept[footer_at:]]
    if footer_at and all(len(row) == 1 and _is_other_measure(*row) for row in footer):
        sheet.report_left_out("as other measures", [quote(*row) for row in footer])
        del kept[footer_at:]
    for label, at in list(doubtful.items())[:1]:
        sheet.warn(
            f"{quote(label)} is not the sum of the rows above, so it is read as a name. If it is "
            f"a total, {sheet.where_advice('where_not', at, label)}; if not, the same with []."
        )
    return kept


def _is_other_measure(label: str) -> bool:
    return words.is_not_planned_starts(label) or words.is_only(words.PLANS, label)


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
        return is_total(label) and fold(label) != "sum"  # which may be a name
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
