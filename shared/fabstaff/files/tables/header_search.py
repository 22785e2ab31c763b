"""Finding a table's header in a file, on any sheet and under any delimiter."""

from collections.abc import Iterator, Mapping, Sequence

from fabstaff.errors import InputError, did_you_mean, list_some
from fabstaff.fab.names import fold
from fabstaff.files.cells.names import NameMatcher
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.read_context import ReadContext
from fabstaff.files.sources.grid import Grid
from fabstaff.files.tables.header import TOP_ROWS, Columns, Header
from fabstaff.files.tables.stacked_header import with_neighbours
from fabstaff.files.tables.titles import is_caption
from fabstaff.files.tables.turned import Turned, turned

Found = tuple[Grid, Header]

# A title that resembles one of these is an ordinary word of its own ("Stats", "Units"), not a slip.
_EVERYDAY = {
    *("status", "employment_status", "certificate_status", "level", "certified", "job_title"),
    *("fte", "expires", "until", "year", "unit", "lot_size"),
}


def find_headers(
    name: str, grids: Sequence[Grid], columns: Columns, context: ReadContext
) -> list[Found]:
    """Each sheet that has the table's columns, or else the grid and row that name the most."""
    table, settings = columns.table, context.settings.of(columns.table)
    named, found = NameMatcher(settings.sheet), []
    for grid in grids:
        if best := _best_header(grid, columns, settings.columns):
            found.append(best)
        elif grid.title and named.find(grid.title):
            raise _empty(grid.name, columns)
    for column in settings.columns.keys() - set(columns.names):
        is_ignored = not settings.columns[column] and any(h.positions_of(column) for _, h in found)
        if not (
            columns.across and columns.across.has_marks and (is_ignored or columns.heads(column))
        ):
            hint = did_you_mean(column, columns.names) or f" It has {', '.join(columns.names)}."
            raise InputError(f"{table} has no column {quote(column)} to map.{hint}")
    if not found:
        raise _empty(name, columns)
    sheets = [
        (grid, header)
        for grid, header in found
        if not _is_text(grid) and (not header.missing or (grid.title and named.find(grid.title)))
    ]
    if sheets:
        _name_passed_over(name, [each for each in found if each not in sheets], sheets, context)
    return sheets or [max(found, key=lambda each: each[1].fit)]


def _is_text(grid: Grid) -> bool:
    return bool((grid.grid if isinstance(grid, Turned) else grid).delimiter)


def _empty(name: str, columns: Columns) -> InputError:
    needed = ",".join([*columns.required, *columns.one_of[:1]])
    return InputError(f"{name} is empty. It needs a header: {needed}")


def _best_header(grid: Grid, columns: Columns, mapping: Mapping[str, str]) -> Found | None:
    top = grid.top(TOP_ROWS)
    if not (header := _best_row(top, columns, mapping)):
        return None
    header = with_neighbours(header, top)
    if columns.across and columns.across.turns and not _is_sure(header):
        other = turned(grid, top, columns, mapping)
        if other and (header.missing or len(other[1].across) > len(header.across)):
            return other
    return grid, header


def _best_row(top: list[list[str]], columns: Columns, mapping: Mapping[str, str]) -> Header | None:
    best, known = None, columns.by_spelling.keys() | set(map(fold, mapping.values())) - {""}
    for number, row in enumerate(top, start=1):
        # Below a header, only a row with a known title is worth the time to try it.
        is_data = best is not None and _is_sure(best) and known.isdisjoint(map(fold, set(row)))
        if "".join(row).strip() and not (is_data or (is_caption(row) and number < len(top))):
            header = Header(number, row, columns, mapping)
            best = header if best is None or header.fit > best.fit else best
    return best


def _is_sure(header: Header) -> bool:
    return not header.missing and any(header.titles[at] for at in header.index.values())


def _name_passed_over(
    name: str, others: list[Found], sheets: list[Found], context: ReadContext
) -> None:
    """Name the sheets that are left out, if they nearly fit or the settings' patterns match."""
    table, titles = sheets[0][1].columns.table, set(map(fold, filter(None, sheets[0][1].titles)))
    near = [
        f"{quote(grid.title)} has no column {quote(header.missing[0])}"
        for grid, header in others
        if len(set(header.missing) - set(header.columns.one_of[1:])) == 1
        and 2 * len(titles.intersection(map(fold, header.titles))) > max(2, len(titles))
    ]
    if near:
        chosen = toml_of([grid.title for grid, _ in sheets])
        context.diagnostics.warn(
            CellLocation(name),
            f"left out {len(near):,} sheet(s) that nearly fit: {list_some(near)}. "
            f"If that is right, {context.advice(table, 'sheet', chosen)}.",
        )
    elif others and context.settings.of(table).sheet:
        some = list_some([quote(grid.title) for grid, _ in others])
        note = f"left out {len(others):,} sheet(s) without the table's columns: {some}."
        context.diagnostics.note(CellLocation(name), note)


def check_header(
    grid: Grid, header: Header, context: ReadContext, parts: Sequence[Header] = ()
) -> None:
    """Raise InputError if a header lacks a column, and warn of columns that may be meant.

    `parts` are the headers of all the table's files. A mapped column that is optional needs to be
    in only one of them.
    """
    location, lacking = CellLocation(grid.name), _lacking(header)
    for name in [name for name in lacking if name not in header.missing]:
        if any(name not in _lacking(part) for part in parts):
            title = quote(lacking.pop(name))
            context.diagnostics.note(location, f"no column {title}, so its rows have no {name}.")
    if errors := list(_header_errors(header, lacking, context)):
        place = grid.name if header.is_turned else f"{grid.name} row {header.number}"
        raise InputError("\n".join(f"{place}: {cause}" for cause in errors))
    if header.is_turned:
        context.diagnostics.note(location, "read with a column for each operator.")
    elif header.height > 1:
        first = header.number - header.height + 1
        context.diagnostics.note(location, f"rows {first} to {header.number} are the header.")
    for warning in _warnings(header, context):
        context.diagnostics.warn(location, warning)


def _lacking(header: Header) -> dict[str, str]:
    """The part of the user's mapping whose titles the header does not have."""
    return {
        n: title for n, title in header.mapping.items() if title and not header.positions_of(title)
    }


def _header_errors(header: Header, lacking: dict[str, str], context: ReadContext) -> Iterator[str]:
    columns = header.columns
    titles = list_some([quote(title) for title in header.titles if title], most=20)
    for title in header.twice():
        yield f"the column {quote(title)} appears twice. Rename one."
    for name, title in lacking.items():
        close = header.misspelling_of(title, likeness=0.6)
        hint = f"Did you mean {quote(close)}?" if close else f"The headers are {titles}."
        yield f"no column {quote(title)}, which {name} is mapped to. {hint}"
    for name in header.missing:
        if name not in columns.one_of[1:] and not header.mapping.get(name):
            wanted = " or ".join(map(quote, columns.one_of if name in columns.one_of else [name]))
            advice = _mapping_advice(header, context, name, header.misspelling_of(name, 0.6))
            if columns.across and name in columns.across.instead_of:
                wanted += f", nor {columns.across.what},"
                if columns.across.has_marks:
                    advice += '. In a matrix, map each as columns.CENTER = "ITS HEADER"'
            yield f"no column {wanted} among the headers {titles}. Rename one, or {advice}."
    # Whoever has mapped columns has seen the header. Otherwise a slip would silently lose one.
    for name in [] if header.mapping or header.missing else _absent(header):
        if name not in columns.guessed and (close := _slip_for(header, name)):
            advice = _mapping_advice(header, context, name, "")
            yield f'unknown column {quote(close)}. Did you mean "{name}"? If not, {advice}.'


def _warnings(header: Header, context: ReadContext) -> Iterator[str]:
    for name in _absent(header):
        if name != "date" and (title := header.synonym_for(name) or _slip_for(header, name)):
            yield unused_column(title, name, _mapping_advice(header, context, name, title))


def unused_column(title: str, name: str, advice: str) -> str:
    """The warning that a header may be one of the table's columns, and is not taken for it."""
    return f'the column {quote(title)} is not used. If it is the {name}, {advice}, else "".'


def _slip_for(header: Header, name: str) -> str | None:
    return None if name in _EVERYDAY else header.misspelling_of(name)


def _absent(header: Header) -> list[str]:
    optional = [*header.columns.one_of, *header.columns.optional]
    return [name for name in optional if name not in header.index and name not in header.mapping]


def _mapping_advice(header: Header, context: ReadContext, name: str, title: str | None) -> str:
    value = toml_of("ITS HEADER" if title is None else title)
    return context.advice(header.columns.table, f"columns.{name}", value)
