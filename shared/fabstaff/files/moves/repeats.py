"""Warning of a log in which lots repeat their step at once, and no column says why."""

import numpy as np

from fabstaff.fab.names import fold
from fabstaff.files.diagnostics import quote
from fabstaff.files.moves.columns import MoveColumns
from fabstaff.files.moves.layout import Layout

_ROWS_OF_A_BATCH = 4_000
_FEW = 2
_MINUTE_MS = 60_000
_USUAL_SHARES = {10: 0.02, 60: 0.08, 720: 0.4}  # that rework repeats within so many minutes
_BEYOND_REWORK = 0.3  # where wafers or quantities show whole lots, unless the parts are equal
_IN_CAMSTAR = _USUAL_SHARES | {720: 0.02}  # which has a row for each partial track-out
_WITHOUT_STEPS = {2: 0.08}  # where a lot's next step may be at the same place


class Repeats:
    """Counts, in the first rows of each batch, the moves that soon follow one at the same step."""

    def __init__(self, layouts: list[Layout]) -> None:
        self._layouts, self._moves = layouts, 0
        self._repeats: dict[tuple[int, float], int] = {}
        self._example: tuple[int, int, str] | None = None

    def add(self, batch: MoveColumns) -> None:
        if "lot" not in batch.columns:
            return
        moves = batch.take(slice(_ROWS_OF_A_BATCH))
        moves = moves.take(np.lexsort((moves.ms, moves.codes("lot"))))
        has_steps = "step" in moves.columns
        same = moves.codes("lot")[1:] > 0
        for column in "lot", "work_center", "step" if has_steps else "tool":
            same &= np.diff(moves.codes(column)) == 0
        self._moves += len(moves)
        is_camstar = fold(self._layouts[batch.part].source.titles["lot"]) == "containername"
        usual = _IN_CAMSTAR if is_camstar else _USUAL_SHARES
        for limit in (usual if has_steps else _WITHOUT_STEPS).items():
            rows = np.flatnonzero(same & (np.diff(moves.ms) <= limit[0] * _MINUTE_MS)) + 1
            self._repeats[limit] = self._repeats.get(limit, 0) + len(rows)
            if len(rows) and not self._example:
                first, (lots, names) = rows[moves.row[rows].argmin()], moves.columns["lot"]
                self._example = moves.part, int(moves.row[first]), names[lots[first]]

    def report(self) -> None:
        _warn_of_wafers_without_lots(self._layouts[0])
        is_explained = any(layout.clues.keys() & {"wafer", "quantity"} for layout in self._layouts)
        for (minutes, usual), repeats in sorted(self._repeats.items()):
            share = max(usual, _BEYOND_REWORK * is_explained)
            if self._example and repeats > max(_FEW, share * self._moves):
                part, row, lot = self._example
                source = self._layouts[part].source
                source.diagnostics.warn(
                    source.location(row),
                    f"lot {quote(lot)} repeats its step within {minutes} minutes, as about "
                    f"{repeats / self._moves:.0%} of the rows do. Each counts as a move. If they "
                    "are wafers or parts of one move, "
                    f"{source.advice('merge_repeats', 'true')}, else false.",
                )
                return


def _warn_of_wafers_without_lots(layout: Layout) -> None:
    source = layout.source
    if "wafer" in layout.clues and "lot" not in source.header.index:
        title = quote(source.header.titles[layout.clues["wafer"]])
        mapping = source.advice("columns.lot", '"ITS HEADER"')
        source.warn(
            f"has wafers under {title} but no lots, so each counts as a move. If a column has "
            f"the lot, {mapping}. Otherwise {source.advice('merge_repeats', 'false')}.",
        )
