"""A file as rows of cells, before anything is known of its columns."""

import csv
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

from fabstaff.files.sources.text import Progress, TextFile

DELIMITERS = ",;\t|"


class Grid(Protocol):
    """The rows of text cells in a delimited file or a worksheet."""

    @property
    def name(self) -> str:
        """The file's name, and the sheet's if needed, for messages."""

    @property
    def delimiter(self) -> str | None:
        """The character between cells, or None in a workbook."""

    def top(self, count: int) -> list[list[str]]:
        """The first `count` rows."""

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        """All rows after the first `count`, empty ones too. May raise csv.Error."""


@dataclass(frozen=True)
class Delimited:
    """A text file as a grid, under one choice of delimiter."""

    file: TextFile
    delimiter: str

    @property
    def name(self) -> str:
        return self.file.path.name

    def top(self, count: int) -> list[list[str]]:
        rows: list[list[str]] = []
        with suppress(csv.Error):  # under the wrong delimiter, anything can happen
            rows.extend(islice(self._reader(self.file.lines(), strict=False), count))
        return rows

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        lines = self.file.lines(progress)
        deque(islice(self._reader(lines, strict=False), count), maxlen=0)
        # A title may have any quote marks, but among the data a stray one would swallow rows.
        return self._reader(lines, strict=True)

    def _reader(self, lines: Iterator[str], strict: bool) -> Iterator[list[str]]:
        return csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True, strict=strict)
