"""Judging rows that belong together but may be far apart, without holding the log in memory."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fabstaff.files.moves.columns import MoveColumns, groups
from fabstaff.files.sources.spill import Spill
from fabstaff.forecasting.log.movelog import concat_records

_BUCKETS = 128
_ROWS_AT_ONCE = 100_000

Facts = dict[str, NDArray[Any]]
"""Some arrays with an element for each row. Rows that belong together share their `key`."""
Verdicts = NDArray[np.uint8]


def judged(
    batches: Iterable[MoveColumns],
    describe: Callable[[MoveColumns], Facts],
    judge: Callable[[Facts], Verdicts],
) -> Iterator[tuple[MoveColumns, Verdicts]]:
    """Each batch with a verdict on each row, once the whole log has been read.

    `judge` sees all the rows of a key together, however far apart they are in the log. A row
    whose key is 0 is not judged, and has the verdict 0.
    """
    log, buckets = Spill[MoveColumns](), Spill[NDArray[np.void]]()
    verdicts = Spill[tuple[NDArray[np.int32], Verdicts]]()
    for number, batch in enumerate(batches):
        log.add(0, batch)
        rows = _as_records(describe(batch), number)
        for bucket, among in groups((rows["key"] % _BUCKETS).astype(np.uint8)):
            buckets.add(bucket, rows.take(among))
    for rows in _whole_buckets(buckets):
        found = judge({name: rows[name].copy() for name in rows.dtype.names or ()})
        for number, among in groups(rows["batch"]):
            verdicts.add(number, (rows["at"][among], found[among]))
    for number, batch in enumerate(log[0]):
        found = np.zeros(len(batch), np.uint8)
        for at, verdict in verdicts[number]:
            found[at] = verdict
        yield batch, found


def _as_records(facts: Facts, batch: int) -> NDArray[np.void]:
    at = np.arange(len(facts["key"]), dtype=np.int32)
    facts = facts | {"batch": np.full_like(at, batch), "at": at}
    records = np.empty(len(at), [(name, column.dtype) for name, column in facts.items()])
    for name, column in facts.items():
        records[name] = column
    return records.take(np.flatnonzero(facts["key"]))


def _whole_buckets(buckets: Spill[NDArray[np.void]]) -> Iterator[NDArray[np.void]]:
    parts: list[NDArray[np.void]] = []
    for bucket in range(_BUCKETS):
        parts += buckets[bucket]
        if parts and (bucket == _BUCKETS - 1 or sum(map(len, parts)) >= _ROWS_AT_ONCE):
            yield concat_records(*parts)
            parts = []
