"""Working out what the columns of a log's files mean, before their rows are read."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.moves.guesses import ColumnChooser
from fabstaff.files.moves.kinds import Kinds
from fabstaff.files.moves.sample import Sample
from fabstaff.files.moves.unused_columns import UnusedColumns
from fabstaff.files.tables.rows import RowSource
from fabstaff.files.tables.synonyms.moves import (
    END_TIMES,
    LOT_SIZES,
    QUANTITIES,
    START_TIMES,
    WAFERS,
)

_MOST_IDS = 50_000  # to compare between files
_FEW_IDS = 2


@dataclass(frozen=True)
class Layout:
    """One file or sheet of a log, with the columns that it has besides those of a move."""

    source: RowSource
    kinds: Kinds | None = None
    clues: dict[str, int] = field(default_factory=dict)
    """The columns that tell which rows are one move: kind, wafer, quantity and lot_size."""
    has_start: bool = False
    """Whether the time is a track-out's beside a track-in's, and so may be yet to come."""
    clock_digits: int = 0
    """6 or 4 if the time is a number such as 83000 or 830, beside a date."""
    other_end: int | None = None
    """A column such as the move-out's time, for the steps that have no track-out."""

    @property
    def unused(self) -> list[str]:
        """The titles of the columns that have no bearing on the moves."""
        header, filters = self.source.header, self.source.filters
        used = {*self.clues.values(), self.other_end, *(each.at for each in filters if each.reason)}
        return [header.titles[at] for at in header.unused if at not in used]


def layouts_of(
    sources: list[RowSource],
    centers: Sequence[str],
    unused: UnusedColumns,
    *,
    sure: bool,
    loose: bool,
) -> list[Layout]:
    """Choose each file's columns, and filter its rows. See `ColumnChooser.choose`."""
    layouts, choosers, locations = [], [], dict[tuple[str, ...], CellLocation]()
    rows_by_id, clashes = dict[str, tuple[RowSource, str]](), 0
    for source in sources:
        location = locations.setdefault(tuple(source.header.titles), CellLocation(source.name))
        sample = Sample(source, location)
        guessed = dict(source.header.index)
        chooser = ColumnChooser(sample, centers)
        kinds = Kinds.find(sample, guessed)
        aside = [kinds.at] if kinds else []
        unused.watch(sample, [at for at in source.header.unused if at not in aside])
        chooser.choose(aside, sure=sure, loose=loose)
        layouts.append(_layout(sample, kinds))
        if "id" in source.header.index and len(sources) > 1:
            clashes += _clashes(sample, rows_by_id)
            choosers.append(chooser)
        sample.forget()
    for chooser in choosers if clashes > _FEW_IDS else ():
        chooser.drop_id("other files have the same ids for other rows")
    return layouts


def _layout(sample: Sample, kinds: Kinds | None) -> Layout:
    clues = {"kind": kinds.at} if kinds else {}
    for clue, titles in ("wafer", WAFERS), ("quantity", QUANTITIES), ("lot_size", LOT_SIZES):
        if found := sample.unused(titles):
            clues[clue] = found[0]
    if "wafer" in clues and _has_counts(sample.column(clues["wafer"])):
        clues.setdefault("quantity", clues.pop("wafer"))
    index = sample.header.index
    is_end = sample.titles[index["time"]] in END_TIMES
    has_start = is_end and bool(sample.unused(START_TIMES))
    move_outs = (title for title in END_TIMES if title.startswith("moveout"))
    other_end = next(iter(sample.unused(move_outs)), None) if is_end else None
    clocks = sample.values(index["time"]) if "date" in index else set()
    digits = max(map(len, clocks), default=0)
    is_compact = digits in (len("hhmm"), len("hhmmss")) and "".join(clocks).isdecimal()
    return Layout(sample.source, kinds, clues, has_start, digits if is_compact else 0, other_end)


def _has_counts(cells: list[str]) -> bool:
    """Whether a column such as "Wafer" says how many wafers there are, and not which."""
    counts = Counter(cell for cell in cells if cell.isdecimal() and cell.lstrip("0") != "1")
    return 2 * max(counts.values(), default=0) > len(cells)


def _clashes(sample: Sample, rows_by_id: dict[str, tuple[RowSource, str]]) -> int:
    """How many of a file's first ids an earlier file has at another time. Adds them all."""
    index, clashes = sample.header.index, 0
    for id, time in zip(sample.column(index["id"]), sample.column(index["time"]), strict=True):
        if id in rows_by_id:
            source, earlier = rows_by_id[id]
            clashes += source is not sample.source and earlier != time
        elif id and len(rows_by_id) < _MOST_IDS:
            rows_by_id[id] = sample.source, time
    return clashes
