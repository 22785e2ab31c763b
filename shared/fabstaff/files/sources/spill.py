"""Setting aside what would fill the memory, in a temporary file or else compressed."""

import pickle
import weakref
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from io import SEEK_END
from tempfile import TemporaryFile
from typing import IO, Generic, TypeVar

_BYTES_IN_MEMORY = 2**19

_Item = TypeVar("_Item")


class Spill(Generic[_Item]):
    """Lists of items by number. The file has no name, and goes when the spill does."""

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._size = 0
        self._lists = defaultdict[int, list[bytes | range]](list)

    def add(self, number: int, item: _Item) -> None:
        data = pickle.dumps(item, pickle.HIGHEST_PROTOCOL)
        self._size += len(data)
        span = self._write(data) if self._size > _BYTES_IN_MEMORY else None
        self._lists[number].append(span or zlib.compress(data, level=1))

    def __getitem__(self, number: int) -> Iterator[_Item]:
        for kept in self._lists.get(number, ()):
            yield pickle.loads(
                zlib.decompress(kept) if isinstance(kept, bytes) else self._read(kept)
            )

    def _write(self, data: bytes) -> range | None:
        """Write data to the file and return its place, or None on a full or read-only disk."""
        with suppress(OSError):
            if self._file is None:
                self._file = TemporaryFile(buffering=0)  # noqa: SIM115, as it outlives any block
                weakref.finalize(self, self._file.close)
            start = self._file.seek(0, SEEK_END)
            if self._file.write(data) == len(data):
                return range(start, start + len(data))
        return None

    def _read(self, span: range) -> bytes:
        assert self._file
        self._file.seek(span.start)
        return self._file.read(len(span))
