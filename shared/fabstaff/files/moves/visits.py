"""Making one move of the rows of a lot's visit to a step.

A visit has several rows if each wafer has one, if the lot was tracked out in parts, or if
transactions of several kinds complete the step.
"""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fabstaff.files.cells.accounts import is_system_account
from fabstaff.files.moves.columns import MoveColumns, earlier_equals
from fabstaff.files.moves.left_out import LeftOut, Reason
from fabstaff.files.moves.transactions import UNDO, sequence_number
from fabstaff.files.moves.verdicts import Facts, Verdicts, judged
from fabstaff.forecasting.arrays import Flags, Ints
from fabstaff.forecasting.log.movelog import fingerprints

CLUES = "kind", "wafer", "quantity", "lot_size"

_HOUR_MS = 3_600_000
_WAFERS_IN_A_CASSETTE = 25


def one_row_a_visit(
    batches: Iterable[MoveColumns], merge_repeats: bool | None, left_out: LeftOut
) -> Iterator[MoveColumns]:
    """The row that stands for each visit, without the columns that were only clues."""
    kinds = _KindsWithoutLots()
    judge = partial(_judge, merge_repeats=merge_repeats)
    for moves, verdicts in judged(map(kinds.count, batches), _describe, judge):
        verdicts[kinds.are_second(moves)] = Reason.SECOND_COMPLETION
        verdicts[(verdicts == 0) & ~_has_place(moves)] = Reason.NO_PLACE
        verdicts[_undoes(moves)] = Reason.CANCELLED
        columns = {name: coded for name, coded in moves.columns.items() if name not in CLUES}
        yield from left_out.sift(replace(moves, columns=columns), verdicts)


class _KindsWithoutLots:
    """Rows without a lot cannot be paired, so each step goes by its commonest kind."""

    def __init__(self) -> None:
        self._rows = Counter[tuple[int, int]]()

    def count(self, moves: MoveColumns) -> MoveColumns:
        self._rows.update(self._steps_and_kinds(moves).values())
        return moves

    def are_second(self, moves: MoveColumns) -> list[int]:
        commonest = dict(sorted(self._rows, key=lambda pair: (self._rows[pair], pair[1])))
        rows = self._steps_and_kinds(moves).items()
        return [at for at, (step, kind) in rows if commonest[step] != kind]

    @staticmethod
    def _steps_and_kinds(moves: MoveColumns) -> dict[int, tuple[int, int]]:
        lotless = (moves.codes("lot") == 0) & (moves.codes("kind") > 0)
        rows = np.flatnonzero(lotless & _has_place(moves) & ~_undoes(moves))
        steps, kinds = _stations(moves)[rows], moves.by_name("kind", sequence_number, int)[rows]
        pairs = zip(steps.tolist(), kinds.tolist(), strict=True)
        return dict(zip(rows.tolist(), pairs, strict=True))


def _has_place(moves: MoveColumns) -> Flags:
    return (moves.codes("work_center") | moves.codes("tool")) > 0


def _undoes(moves: MoveColumns) -> Flags:
    return moves.by_name("kind", UNDO.__eq__, bool)


def _stations(moves: MoveColumns) -> Ints:
    """A hash of each row's step, or else of its work center, or else of its tool."""
    step, center, tool = map(moves.hashes, ("step", "work_center", "tool"))
    return np.where(step, step, np.where(center, center, tool))


def _quantity(cell: str) -> int:
    """A count of wafers or dies, or 0 for anything else: it is only a clue."""
    try:
        number = float(re.sub(r",(?=\d{3})", "", cell).replace(",", "."))
    except ValueError:
        return 0
    return round(number) if 0 < number < 1e9 else 0


def _describe(moves: MoveColumns) -> Facts:
    by_person = moves.by_name("operator", lambda id: not is_system_account(id), bool)
    return {
        "key": moves.hashes("lot"),
        "ms": moves.ms,
        "station": _stations(moves),
        "has_step": moves.codes("step") > 0,
        "center": moves.hashes("work_center"),
        "kind": moves.by_name("kind", sequence_number, np.int64),
        "undoes": _undoes(moves),
        "wafer": moves.hashes("wafer"),
        "quantity": moves.by_name("quantity", _quantity, np.int32),
        "lot_size": moves.by_name("lot_size", _quantity, np.int32),
        "id": moves.hashes("id"),
        "detail": (4 * _has_place(moves) + 2 * (moves.codes("tool") > 0) + by_person).astype("u1"),
    }


def _judge(rows: Facts, merge_repeats: bool | None) -> Verdicts:
    verdicts = np.zeros(len(rows["key"]), np.uint8)
    rows = _in_time_order(rows | {"at": np.arange(len(verdicts))})
    # Equal rows are one row here, and share its fate: if it is a move, they are duplicates.
    alike = fingerprints(*(rows[name] for name in ("key", "ms", "station", "id", *CLUES)))
    _, first, original = np.unique(alike, return_index=True, return_inverse=True)
    if len(first):
        visits = _Visits(_take(rows, np.sort(first)))
        verdicts[visits.rows["at"]] = visits.verdicts(merge_repeats)
        verdicts[rows["at"]] = verdicts[rows["at"][first]][original]
    return verdicts


def _in_time_order(rows: Facts) -> Facts:
    """Each lot's completions in order, each with a station and whether a cancel follows it."""
    rows = _take(rows, np.lexsort((rows["undoes"], rows["station"] == 0, rows["ms"], rows["key"])))
    rows["is_undone"] = np.append(_same(rows["key"]) & rows["undoes"][1:], False)
    rows = _take(rows, np.flatnonzero(~rows["undoes"]))
    is_named = (rows["station"] != 0) | np.append(True, ~_same(rows["key"]))
    rows["station"] = rows["station"][np.maximum.accumulate(np.arange(len(is_named)) * is_named)]
    return rows


class _Visits:
    """Some lots' rows, by lot, station and time. A mask of pairs is about each row and the next."""

    def __init__(self, rows: Facts) -> None:
        moment = _numbered(_same(rows["key"]) & _same(rows["ms"]))
        order = np.lexsort((rows["kind"], rows["ms"], rows["station"], rows["key"]))
        self.rows = rows = _take(rows, order)
        center = rows["center"]
        may_share_center = _same(center) | (center[1:] == 0) | (center[:-1] == 0)
        self._at_one_step = _same(rows["key"]) & _same(rows["station"]) & may_share_center
        self._in_a_run = self._at_one_step & (np.diff(moment[order]) <= 1)
        """The pairs between which the lot did nothing else."""
        self._has_step = rows["has_step"][1:] | rows["has_step"][:-1]
        self._is_soon = np.diff(rows["ms"]) <= _HOUR_MS
        self._run = _numbered(self._in_a_run)
        self._closes = rows["kind"] == rows["kind"][_lasts(self._run)][self._run]
        """The rows of the kind that ends their run, which is the last that a visit has."""

    def verdicts(self, merge_repeats: bool | None) -> Verdicts:
        """Why each row is left out, or 0 for the last of a visit's most detailed rows."""
        rows = self.rows
        redone = self._in_a_run & rows["is_undone"][:-1]
        joined = redone | (
            self._in_a_run & ~self._closes[:-1] & self._may_be_unclosed(merge_repeats)
        )
        if merge_repeats is not False:
            joined |= self._wafers() | self._parts()
        if merge_repeats:
            joined |= self._in_a_run & (self._has_step | self._is_soon)
        visit = _numbered(joined)
        order = np.lexsort((rows["at"], rows["ms"], rows["detail"], ~rows["is_undone"], visit))
        best = order[_lasts(visit)]
        is_second = rows["kind"] != rows["kind"][best][visit]
        verdicts = np.where(is_second, Reason.SECOND_COMPLETION, Reason.SAME_VISIT).astype(np.uint8)
        verdicts[rows["is_undone"]] = Reason.CANCELLED
        verdicts[best] = 0
        return verdicts

    def _may_be_unclosed(self, merge_repeats: bool | None) -> Flags:
        """The pairs that one later row may close together, as a move-out does two track-outs."""
        return ~_same(self.rows["kind"]) | (self._has_step & (merge_repeats is not False))

    def _wafers(self) -> Flags:
        """The pairs of one pass of the wafers. A wafer that comes again begins the next pass."""
        wafer = self.rows["wafer"]
        if not wafer.any():
            return np.zeros(len(wafer) - 1, bool)
        # The first wafers may reach the next step before the last have left this one.
        near = (self._at_one_step & self._is_soon) | (self._in_a_run & self._has_step)
        spell = _numbered(near)
        passes = earlier_equals(fingerprints(spell, wafer, self.rows["kind"]))
        return _same(np.maximum.accumulate(spell * len(wafer) + passes))

    def _parts(self) -> Flags:
        """The pairs whose quantities are parts of the lot: 10 + 15 of 25, but not 25 + 25."""
        rows, run = self.rows, self._run
        quantity, firsts = (rows["quantity"] * self._closes).astype(np.int64), _firsts(run)
        total, largest = np.add.reduceat(quantity, firsts), np.maximum.reduceat(quantity, firsts)
        is_uneven = np.add.reduceat((quantity > 0) * largest[run], firsts) > total
        lot = _numbered(_same(rows["key"][firsts]))
        stated = np.maximum.reduceat(rows["lot_size"], firsts)
        whole = _lot_sizes(lot, total, np.maximum(largest, stated), is_uneven).clip(1)
        lacks_a_few = (total < whole) & (is_uneven | (10 * total >= 9 * whole))  # by scrap
        size = np.select([total % whole == 0, lacks_a_few], [whole, total], default=1)
        so_far = quantity.cumsum()
        so_far -= (so_far - quantity)[firsts][run]
        is_partial: Flags = self._in_a_run & (so_far % size.clip(1)[run] > 0)[:-1]
        return is_partial


def _lot_sizes(lot: Ints, total: Ints, largest: Ints, is_uneven: Flags) -> Ints:
    """The size of each run's lot, given the run's total quantity and its largest.

    That is the lot's largest quantity. But a lot may never be tracked out whole, and then it shows
    in runs that add up to a cassette, or whose uneven parts keep adding up to the same.
    """
    firsts = _firsts(lot)
    most = np.maximum.reduceat(largest, firsts)[lot]
    _, which, runs = np.unique(fingerprints(lot, total), return_inverse=True, return_counts=True)
    seen_whole = np.add.reduceat(total == most, firsts)[lot]
    fills_cassette = (total == _WAFERS_IN_A_CASSETTE) & (runs[which] >= seen_whole)
    recurs = is_uneven & (runs[which] > seen_whole.clip(1)) & (most != _WAFERS_IN_A_CASSETTE)
    sizes: Ints = np.maximum.reduceat(np.maximum(most, total * (fills_cassette | recurs)), firsts)
    return sizes[lot]


def _take(rows: Facts, order: Ints) -> Facts:
    return {name: column.take(order) for name, column in rows.items()}


def _same(column: NDArray[Any]) -> Flags:
    """Whether each element equals the next."""
    same: Flags = column[1:] == column[:-1]
    return same


def _numbered(joined: Flags) -> Ints:
    """Each row's group, given whether each is joined to the next."""
    return np.append(0, np.cumsum(~joined))


def _lasts(groups: Ints) -> Ints:
    """The last row of each group."""
    return np.flatnonzero(np.append(~_same(groups), True))


def _firsts(groups: Ints) -> Ints:
    """The first row of each group."""
    return np.flatnonzero(np.append(True, ~_same(groups)))
