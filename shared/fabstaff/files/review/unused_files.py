"""Naming the files in a folder that look like tables and were not read."""

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import chain
from os.path import relpath
from pathlib import Path

from fabstaff.errors import InputError, list_some
from fabstaff.fab.settings import FabSettings
from fabstaff.files import limits
from fabstaff.files.autosched.reader import has_autosched
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.export.plan import other_csv_paths
from fabstaff.files.fab_toml.values import toml_of
from fabstaff.files.moves.reader import MOVES
from fabstaff.files.read_context import ReadContext
from fabstaff.files.readers.people.forms import forms
from fabstaff.files.readers.production_plan import DEMAND, MIX
from fabstaff.files.settings import FileSettings
from fabstaff.files.sources.grid import Grid
from fabstaff.files.tables.discovery import grids_of
from fabstaff.files.tables.file_patterns import ENDINGS, FIRST_ENDINGS, UNREAD_ENDINGS, UNSEEN
from fabstaff.files.tables.header import Columns
from fabstaff.files.tables.header_search import find_headers

_MOST_OPENED = 20
_QUICKLY_PARSED_BYTES = 500_000
_TITLES_OF_EXPORTS = {"needs_training", "counts_as_cover"}


def report_unused_files(
    folder: Path, used: Mapping[str, list[Path]], fab: FabSettings, context: ReadContext
) -> None:
    """Warn of the unused files that have the columns of a table, and note the others."""
    if not (unused := _unused(folder, used)):
        return
    roster, qualifications = forms("roster", fab), forms("qualifications", fab)
    tables = [MOVES, DEMAND.columns, MIX.columns, MIX.worded]
    # Beside a roster, a list of skills is more likely its qualifications than another roster.
    tables += [qualifications.by_skill, qualifications.by_place] if used["roster"] else []
    tables += [roster.by_skill, roster.by_place]
    plain = replace(context.silent(), settings=FileSettings())
    opened = {path: _grids(path, plain) for path in unused[:_MOST_OPENED]}
    plans = [path for path, grids in opened.items() if _TITLES_OF_EXPORTS & _first_cells(grids)]
    exported, others = {*plans, *chain.from_iterable(map(other_csv_paths, plans))}, []
    look_alikes = defaultdict[str, list[Path]](list)
    for path in (path for path in unused if path not in exported):
        grids = opened.get(path, [])
        if table := next((each.table for each in tables if _fits(grids, each, plain)), None):
            look_alikes[table].append(path)
        elif path.suffix.lower() != ".txt" or any(len(g.top(1)[0]) > 2 for g in grids):
            others.append(path.name)
    for table, paths in look_alikes.items():
        context.diagnostics.warn(
            CellLocation(list_some([path.name for path in paths])),
            _warning(table, paths, used[table], context),
        )
    if others:
        note = f"not read, as no table goes by their names: {list_some(others, 10)}."
        context.diagnostics.note(CellLocation(str(folder)), note)


def _first_cells(grids: list[Grid]) -> set[str]:
    return {cell for grid in grids for cell in grid.top(1)[0]}


def _warning(table: str, unread: list[Path], read: list[Path], context: ReadContext) -> str:
    """That some files were not read, with one setting that reads them all."""
    has, are, them = ("have", "are", "them") if len(unread) > 1 else ("has", "is", "it")
    kept = context.settings.of(table).file or [relpath(each, unread[0].parent) for each in read]
    names = [*kept, *(path.name for path in unread)]
    advice = context.advice(table, "file", toml_of(names if len(names) > 1 else names[0]))
    return (
        f"{has} the columns of the table {table}, and {are} not read. To read {them}"
        f"{' as well' if read else ''}, {advice}. Otherwise keep {them} in another folder."
    )


def _unused(folder: Path, used: Mapping[str, list[Path]]) -> list[Path]:
    """The files with a table's ending, and folders with a table's name, that were not read."""
    endings = {*ENDINGS, *UNREAD_ENDINGS} - ({".txt"} if has_autosched(folder) else set())
    with suppress(OSError):  # reading the tables reports it
        files = [path.resolve() for paths in used.values() for path in paths]
        read = {*files, *(parent for file in files for parent in file.parents)}
        return sorted(
            path
            for path in folder.iterdir()
            if path.name.lower().endswith(tuple(endings)) or path.name.lower() in used
            if not path.name.startswith(UNSEEN) and path.resolve() not in read
        )
    return []


def _grids(path: Path, context: ReadContext) -> list[Grid]:
    """A file's grids, or none if its first rows cannot be read, or not quickly."""
    with suppress(InputError, OSError):
        is_streamed = path.name.lower().endswith((*FIRST_ENDINGS, ".parquet"))
        if not is_streamed and path.stat().st_size > _QUICKLY_PARSED_BYTES:
            return []
        grids = grids_of(path, "", context, limits.LOG_BYTES)
        return [grid for grid in grids if grid.top(1)]
    return []


def _fits(grids: list[Grid], columns: Columns, context: ReadContext) -> bool:
    with suppress(InputError):
        return not find_headers("", grids, columns, context)[0][1].missing
    return False
