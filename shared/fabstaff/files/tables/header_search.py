"""Finding a table's header in a file, on any sheet and under any delimiter."""

import json
from collections.abc import Iterator, Sequence

from fabstaff.errors import InputError, did_you_mean, list_some
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.read_context import ReadContext
from fabstaff.files.sources.grid import Grid
from fabstaff.files.tables.header import TOP_ROWS, Columns, Header


def find_headers(
    name: str, grids: Sequence[Grid], columns: Columns, context: ReadContext
) -> list[tuple[Grid, Header]]:
    """Each sheet that has the table's columns, or else the grid and row that name the most."""
    table, mapping = columns.table, context.settings.of(columns.table).columns
    for column in mapping.keys() - set(columns.names):
        hint = did_you_mean(column, columns.names) or f" It has {', '.join(columns.names)}."
        raise InputError(f"{table} has no column {quote(column)} to map.{hint}")
    found = []
    for grid in grids:
        rows = enumerate(grid.top(TOP_ROWS), start=1)
        if headers := [Header(n, row, columns, mapping) for n, row in rows if "".join(row).strip()]:
            found.append((grid, max(headers, key=lambda header: header.fit)))
    if not found:
        needed = ",".join([*columns.required, *columns.one_of[:1]])
        raise InputError(f"{name} is empty. It needs a header: {needed}")
    sheets = [(grid, header) for grid, header in found if not (header.missing or grid.delimiter)]
    return sheets or [max(found, key=lambda each: each[1].fit)]


def check_header(grid: Grid, header: Header, context: ReadContext) -> None:
    """Raise InputError if a header lacks a column, and warn of columns that may be meant."""
    if errors := list(_header_errors(header, context)):
        raise InputError("\n".join(f"{grid.name} row {header.number}: {cause}" for cause in errors))
    for warning in _warnings(header, context):
        context.diagnostics.warn(CellLocation(grid.name), warning)


def _header_errors(header: Header, context: ReadContext) -> Iterator[str]:
    columns = header.columns
    titles = list_some([quote(title) for title in header.titles if title], most=20)
    for title in header.twice():
        yield f"the column {quote(title)} appears twice. Rename one."
    for name, title in header.mapping.items():
        if title and name not in header.index:
            close = header.misspelling_of(title, likeness=0.6)
            hint = f"Did you mean {quote(close)}?" if close else f"The headers are {titles}."
            yield f"no column {quote(title)}, which {name} is mapped to. {hint}"
    for name in header.missing:
        if name not in columns.one_of[1:] and not header.mapping.get(name):
            wanted = " or ".join(map(quote, columns.one_of if name in columns.one_of else [name]))
            if columns.across and name in columns.across.instead_of:
                wanted += f", nor {columns.across.what},"
            advice = _mapping_advice(header, context, name, header.misspelling_of(name, 0.6))
            yield f"no column {wanted} among the headers {titles}. Rename one, or {advice}."
    # Whoever has mapped columns has seen the header. Otherwise a slip would silently lose one.
    for name in [] if header.mapping or header.missing else _absent(header):
        if name not in columns.guessed and (close := header.misspelling_of(name)):
            advice = _mapping_advice(header, context, name, "")
            yield f'unknown column {quote(close)}. Did you mean "{name}"? If not, {advice}.'


def _warnings(header: Header, context: ReadContext) -> Iterator[str]:
    for name in _absent(header):
        if name != "date" and (title := header.synonym_for(name) or header.misspelling_of(name)):
            advice = _mapping_advice(header, context, name, title)
            yield f'the column {quote(title)} is not used. If it is the {name}, {advice}, else "".'


def _absent(header: Header) -> list[str]:
    optional = [*header.columns.one_of, *header.columns.optional]
    return [name for name in optional if name not in header.index and name not in header.mapping]


def _mapping_advice(header: Header, context: ReadContext, name: str, title: str | None) -> str:
    value = json.dumps("ITS HEADER" if title is None else title, ensure_ascii=False)
    return context.advice(header.columns.table, f"columns.{name}", value)
