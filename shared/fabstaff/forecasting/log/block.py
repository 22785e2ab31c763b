"""One day of the move log: records that are appended in batches and stored in pages."""

import numpy as np
from numpy.typing import NDArray

_PAGE = 256  # records to a stored page: a new move rewrites one page, not its whole day


class Block:
    """A day's records in order of arrival. Adding a batch costs the same however many there are."""

    def __init__(self, records: NDArray[np.void]) -> None:
        """A block whose `records` are already stored."""
        self.records = self._room = records
        self._saved = len(records)
        self._latest = self._latest_from(0)
        """The latest `ms` on each page."""

    @property
    def saved_pages(self) -> range:
        return range(-(-self._saved // _PAGE))

    def between(self, first_ms: int, last_ms: int) -> NDArray[np.void]:
        """The records in a span of time. For a feed in time order, only the last page is read."""
        pages = np.flatnonzero(self._latest >= first_ms)
        tail = self.records[pages[0] * _PAGE :] if len(pages) else self.records[:0]
        return tail.take(np.flatnonzero((tail["ms"] >= first_ms) & (tail["ms"] <= last_ms)))

    def append(self, records: NDArray[np.void]) -> None:
        before, after = len(self.records), len(self.records) + len(records)
        if after > len(self._room):
            self._room = np.empty(max(after, before + before // 4), records.dtype)
            self._write(0, self.records)
        self._write(before, records)
        self.records, page = self._room[:after], before // _PAGE
        self._latest = np.append(self._latest[:page], self._latest_from(page))

    def unsaved_pages(self) -> dict[int, bytes]:
        """The pages changed since the last call, by number."""
        first, self._saved = self._saved // _PAGE, len(self.records)
        data, size = self.records.view(np.uint8), _PAGE * self.records.itemsize
        return {n: data[n * size : (n + 1) * size].tobytes() for n in self.saved_pages[first:]}

    def _write(self, row: int, records: NDArray[np.void]) -> None:
        # As bytes: numpy copies structured arrays field by field, many times slower.
        self._room[row : row + len(records)].view(np.uint8)[:] = records.view(np.uint8)

    def _latest_from(self, page: int) -> NDArray[np.int64]:
        ms = self.records["ms"][page * _PAGE :]
        return np.maximum.reduceat(ms, np.arange(0, len(ms), _PAGE))
