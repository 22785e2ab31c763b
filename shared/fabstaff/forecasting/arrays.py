"""The array types of a forecast, and the few operations on them that numpy lacks."""

from collections.abc import Iterable, Iterator
from itertools import chain
from math import prod
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.signedinteger[Any]]
Flags = NDArray[np.bool_]

_PART = 2**18  # rows


def ratio(top: ArrayLike, bottom: ArrayLike, otherwise: float = 1) -> Floats:
    """`top / bottom`, and `otherwise` where the bottom is not above zero."""
    quotient = np.full(np.broadcast(top, bottom).shape, otherwise, float)
    np.divide(top, bottom, out=quotient, where=np.greater(bottom, 0))
    return quotient


def sum_by(groups: Ints, values: NDArray[Any], count: int) -> Floats:
    """The sum of the values in each of `count` numbered groups."""
    sums = np.zeros(count)
    for part in parts_of(groups):
        sums += np.bincount(groups[part], values[part], count)
    return sums


def narrowed(numbers: Ints) -> Ints:
    """Numbers from 0 up, in the smallest type that holds them. Widen them before multiplying."""
    return numbers.astype(np.min_scalar_type(-1 - int(numbers.max(initial=0))))


def count_distinct(parts: Iterable[Ints]) -> tuple[Ints, Ints]:
    """The distinct values in the parts of a column, in order, and how often each occurs."""
    counted = [np.unique(part, return_counts=True) for part in chain([np.zeros(0, int)], parts)]
    values, counts = map(np.concatenate, zip(*counted, strict=True))
    distinct, which = np.unique(values, return_inverse=True)
    return distinct, np.bincount(which, counts).astype(np.intp)


def histogram(parts: Iterable[Ints], size: int = 1) -> Ints:
    """`np.bincount` of a column that comes in parts, without its 64-bit copy of the whole."""
    values, counts = count_distinct(parts)
    return np.bincount(values, counts, size).astype(np.intp)


def parts_of(column: NDArray[Any]) -> Iterator[slice]:
    """Slices that cover a column. Working on one at a time keeps numpy's temporaries small."""
    return (slice(first, first + _PART) for first in range(0, len(column), _PART))


def latest_before(days: Ints, known: Flags, count: int) -> Flags:
    """For each of `days`, a mask of the latest `count` known days before it."""
    so_far = np.append(0, known.cumsum())
    since = so_far[np.clip(days, 0, len(known)), None] - so_far[:-1]
    latest: Flags = known & (since > 0) & (since <= count)
    return latest


def mean_of_latest(days: int, moves: Floats) -> Floats:
    """Each center's mean over its latest known days, or NaN if it has none."""
    latest = (daily[~np.isnan(daily)][-days:] for daily in moves)
    return np.array([known.mean() if len(known) else np.nan for known in latest])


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
