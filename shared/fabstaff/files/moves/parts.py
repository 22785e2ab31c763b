"""A log in several files or sheets: which sheets belong, their progress, and their lots' ids."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from fabstaff.errors import list_some
from fabstaff.fab.names import bare_id, fold
from fabstaff.files.diagnostics import quote
from fabstaff.files.moves.columns import Coded, MoveColumns
from fabstaff.files.moves.times import TimeReader
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.rows import RowSource

_ROWS = 500
_NUMBERING = re.compile(r"\d+|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*")


def continue_one_log(sheets: list[RowSource]) -> bool:
    """Whether sheets are parts of a log and not versions of it, which begin with the same rows.

    Parts begin at different times, or are of different places, or are numbered.
    """
    samples = [(sheet, rows) for sheet in sheets if (rows := sheet.sample(_ROWS))]
    times = [_times(sheet, rows) for sheet, rows in samples]
    spans = sorted((min(each), max(each)) for each in times if each)
    if len(spans) == len(samples) and all(a[1] <= b[0] and a != b for a, b in pairwise(spans)):
        return True
    places = [_places(sheet, rows) for sheet, rows in samples]
    if sum(map(len, places)) == len(set().union(*places)):
        return True
    are_numbered = len({_NUMBERING.sub("", fold(sheet.sheet)) for sheet in sheets}) == 1
    shared = sum(map(len, times)) - len(set().union(*times))
    return are_numbered and 2 * shared < min(map(len, times))


def _times(sheet: RowSource, rows: list[list[str]]) -> set[int]:
    at = [sheet.header.index[name] for name in ("time", "date") if name in sheet.header.index]
    clocks, *days = ([row[each] for row in rows] for each in at)
    times = TimeReader(sheet.dates(at)).read(clocks, days[0] if days else None)
    return set(np.delete(times.ms, list(times.errors)).tolist())


def _places(sheet: RowSource, rows: list[list[str]]) -> set[str]:
    index = sheet.header.index
    return {fold(row[index["work_center" if "work_center" in index else "tool"]]) for row in rows}


def shares_of(progress: Progress | None, sources: list[RowSource]) -> Iterator[Progress | None]:
    """A callback for each part, which tells `progress` the share of the whole log."""
    sheets = Counter(source.path for source in sources)
    sizes = [(source.path.stat().st_size + 1) / sheets[source.path] for source in sources]
    total, done = sum(sizes), 0.0
    for size in sizes:

        def tell(share: float, done: float = done, size: float = size) -> None:
            assert progress
            progress(min((done + share * size) / total, 1))

        yield progress and tell
        done += size


def with_one_spelling(
    batches: Iterable[MoveColumns], sources: list[RowSource]
) -> Iterator[MoveColumns]:
    """The batches, with each lot spelt as an earlier file spells it, in case and leading zeros."""
    first_met: dict[str, tuple[int, str]] = {}
    spellings: dict[str, str] = {}
    for moves in batches:
        if "lot" in moves.columns:
            codes, names = moves.columns["lot"]
            for name in (name for name in names if name not in spellings):
                part, earlier = first_met.setdefault(bare_id(name), (moves.part, name))
                spellings[name] = name if part == moves.part else earlier
            lots = Coded(codes, list(map(spellings.__getitem__, names)))
            moves = replace(moves, columns=moves.columns | {"lot": lots})
        yield moves
    if respelt := [f"{quote(a)} as {quote(b)}" for a, b in spellings.items() if a != b]:
        sources[0].diagnostics.note(
            sources[0].location().at("lot"),
            f"other files spell {len(respelt):,} lot(s) otherwise. Read {list_some(respelt)}.",
        )
