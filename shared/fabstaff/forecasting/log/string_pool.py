"""Dictionary encoding: small numbers that stand for names, so that a move takes few bytes."""

import json
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

_PAGE = 256
_SLOTS = 2**18
_Value = TypeVar("_Value", bound=Hashable)


class Codes(dict[_Value, int], Generic[_Value]):
    """A dict that numbers its keys in the order in which they are first looked up."""

    def __missing__(self, value: _Value) -> int:
        code = self[value] = len(self)
        return code


class StringPool(dict[_Value, int], Generic[_Value]):
    """Codes for names, stored in pages and used again once freed. Code 0 is the blank."""

    def __init__(self, blank: _Value) -> None:
        super().__init__({blank: 0})
        self.in_order = [blank]
        """Each code's value. A free code has the blank."""
        self._free: list[int] = []
        self._unsaved: set[int] = set()
        self._found: NDArray[np.int64] | None = None

    def __missing__(self, value: _Value) -> int:
        if not self._free:
            self._free.append(len(self.in_order))
            self.in_order.append(value)
        code = self[value] = self._free.pop()
        self.in_order[code] = value
        self._unsaved.add(code // _PAGE)
        return code

    def encode(self, values: Iterable[_Value]) -> NDArray[np.uint32]:
        """The code of each value. A new value gets a new code."""
        return np.fromiter(map(self.__getitem__, values), np.uint32)

    def find(self, values: Sequence[_Value]) -> NDArray[np.int64]:
        """The code of each value, or -1 if it has none.

        Each look-up in a large dict waits for memory several times. So values that were found
        lately are known by their 64-bit hash alone, in a table that numpy reads all at once.
        """
        if self._found is None:
            self._found = np.full((_SLOTS, 2), -1, np.int64)  # no hash is -1
        hashes = np.fromiter(map(hash, values), np.int64, len(values))
        held, codes = self._found.take(slots := hashes % _SLOTS, axis=0).T
        missed = np.flatnonzero(held != hashes)
        codes[missed] = [self.get(values[row], -1) for row in missed.tolist()]
        new = missed[codes[missed] >= 0]
        self._found[slots[new]] = np.column_stack([hashes[new], codes[new]])
        return np.asarray(codes)

    def free(self, codes: Iterable[int]) -> None:
        """Release codes that are no longer in use."""
        blank, self._found = self.in_order[0], None
        for code in codes:
            if (value := self.in_order[code]) != blank:
                del self[value]
                self.in_order[code] = blank
                self._free.append(code)
                self._unsaved.add(code // _PAGE)

    def unsaved_pages(self) -> dict[int, bytes]:
        """The pages changed since the last call, by number."""
        unsaved, self._unsaved = self._unsaved, set()
        return {n: json.dumps(self.in_order[n * _PAGE : (n + 1) * _PAGE]).encode() for n in unsaved}

    def read_pages(self, pages: Iterable[bytes]) -> None:
        """Restore the pool from all its pages, in order."""
        items = (item for page in pages for item in json.loads(page))
        values: list[Any] = [tuple(item) if isinstance(item, list) else item for item in items]
        blank, self.in_order = values[0], values
        self.update((value, code) for code, value in enumerate(values) if value != blank)
        self._free = [code for code, value in enumerate(values) if code and value == blank]
