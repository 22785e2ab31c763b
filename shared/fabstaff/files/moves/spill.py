"""Keeping what a long log would fill the memory with in a temporary file."""

import pickle
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from contextlib import closing
from os import SEEK_END
from tempfile import SpooledTemporaryFile, gettempdir
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from fabstaff.errors import InputError
from fabstaff.files.moves.columns import MoveColumns, groups

_BYTES_IN_MEMORY = 2**22
_BUCKETS = 128
_ROWS_AT_ONCE = 100_000

_Item = TypeVar("_Item")

Facts = dict[str, NDArray[Any]]
"""Some arrays with an element for each row. Rows that belong together share their `key`."""
Verdicts = NDArray[np.uint8]


class Spill(Generic[_Item]):
    """Lists of items by number, in a file that has no name and goes when it is closed."""

    def __init__(self) -> None:
        self._file = SpooledTemporaryFile(_BYTES_IN_MEMORY)  # noqa: SIM115
        self._offsets = defaultdict[int, list[int]](list)

    def add(self, number: int, item: _Item) -> None:
        try:
            self._offsets[number].append(self._file.seek(0, SEEK_END))
            pickle.dump(item, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise InputError(
                f"cannot write to {gettempdir()}, which a long move log needs: {error.strerror}. "
                "Set TMPDIR to another folder."
            ) from None

    def __getitem__(self, number: int) -> Iterator[_Item]:
        for offset in self._offsets.get(number, ()):
            self._file.seek(offset)
            yield pickle.load(self._file)

    def close(self) -> None:
        self._file.close()


def judged(
    batches: Iterable[MoveColumns],
    describe: Callable[[MoveColumns], Facts],
    judge: Callable[[Facts], Verdicts],
) -> Iterator[tuple[MoveColumns, Verdicts]]:
    """Each batch with a verdict on each row, once the whole log has been read.

    `judge` sees all the rows of a key together, however far apart they are in the log. A row
    whose key is 0 is not judged, and has the verdict 0.
    """
    with (
        closing(Spill[MoveColumns]()) as log,
        closing(Spill[NDArray[np.void]]()) as buckets,
        closing(Spill[tuple[NDArray[np.int32], Verdicts]]()) as verdicts,
    ):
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
            yield np.concatenate([part.view(np.uint8) for part in parts]).view(parts[0].dtype)
            parts = []
