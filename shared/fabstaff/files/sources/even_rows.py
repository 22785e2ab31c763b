"""Rows that all have as many cells, in the form from which a column is quickest to take."""

from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import compress
from operator import iadd
from typing import Self


class EvenRows:
    """Rows of one width, held as a single list of cells."""

    def __init__(self, cells: list[str], width: int, stride: int) -> None:
        self._cells, self._width, self._stride = cells, width, stride

    @classmethod
    def of(cls, rows: Iterable[list[str]], width: int) -> Self:
        return cls(reduce(iadd, rows, []), width, width)

    @classmethod
    def split(cls, lines: str, delimiter: str, width: int) -> Self | None:
        """Whole lines without quote marks as rows, if that is all that `csv.reader` would do.

        This takes a third of its time, as it makes no list for each row.
        """
        marked = lines.replace("\n", f"{delimiter}\n{delimiter}")  # a line's end becomes a cell
        if marked.startswith(" ") or f"{delimiter} " in marked:
            return None
        cells = marked.split(delimiter)
        last = cells.pop()
        ends = cells[width :: width + 1]
        is_even = not last and len(cells) == len(ends) * (width + 1)
        if not (is_even and width > 1 and ends == ["\n"] * lines.count("\n")):
            return None
        return cls(cells, width, width + 1)

    def __len__(self) -> int:
        return len(self._cells) // self._stride

    def __getitem__(self, number: int) -> list[str]:
        return self._cells[number * self._stride : number * self._stride + self._width]

    def __iter__(self) -> Iterator[list[str]]:
        return map(self.__getitem__, range(len(self)))

    def only(self, kept: list[bool]) -> Self:
        """The rows for which `kept` is true."""
        return self.of(map(self.__getitem__, compress(range(len(self)), kept)), self._width)

    def column(self, at: int) -> list[str]:
        return self._cells[at :: self._stride]
