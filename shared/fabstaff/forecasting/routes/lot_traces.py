"""Each lot's trace: where it was first and last seen, and every transition between."""

import re
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fabstaff.forecasting.log.history import History
from fabstaff.forecasting.log.outages import DAY

Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

# A transition is (step, wait, next step) in one integer, which sorts fast and keeps memory low.
_STEP_BITS, _WAIT_BITS = 19, 25
MOST_STEPS = 2**_STEP_BITS
NEVER = 2**_WAIT_BITS - 1
"""The wait of a lot that left the fab. It is longer than any history."""


def pack_transitions(step: Ints, wait: Ints | int, then: Ints | int) -> Ints:
    """Each transition's step, wait and next step, packed in one integer."""
    transitions = step.astype(np.int64)
    for bits, part in (_WAIT_BITS, wait), (_STEP_BITS, then):
        transitions <<= bits
        transitions |= part
    return transitions


def wait_of(transitions: Ints) -> Ints:
    """The wait in each packed transition."""
    waits = np.right_shift(transitions, _STEP_BITS)
    waits &= NEVER
    return waits


def next_step_of(transitions: Ints) -> Ints:
    """The next step in each packed transition."""
    steps: Ints = transitions & MOST_STEPS - 1
    return steps


class Lots(NamedTuple):
    """Lots at the moment when each finished a step."""

    step: Ints
    time: Ints

    def where(self, chosen: Flags | Ints) -> "Lots":
        """The lots that a mask or a list of indices chooses."""
        return Lots(self.step[chosen], self.time[chosen])

    def in_order(self) -> "Lots":
        """The lots sorted, so that the order in which moves arrived cannot change a forecast."""
        return self.where(np.lexsort((self.time, self.step)))


def traced_moves(history: History) -> Flags:
    """A mask of the moves that name a lot, a product and a step."""
    named = np.array([bool(op.product and op.step) for op in history.operations])
    traced: Flags = named[history.operation] & (history.lot > 0)
    return traced


class Steps:
    """Numbers each (product, step, work center) of a history, in the order of their names."""

    def __init__(self, history: History) -> None:
        used = np.zeros(len(history.operations), bool)
        used[history.operation] = True
        keys = {
            code: (op.product, _natural(op.step), op.step, int(history.center_of[code]))
            for code, op in enumerate(history.operations)
            if op.product and op.step and used[code]
        }
        numbers = {key: number for number, key in enumerate(sorted(set(keys.values())))}
        self.of_operation = np.zeros(len(used), np.int32)
        self.of_operation[list(keys)] = [numbers[key] for key in keys.values()]
        self.products = sorted({product for product, *_ in numbers})
        index = {product: number for number, product in enumerate(self.products)}
        self.product_of = np.array([index[product] for product, *_ in numbers], np.int32)
        self.center_of = np.array([center for *_, center in numbers], np.int64)

    def __len__(self) -> int:
        return len(self.center_of)


@dataclass(frozen=True)
class LotTraces:
    """The first move, the last move and the transitions of every lot in a history."""

    first_moves: Lots
    """Each lot's first move."""
    last_moves: Lots
    """Each lot's last move, in the same order as `first_moves`."""
    transitions: Ints
    departures: Ints
    """The number of transitions from each step."""
    arrivals: Ints
    """The number of transitions to each step."""

    @classmethod
    def of(cls, history: History, traced: Flags, seen: Flags, steps: Steps) -> "LotTraces":
        """The traces in the traced moves, given the days on which lots could be seen."""
        step, time, first = _lot_by_lot(history, traced, steps)
        last = np.append(first[1:], True)
        # Across an outage a lot seems to skip steps and to wait for days, which is no transition.
        spell = np.where(seen, np.cumsum(~seen), -1).astype(np.int16)[time // DAY]
        is_transition = ~last[:-1] & (spell[:-1] == spell[1:]) & (spell[1:] >= 0)
        here, there = step[:-1][is_transition], step[1:][is_transition]
        return cls(
            first_moves=Lots(step[first].astype(np.int64), time[first].astype(np.int64)),
            last_moves=Lots(step[last].astype(np.int64), time[last].astype(np.int64)),
            departures=np.bincount(here, minlength=len(steps)),
            arrivals=np.bincount(there, minlength=len(steps)),
            transitions=pack_transitions(here, np.diff(time)[is_transition], there),
        )


def _lot_by_lot(history: History, traced: Flags, steps: Steps) -> tuple[Ints, Ints, Flags]:
    """Step and time of each traced move, lot by lot in time order, and which is a lot's first."""
    lot, time = history.lot[traced], history.time[traced]
    step = steps.of_operation[history.operation[traced]]
    product = steps.product_of[step]
    sort_rows(product, lot, time, step)
    first = np.append(True, (lot[1:] != lot[:-1]) | (product[1:] != product[:-1]))
    return step, time, first  # type: ignore[return-value]


def sort_rows(*columns: NDArray[Any]) -> None:
    """Sort parallel columns in place. Rows that fit in one integer sort several times faster."""
    sizes = [int(column.max()) + 1 for column in columns]
    if prod(sizes) < 2**63:
        rows = np.asarray(np.ravel_multi_index(columns, sizes))
        rows.sort()
        for column, size in zip(columns[::-1], sizes[::-1], strict=True):
            np.divmod(rows, size, out=(rows, column), casting="unsafe")
    else:
        order = np.lexsort(columns[::-1])
        for column in columns:
            column[:] = column[order]


def _natural(name: str) -> str:
    """Sorts step 9 before step 10, which orders two moves of a lot that have the same time."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(12), name)
