"""Headers of two or three rows, in which a cell may span the empty cells to its right."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain, zip_longest

from fabstaff.fab.names import fold, trim
from fabstaff.files.cells.dates import is_date
from fabstaff.files.cells.marks import is_mark
from fabstaff.files.tables.header import Columns, Header
from fabstaff.files.tables.titles import is_caption

MOST_ROWS = 4

Rows = Sequence[Sequence[str]]


def with_neighbours(header: Header, rows: Rows) -> Header:
    """A header of one row, with those rows above and below it that make it say more."""
    number, best, most = header.number, header, _worth(header)
    above = _run(header, rows, range(number - 1, max(0, number - MOST_ROWS), -1))
    below = _run(header, rows, range(number + 1, min(len(rows) + 1, number + MOST_ROWS)))
    spans = [(first, last) for first in [number, *above] for last in [number, *below]]
    for first, last in sorted(spans, key=lambda span: span[1] - span[0])[1:]:
        if last - first < MOST_ROWS:
            titles = stacked(rows[first - 1 : last], header.columns)
            taller = Header(last, titles, header.columns, header.mapping, height=last - first + 1)
            subheaders = sum(_has_subheaders(header, rows[n - 1]) for n in below if n <= last)
            if _agrees(taller, header) and (worth := _worth(taller, subheaders)) > most:
                best, most = taller, worth
    return best


def _agrees(taller: Header, header: Header) -> bool:
    """Whether a taller header is whole, and moves no required column but to find an id."""
    fixed = header.index.keys() & set(header.columns.required) - {"operator"}
    moves = any(taller.index[name] != header.index[name] for name in fixed & taller.index.keys())
    return not taller.missing and (bool(header.missing) or not moves)


def _worth(header: Header, subheaders: int = 0) -> tuple[bool, int, int]:
    distinct = {header.titles[at] for at in header.across}
    return not header.missing, subheaders, header.named + len(distinct)


def _run(header: Header, rows: Rows, numbers: range) -> list[int]:
    """The rows next to a header that may be part of it, up to the first that cannot."""
    run = []
    for number in numbers:
        cells = list(map(trim, rows[number - 1]))
        belongs = _may_be_below if number > header.number else _may_be_above
        if not any(cells) or is_caption(cells) or not belongs(header, cells):
            break
        run.append(number)
    return run


def _may_be_above(header: Header, cells: list[str]) -> bool:
    """Whether a row is more than a title, or a line such as "Crew: A"."""
    columns, across = header.columns, [header.titles[at] for at in header.across]
    if header.missing or len(set(across)) < len(across) or _repeats(header, cells):
        return True
    alone = [cell for cell, title in zip_longest(cells, header.titles) if cell and not title]
    is_named = any(_is_known(header, cell) and not cell.endswith(":") for cell in alone)
    return is_named or (bool(across) and sum(map(columns.heads, cells)) > 1)


def _may_be_below(header: Header, cells: list[str]) -> bool:
    """Whether a row lacks what every row of data has, such as an operator's id."""
    columns = header.columns
    spared = columns.across.instead_of if columns.across else ()
    keys = [header.index[n] for n in columns.required if n in header.index and n not in spared]
    under = [cells[at] for at in keys if at < len(cells) and cells[at]]
    return all(_is_known(header, cell) for cell in under) or _repeats(header, cells)


def _has_subheaders(header: Header, row: Sequence[str]) -> bool:
    """Whether a row translates the header, or divides its columns, and so is surely no data."""
    cells, across = list(map(trim, row)), header.columns.across
    under = [cells[at] for at in header.across if at < len(cells) and cells[at]]
    is_divided = bool(under) and all(
        across.is_detail(cell) or (across.has_marks and not (is_mark(cell) or is_date(cell)))
        for cell in under
        if across
    )
    return is_divided or (_repeats(header, cells) and cells != header.titles)


def _repeats(header: Header, cells: list[str]) -> bool:
    """Whether a row has other titles for the header's columns, or the other halves of them."""
    columns, row = header.columns, dict(enumerate(cells))
    same = [
        name
        for name, at in header.index.items()
        if (cell := row.get(at))
        and name
        in {*columns.named_by(cell), *columns.by_spelling.get(fold(header.titles[at] + cell), ())}
    ]
    if same != ["operator"]:
        return len(same) > 1
    # A matrix may have no other such column, and its centers in another language.
    is_wide = bool(header.across) or any(map(columns.heads, cells))
    has_marks = any(is_mark(row[at]) for at in header.across if row.get(at))
    return not has_marks and (is_wide or sum(map(bool, map(columns.named_by, cells))) > 2)


def _is_known(header: Header, cell: str) -> bool:
    return bool(header.columns.named_by(cell)) or cell in header.mapping.values()


def stacked(rows: Rows, columns: Columns) -> list[str]:
    """One title for each column of some header rows, with a line from each row."""
    return [_title(lines, columns) for lines in _spanned(rows, columns)]


def _spanned(rows: Rows, columns: Columns) -> Iterator[list[str]]:
    """Each column's cells, with the empty ones at the top filled from a cell that spans them."""
    stacks = [
        [" ".join(trim(c).split()) for c in each] for each in zip_longest(*rows, fillvalue="")
    ]
    counts, spanning = Counter(chain.from_iterable(stacks)), list[str]()
    for stack in stacks:
        filled = [depth for depth, cell in enumerate(stack) if cell]
        # A lone "Crew" after the last center's tools is not one of them.
        if filled and not (counts[top := stack[filled[0]]] == 1 and columns.named_by(top)):
            stack[: min(filled[0], len(spanning))] = spanning[: filled[0]]
        spanning = stack[: filled[-1]] if filled else []
        yield stack


def _title(stack: list[str], columns: Columns) -> str:
    lines = list(dict.fromkeys(filter(None, stack)))
    whole = "\n".join(lines)
    # A day must be a title by itself, whatever stands above it.
    return next(filter(columns.heads, [whole, " ".join(lines), *lines[-1:]]), whole)
