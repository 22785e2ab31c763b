"""A file as rows of cells, before anything is known of its columns."""

import csv
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from io import StringIO
from itertools import chain, islice
from typing import NamedTuple, Protocol

from fabstaff.files.sources.even_rows import EvenRows
from fabstaff.files.sources.text import Progress, TextFile

DELIMITERS = ",;\t|"


class MergedRange(NamedTuple):
    """Cells that a sheet shows as one. Only the first has the text."""

    rows: range
    columns: range


@dataclass
class Formatting:
    """What a sheet shows apart from its text. Rows count from 1, and columns from 0."""

    struck: set[tuple[int, int]] = field(default_factory=set)
    """The row and column of each cell whose whole text is struck through."""
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    is_filtered: bool = False
    """Whether a filter is in force, which hides rows as a user does."""
    merged: list[MergedRange] = field(default_factory=list)

    def within(self, height: int) -> "Formatting":
        """The same, with no merged range going beyond the sheet's last row."""
        merged = [
            MergedRange(range(rows.start, min(rows.stop, height + 1)), columns)
            for rows, columns in self.merged
        ]
        return replace(self, merged=merged)


class Grid(Protocol):
    """The rows of text cells in a delimited file or on a sheet."""

    @property
    def name(self) -> str:
        """The file's name, and the sheet's if needed, for messages."""

    @property
    def title(self) -> str:
        """The sheet's title, or "" in a file without sheets."""

    @property
    def delimiter(self) -> str | None:
        """The character between cells, or None on a sheet."""

    def top(self, count: int) -> list[list[str]]:
        """The first `count` rows."""

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        """All rows after the first `count`, empty ones too. May raise csv.Error."""

    def formatting(self) -> Formatting:
        """The sheet's formatting. It takes a pass of its own, so is not for a move log."""


@dataclass(frozen=True)
class Delimited:
    """A text file as a grid, under one choice of delimiter."""

    file: TextFile
    delimiter: str
    title: str = ""

    @property
    def name(self) -> str:
        return self.file.name

    def top(self, count: int) -> list[list[str]]:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # under the wrong delimiter, anything can happen
            rows.extend(islice(self._reader(self.file.lines(), strict=False), count))
        return rows

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        return self._after(count, self.file.lines(progress))

    def stretches_after(
        self, count: int, width: int, progress: Progress | None
    ) -> Iterator[EvenRows | Iterator[list[str]]]:
        """The same rows, ready split for as long as they are plain and `width` cells wide."""
        texts = self.file.whole_lines(progress)
        for text in texts:
            if '"' in text:  # from here on, a row may go on in the next text
                yield self._after(count, chain.from_iterable(map(StringIO, chain([text], texts))))
                return
            if not count and (rows := EvenRows.split(text, self.delimiter, width)):
                yield rows
            else:
                yield self._after(count, StringIO(text))
                count = max(0, count - text.count("\n"))

    def formatting(self) -> Formatting:
        return Formatting()

    def _after(self, count: int, lines: Iterator[str]) -> Iterator[list[str]]:
        deque(islice(self._reader(lines, strict=False), count), maxlen=0)
        # A title may have any quote marks, but among the data a stray one would swallow rows.
        return self._reader(lines, strict=True)

    def _reader(self, lines: Iterator[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
