"""A matrix with the people across its columns, seen with a row for each of them."""

import csv
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import islice, takewhile, zip_longest
from statistics import median_low

from fabstaff.errors import InputError
from fabstaff.fab.names import trim
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import is_mark
from fabstaff.files.sources.grid import Formatting, Grid, MergedRange
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.header import Columns, Header
from fabstaff.files.tables.stacked_header import MOST_ROWS, stacked

_SIDE_COLUMNS = 6  # the work centers may be in any of as many first columns
_TRIED_COLUMNS = 100
_MOST_CELLS = 2_000_000
_DIGIT = re.compile(r"\d")


@dataclass(frozen=True)
class Turned:
    """A grid with its rows as columns."""

    grid: Grid
    rows: list[list[str]]
    delimiter: None = None

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def title(self) -> str:
        return self.grid.title

    def top(self, count: int) -> list[list[str]]:
        return self.rows[:count]

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        return islice(self.rows, count, None)

    def formatting(self) -> Formatting:
        shown = self.grid.formatting()
        return Formatting(
            struck={(at + 1, number - 1) for number, at in shown.struck},
            hidden_rows={at + 1 for at in shown.hidden_columns},
            hidden_columns={number - 1 for number in shown.hidden_rows},
            merged=[
                MergedRange(range(at.start + 1, at.stop + 1), range(n.start - 1, n.stop - 1))
                for n, at in shown.merged
            ],
        )


def turned(
    grid: Grid, top: list[list[str]], columns: Columns, mapping: Mapping[str, str]
) -> tuple[Grid, Header] | None:
    """A grid turned, with its header, if it has work centers down the side and people on top."""
    if not _header(_turn([cells[:_TRIED_COLUMNS] for cells in top]), columns, mapping):
        return None
    rows = _turn(list(_all_rows(grid)))
    if not (header := _header(rows, columns, mapping)):
        return None
    return Turned(grid, rows), header


def _all_rows(grid: Grid) -> Iterator[list[str]]:
    width = 0
    try:
        for count, cells in enumerate(grid.rows_after(0), start=1):
            if count * (width := max(width, len(cells))) > _MOST_CELLS:
                raise InputError(
                    f"{grid.name} is too large: with people across the columns, the limit is "
                    f"{_MOST_CELLS:,} cells"
                )
            yield cells
    except csv.Error:
        raise InputError(f"{grid.name} has a stray quote mark. Remove it.") from None


def _turn(rows: list[list[str]]) -> list[list[str]]:
    return list(map(list, zip_longest(*rows, fillvalue="")))


def _header(rows: list[list[str]], columns: Columns, mapping: Mapping[str, str]) -> Header | None:
    """The header in the first rows of a turned grid: the side of the file."""
    sides = [Header(n, row, columns, mapping) for n, row in enumerate(rows[:_SIDE_COLUMNS], 1)]
    heads = [[a for a, label in enumerate(side.labels) if columns.heads(label)] for side in sides]
    if not (first := min((found[0] for found in heads if found), default=0)):
        return None
    last = next(n for n, found in enumerate(heads, start=1) if found)
    last += len(list(takewhile(lambda row: _is_side(row, first, columns), rows[last:])))
    side, people = rows[max(0, last - MOST_ROWS) : last], rows[last:]
    # Only the work centers have groups: a row's label above them spans nothing.
    labels = [next(filter(trim, stack), "") for stack in zip(*reversed(side), strict=True)]
    titles = labels[:first] + stacked([row[first:] for row in side], columns)
    header = Header(last, titles, columns, mapping, height=len(side), is_turned=True)
    at = header.index.get("work_center")
    if at is not None and not any(columns.heads(trim(row[at])) for row in people):
        # The title heads the side, and not its own row.
        del header.index["work_center"]
        header.mapping = {**mapping, "work_center": ""}
    if (at := _ids(header, people, first)) is not None:
        header.index["operator"] = at
    if header.missing or not header.across or header.index["operator"] >= first:
        return None
    ids = [row[header.index["operator"]] for row in people if trim(row[header.index["operator"]])]
    return header if ids and not any(map(columns.named_by, ids[:1])) else None


def _is_side(row: list[str], first: int, columns: Columns) -> bool:
    """Whether a column of the file describes the rows, as one of tools does, and is no person."""
    cells = [trim(cell) for cell in row[first:] if trim(cell)]
    marks = sum(is_mark(cell) or is_date(cell) for cell in cells)
    if any(map(_DIGIT.search, row[:first])) or 2 * marks >= len(cells):
        return False
    is_detail = columns.across and all(map(columns.across.is_detail, cells))
    return bool(is_detail) or 2 * len(set(cells)) > len(cells)


def _ids(header: Header, people: list[list[str]], first: int) -> int | None:
    """The row of ids, if no label names it: its first cell is then the heading of the side."""
    taken = {at for name, at in header.index.items() if name != "operator"}
    digits = {}
    for at in set(range(first)) - taken:
        cells = {trim(row[at]) for row in people} - {""}
        if 2 * len(cells) > len(people) and all(c.isdigit() or not is_date(c) for c in cells):
            # Ids have more digits than names have, or a row that only numbers the columns.
            digits[at] = median_low(len(_DIGIT.findall(cell)) for cell in cells)
    best = max(digits, key=lambda at: (digits[at], at), default=None)
    if (labelled := header.index.get("operator")) is None or not header.titles[labelled]:
        return best
    is_beaten = best is not None and digits[best] > 2 and not digits.get(labelled)
    return best if is_beaten and "operator" not in header.mapping else None
