"""Choosing the columns of a skills matrix that count, and naming those that are in doubt."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import partial

from fabstaff.errors import list_some
from fabstaff.fab.names import fold, trim
from fabstaff.fab.settings import FabSettings
from fabstaff.files.cells.marks import CROSSES, YES, plain
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.readers.matrix.columns import DATE_WORDS, ColumnReader, SkillColumn, content_of
from fabstaff.files.tables.rows import RowSource

_MOST_IN_ADVICE = 50
_TICKS = YES | CROSSES


def skill_columns(source: RowSource, fab: FabSettings) -> dict[int, SkillColumn]:
    """The columns that tell of qualifications, in the order of the fab's centers."""
    header, reader = source.header, ColumnReader(fab)
    labels = list(header.labels)
    for at in _beyond_merged_titles(source):
        labels[at] = labels[at].rpartition("\n")[2]
    read = {at: reader.read(labels[at]) for at in header.across}
    found = {at: column for at, column in read.items() if column and column.content != "other"}
    # Beside a column "Etch", one such as "Etch (old)" or "ETC01" is no second opinion.
    plain_titles = {at for at in found if reader.centers.find(labels[at])}
    settled = {found[at].center for at in plain_titles}
    kept = {
        at: column
        for at, column in found.items()
        if at in plain_titles
        or column.center not in settled
        or column.content in (*DATE_WORDS, "date")
    }
    order = {center: number for number, center in enumerate(fab.known_centers)}
    return dict(sorted(kept.items(), key=lambda each: order[each[1].center]))


def _beyond_merged_titles(source: RowSource) -> set[int]:
    """The columns under empty cells that no title spans, on a sheet that merges its titles."""
    header = source.header
    upper = range(header.number - header.height + 1, header.number)
    wide = (each for each in source.formatting.merged if len(each.columns) > 1)
    spanned = {at for rows, columns in wide if rows.start in upper for at in columns}
    if spanned.isdisjoint(header.across):
        return set()
    titled = {at for n in upper for at, cell in enumerate(source.above[n - 1]) if trim(cell)}
    return set(header.across) - spanned - titled


def check_repeats(source: RowSource, columns: Mapping[int, SkillColumn]) -> None:
    """Report centers with several columns, which must each be for another tool."""
    header, diagnostics = source.header, source.diagnostics
    location = source.location(header.number)
    titles = Counter((c.center, fold(header.titles[at])) for at, c in columns.items())
    for center in dict.fromkeys(center for (center, _), count in titles.items() if count > 1):
        diagnostics.file_error(location, f"{quote(center)} has two columns. Keep one.")
    parts = Counter(center for center, _ in {(c.center, c.part) for c in columns.values()})
    if split := {
        quote(center): None
        for at, (center, part, _) in columns.items()
        if part and (parts[center] > 1 or fold(center) not in fold(header.labels[at]))
    }:
        note = f"any one tool or operation qualifies for its center: {list_some([*split])}."
        diagnostics.note(source.location(), note)


def check_coverage(
    source: RowSource,
    columns: Mapping[int, SkillColumn],
    rows: Sequence[CellLocation],
    fab: FabSettings,
) -> None:
    """Report centers with no column, and columns of marks that are for no center."""
    header, diagnostics = source.header, source.diagnostics
    location, lacking, misspelt = source.location(header.number), [], set()
    found = {column.center for column in columns.values()} | header.mapping.keys()
    advice = partial(_advice, source)
    for center in (center for center in fab.center_ids if center not in found):
        if close := header.misspelling_of(center, likeness=0.75):
            misspelt.add(close)
            hint = f'Did you mean "{center}"? If so, {advice({center: close})}.'
            diagnostics.file_error(location.at(close), f"is not a work center. {hint}")
        else:
            lacking.append(center)
    strangers = [
        header.titles[at]
        for at in sorted({*header.unused, *header.across} - columns.keys())
        if header.labels[at]
        and header.titles[at] not in misspelt
        and not content_of(header.titles[at].rpartition("\n")[2])
        and any(plain(row.cells[at]) in _TICKS for row in rows)
    ]
    if lacking:
        diagnostics.warn(
            location,
            f"no column for {list_some(list(map(quote, lacking)))}, so nobody is qualified "
            f"there. If that is right, {advice(dict.fromkeys(lacking, ''))}, "
            "or else put each center's header between the quotes.",
        )
    if strangers:
        diagnostics.warn(
            location,
            f"left out {len(strangers):,} column(s) that name no work center or tool: "
            f"{list_some(list(map(quote, strangers)))}. If that is right, "
            f"{advice(dict.fromkeys(strangers[:_MOST_IN_ADVICE], ''))}.",
        )


def stray_column(
    source: RowSource, columns: Mapping[int, SkillColumn], fab: FabSettings
) -> int | None:
    """The last column, if it may only seem to stand under the title of the last center.

    Without merged cells, nothing shows where that title ends. A column is in doubt if it follows
    tools or details and is neither, or if it gives its center more columns than any other has.
    """
    header, reader, last = source.header, ColumnReader(fab), max(columns, default=0)
    if header.height == 1 or last - 1 not in columns or source.formatting.merged:
        return None
    upper = source.above[header.number - header.height :]
    before, own = (header.labels[at].rpartition("\n")[2] for at in (last - 1, last))
    if (
        any(trim("".join(row[last : last + 1])) for row in upper)
        or reader.read(own)
        or content_of(own)
    ):
        return None
    widths = Counter(column.center for column in columns.values())
    is_widest = widths.pop(columns[last].center) > max(widths.values(), default=len(columns))
    return last if is_widest or reader.read(before) or content_of(before) else None


def warn_of_stray(source: RowSource, at: int, center: str, count: int) -> None:
    """Say that a stray column qualifies `count` people, whom no other column does."""
    title = source.header.titles[at].rpartition("\n")[2]
    source.warn(
        f"{quote(title)} is taken for an operation of {center}, and {count:,} qualification(s) "
        f"hang on this. To confirm it, {_advice(source, {center: title})}. "
        f"To leave it out, {_advice(source, {title: ''})}.",
    )


def _advice(source: RowSource, mapping: dict[str, str]) -> str:
    return source.advice("columns", toml_of({**source.header.mapping, **mapping}))
