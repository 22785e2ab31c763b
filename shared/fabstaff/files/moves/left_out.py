"""Counting the rows of a log that were read but are no moves, and saying why."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from enum import IntEnum, auto

import numpy as np

from fabstaff.files.moves.columns import MoveColumns, earlier_equals
from fabstaff.files.moves.verdicts import Verdicts
from fabstaff.files.tables.rows import RowSource
from fabstaff.forecasting.log.movelog import fingerprints

_FEW_ROWS, _SMALL_SHARE = 2, 0.001


class Reason(IntEnum):
    """Why a row is no move. The verdict on a move is 0."""

    SECOND_COMPLETION = auto()
    SAME_VISIT = auto()
    CANCELLED = auto()
    NO_PLACE = auto()
    RESENT = auto()
    SAME_ID = auto()
    EQUAL = auto()
    COINCIDES = auto()
    OVERLAP = auto()


_DUPLICATES = "as duplicates"
_WORDS = {  # for the summary, and then for the note
    Reason.SECOND_COMPLETION: ("that complete a step again", ", in a transaction of another kind"),
    Reason.SAME_VISIT: ("as wafers or parts of a lot", ": a lot's visit to a step is one move"),
    Reason.CANCELLED: ("as cancelled", ": the cancels, and completions that were then made again"),
    Reason.NO_PLACE: ("that complete a step at no tool or work center", ""),
    Reason.RESENT: (_DUPLICATES, " that an earlier row repeats in full"),
    Reason.SAME_ID: (_DUPLICATES, " by their id, though they differ in time, lot, step or place"),
    Reason.EQUAL: (_DUPLICATES, " in time, lot, step and place"),
    Reason.COINCIDES: (_DUPLICATES, " in time, lot, step and place, though they differ otherwise"),
    Reason.OVERLAP: (_DUPLICATES, " of rows in an earlier file or sheet"),
}
_MAY_BE_MOVES = {Reason.SAME_ID: "columns.id", Reason.COINCIDES: "columns.lot"}
"""The duplicates that differ from their originals, with the column that may be misread."""


class LeftOut:
    """The number of rows left out of each of a log's files, by reason."""

    def __init__(self, sources: list[RowSource]) -> None:
        self._sources, self._rows = sources, Counter[tuple[int, Reason]]()
        self._first_row: dict[tuple[int, Reason], int] = {}

    def sift(self, moves: MoveColumns, verdicts: Verdicts) -> Iterator[MoveColumns]:
        """Count the rows with a verdict, and give the rows that still matter, if any."""
        for verdict in np.unique(verdicts[verdicts > 0]).tolist():
            key, rows = (moves.part, Reason(verdict)), moves.row[verdicts == verdict]
            self._rows[key] += len(rows)
            self._first_row.setdefault(key, int(rows[0]))
        if not verdicts.all():
            yield moves.take(np.flatnonzero(verdicts == 0)) if verdicts.any() else moves
        if "operator" in moves.columns and verdicts.any():
            yield from _by_other_operators(moves, verdicts)

    def report(self, moves: int, may_warn: bool) -> None:
        """Count the rows for the summary, and give a line on each reason for the whole log."""
        by_file, by_reason = Counter[tuple[int, str]](), Counter[Reason]()
        for (part, reason), rows in self._rows.items():
            by_file[part, _WORDS[reason][0]] += rows
            by_reason[reason] += rows
        for (part, words), rows in by_file.items():
            self._sources[part].count_left_out(words, rows)
        for (part, reason), row in sorted(self._first_row.items()):
            if rows := by_reason.pop(reason, 0):
                source, (words, more) = self._sources[part], _WORDS[reason]
                here = " here" * source.is_part
                said = f"left out {rows:,} row(s) {words}{more}. The first is row {row}{here}."
                is_rare = rows <= max(_FEW_ROWS, _SMALL_SHARE * moves)
                if may_warn and reason in _MAY_BE_MOVES and not is_rare:
                    keep = source.advice(_MAY_BE_MOVES[reason], '""')
                    confirm = source.advice("warn_of_duplicates", "false")
                    warning = f"{said} If they are moves, {keep}. Otherwise {confirm}."
                    source.warn(warning)
                else:
                    source.note(said)


def _by_other_operators(moves: MoveColumns, verdicts: Verdicts) -> Iterator[MoveColumns]:
    """The duplicates that show work which no earlier row does. A forecast does not count them."""
    is_duplicate = np.isin(verdicts, [Reason.RESENT, Reason.EQUAL, *_MAY_BE_MOVES])
    if (is_signed := is_duplicate & (moves.codes("operator") > 0)).any():
        work = fingerprints(moves.ms, *map(moves.codes, ("operator", "work_center", "tool")))
        if len(signed := moves.take(is_signed & (earlier_equals(work) == 0))):
            yield replace(signed, rank=np.ones_like(signed.rank), are_duplicates=True)
