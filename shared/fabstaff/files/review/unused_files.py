"""Naming the files in a folder that look like tables and were not read."""

import json
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from fabstaff.errors import InputError, list_some
from fabstaff.fab.settings import FabSettings
from fabstaff.files import limits
from fabstaff.files.autosched.reader import has_autosched
from fabstaff.files.diagnostics import CellLocation, Diagnostics
from fabstaff.files.export.plan import other_csv_paths
from fabstaff.files.moves.reader import MOVES
from fabstaff.files.read_context import ReadContext
from fabstaff.files.settings import FileSettings
from fabstaff.files.sources.grid import Grid
from fabstaff.files.tables.discovery import ENDINGS, grids_of
from fabstaff.files.tables.header import Columns
from fabstaff.files.tables.header_search import find_headers

_MOST_OPENED = 20
_TITLES_OF_EXPORTS = {"needs_training", "counts_as_cover"}


def report_unused_files(
    folder: Path, used: Collection[Path], fab: FabSettings, context: ReadContext
) -> None:
    """Warn of each unused file that has the columns of a table, and note the others."""
    tables = [MOVES]
    plain = replace(context, settings=FileSettings(), diagnostics=Diagnostics(log_warnings=False))
    others, exported = list[Path](), set[Path]()
    for number, path in enumerate(_unused(folder, used)):
        grids = _grids(path, plain) if number < _MOST_OPENED else []
        first_rows = [row for grid in grids for row in grid.top(1)]
        if any(_TITLES_OF_EXPORTS.intersection(row) for row in first_rows):
            exported.update(other_csv_paths(path))
        elif table := next((t.table for t in tables if _fits(grids, t, plain)), None):
            advice = context.advice(table, "file", json.dumps(path.name, ensure_ascii=False))
            context.diagnostics.warn(
                CellLocation(path.name),
                f"has the columns of the table {table}, and is not read. To read it, {advice}. "
                "That setting also takes a list of files.",
            )
        elif path.suffix.lower() != ".txt" or any(len(row) > 2 for row in first_rows):
            others.append(path)
    if names := [path.name for path in others if path not in exported]:
        note = f"not read, as no table goes by their names: {list_some(names, 10)}."
        context.diagnostics.note(CellLocation(str(folder)), note)


def _unused(folder: Path, used: Collection[Path]) -> list[Path]:
    endings = tuple(each for each in ENDINGS if not (each == ".txt" and has_autosched(folder)))
    with suppress(OSError):  # reading the tables reports it
        read = {path.resolve() for path in used}
        return sorted(
            path
            for path in folder.iterdir()
            if path.name.lower().endswith(endings)
            and not path.name.startswith((".", "~$"))
            and path.is_file()
            and path.resolve() not in read
        )
    return []


def _grids(path: Path, context: ReadContext) -> list[Grid]:
    """A file's grids, or none if even its first row cannot be read."""
    with suppress(InputError):
        grids = grids_of(path, "", context, limits.TABLE_BYTES)
        return [grid for grid in grids if grid.top(1)]
    return []


def _fits(grids: list[Grid], columns: Columns, context: ReadContext) -> bool:
    with suppress(InputError):
        return not find_headers("", grids, columns, context)[0][1].missing
    return False
