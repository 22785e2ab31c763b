"""Finding a table: its file in a folder, its sheet or delimiter in the file, and its header."""

import json
from collections.abc import Iterator
from pathlib import Path

from fabstaff.errors import InputError, did_you_mean, list_some
from fabstaff.files.cells.names import NameMatcher
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.read_context import ReadContext
from fabstaff.files.sources.grid import DELIMITERS, Delimited, Grid
from fabstaff.files.sources.text import TextFile, first_bytes
from fabstaff.files.tables.header import TOP_ROWS, Columns, Header

ENDINGS = ".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".xlsx", ".xlsm"
_UNREAD_ENDINGS = ".xls", ".xlsb", ".ods", ".zip", ".csv.zip", ".csv.txt", ".csv.csv", ".csv.xlsx"


def find_file(folder: Path, table: str, context: ReadContext) -> Path | None:
    """The file that the settings name for a table, or else the file named after it, if any."""
    if named := context.settings.of(table).file:
        return folder / named
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    endings = {f: f.name[len(table) :].lower() for f in files if f.name.lower().startswith(table)}
    match [file for file, ending in endings.items() if ending in ENDINGS]:
        case [only]:
            return only
        case [one, other, *_]:
            raise InputError(f"{folder} has both {one.name} and {other.name}. Keep one.")
    for file, ending in endings.items():
        if ending in _UNREAD_ENDINGS:
            raise InputError(f"{file.name} is not read. Save it as {table}.xlsx or {table}.csv.")
    return None


def find_header(
    path: Path, columns: Columns, context: ReadContext, most_bytes: int
) -> tuple[Grid, Header]:
    """The grid and row that name the most columns, under any delimiter or on any sheet."""
    table, mapping = columns.table, context.settings.of(columns.table).columns
    for name in mapping.keys() - set(columns.names):
        hint = did_you_mean(name, columns.names) or f" It has {', '.join(columns.names)}."
        raise InputError(f"{table} has no column {quote(name)} to map.{hint}")
    found = []
    for grid in _grids(path, table, context, most_bytes):
        rows = enumerate(grid.top(TOP_ROWS), start=1)
        if headers := [Header(n, row, columns, mapping) for n, row in rows if "".join(row).strip()]:
            found.append((grid, max(headers, key=lambda header: header.fit)))
    if not found:
        needed = ",".join([*columns.required, *columns.one_of[:1]])
        raise InputError(f"{path.name} is empty. It needs a header: {needed}")
    grid, header = max(found, key=lambda each: each[1].fit)
    rivals = [rival.name for rival, its in found if not (its.missing or rival.delimiter)]
    if len(rivals) > 1:
        advice = context.advice(table, "sheet", '"NAME"')
        raise InputError(f"{list_some(rivals)} could each be the {table}. To choose, {advice}.")
    if errors := list(_header_errors(header, context)):
        raise InputError("\n".join(f"{grid.name} row {header.number}: {cause}" for cause in errors))
    for warning in _warnings(header, context):
        context.diagnostics.warn(CellLocation(grid.name), warning)
    return grid, header


def _grids(path: Path, table: str, context: ReadContext, most_bytes: int) -> list[Grid]:
    settings = context.settings.of(table)
    if first_bytes(path).startswith(b"PK\x03\x04"):
        from fabstaff.files.sources.workbook import worksheets  # openpyxl is slow to load

        sheets = {sheet.title: sheet for sheet in worksheets(path, most_bytes)}
        if title := NameMatcher(sheets).find(settings.sheet or table):
            if settings.sheet or not sheets[title].hidden:
                return [sheets[title]]
        elif settings.sheet:
            titles = list_some(list(map(quote, sheets)), most=10)
            raise InputError(f"{path.name} has no sheet {quote(settings.sheet)}, only {titles}")
        return [sheet for sheet in sheets.values() if not sheet.hidden]

    def on_guess(encoding: str, example: str) -> None:
        advice = context.advice(table, "encoding", f'"{encoding}"', "the right one")
        warning = (
            f"not UTF-8, so read as {encoding}, giving {quote(example)}. To be sure, {advice}."
        )
        context.diagnostics.warn(CellLocation(path.name), warning)

    hints = context.hints._replace(names=[*context.hints.names, *settings.columns.values()])
    file = TextFile(path, most_bytes, settings.encoding, hints, on_guess)
    return [Delimited(file, delimiter) for delimiter in DELIMITERS]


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
