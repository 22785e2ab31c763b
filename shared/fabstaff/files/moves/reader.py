"""Reading the table `moves`: from the rows of its files to the moves that count."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from zoneinfo import ZoneInfo

from fabstaff.files import limits
from fabstaff.files.cells.dates import Dates
from fabstaff.files.moves.columns import MoveColumns
from fabstaff.files.moves.duplicates import Deduplicator, one_row_an_id
from fabstaff.files.moves.layout import layouts_of
from fabstaff.files.moves.left_out import LeftOut
from fabstaff.files.moves.part_reader import PartReader
from fabstaff.files.moves.parts import continue_one_log, shares_of, with_one_spelling
from fabstaff.files.moves.repeats import Repeats
from fabstaff.files.moves.unused_columns import UnusedColumns
from fabstaff.files.moves.visits import one_row_a_visit
from fabstaff.files.read_context import Files, ReadContext
from fabstaff.files.sources.text import Progress
from fabstaff.files.tables.header import Columns
from fabstaff.files.tables.rows import open_table

MOVES = Columns(
    "moves",
    required=("time",),
    one_of=("work_center", "tool"),
    optional=("lot", "product", "step", "operator", "id", "date"),
    guessed=("date",),
)


class MoveReader:
    """Reads a move log, from one file or several, in batches of columns."""

    def __init__(
        self,
        files: Files,
        centers: Sequence[str],
        zone: ZoneInfo,
        context: ReadContext,
        columns: Columns = MOVES,
    ) -> None:
        """Choose each file's columns. If all are `guessed`, even loose synonyms are taken."""
        offered = replace(columns, guessed=columns.names)
        self.sources = open_table(files, offered, context, limits.LOG_BYTES, continue_one_log)
        self._settings, self._zone, self._unused = context.settings.moves, zone, UnusedColumns()
        # A mapping says what the user wants of a file, but cannot speak for several.
        sure = not self._settings.columns or len(self.sources) > 1
        self.layouts = layouts_of(
            self.sources, centers, self._unused, sure=sure, loose=columns == offered
        )
        self._readers = [PartReader(layout, centers) for layout in self.layouts]
        by_header = defaultdict[tuple[str, ...], list[Dates]](list)
        for reader in self._readers:
            reader.dates.written_like = by_header[tuple(reader.source.header.titles)]
            reader.dates.written_like.append(reader.dates)

    def batches(self, progress: Progress | None = None) -> Iterator[MoveColumns]:
        """The moves that count, and batches that `are_duplicates`. Each is of one file."""
        left_out, repeats, count = LeftOut(self.sources), Repeats(self.layouts), 0
        for batch in self._moves(self._rows(progress), left_out):
            if not batch.are_duplicates:
                count += len(batch)
                repeats.add(batch)
            yield batch
        self._unused.report()
        left_out.report(count, self._settings.warn_of_duplicates)
        if self._settings.merge_repeats is None:
            repeats.report()
        if not count:
            self._refuse_if_rows_were_left_out()

    def _refuse_if_rows_were_left_out(self) -> None:
        """A log none of whose rows is a move has most likely been misread."""
        diagnostics = self.sources[0].diagnostics
        if (left_out := diagnostics.left_out(MOVES.table)) and not len(diagnostics):
            reasons = ", ".join(f"{rows:,} {reason}" for reason, rows in left_out.items())
            cause = f"no row is a move. Left out: {reasons}. Check which columns were read."
            diagnostics.file_error(self.sources[0].location(), cause)

    def _rows(self, progress: Progress | None) -> Iterator[MoveColumns]:
        for part, share in enumerate(shares_of(progress, self.sources)):
            yield from self._readers[part].batches(part, share)
            if kinds := self.layouts[part].kinds:
                kinds.report()

    def _moves(self, rows: Iterator[MoveColumns], left_out: LeftOut) -> Iterator[MoveColumns]:
        """The rows that are moves. A plain log passes only the one stage that it needs."""
        has_parts, deduplicator = len(self.sources) > 1, Deduplicator(self._zone, left_out)
        if has_parts:
            rows = with_one_spelling(rows, self.sources)
        if self._settings.merge_repeats or any(layout.clues for layout in self.layouts):
            rows = one_row_a_visit(rows, self._settings.merge_repeats, left_out)
        if any("id" in source.header.index for source in self.sources):
            rows = one_row_an_id(rows, left_out)
        rows = deduplicator.within_files(rows)
        return deduplicator.between_files(rows) if has_parts else rows
