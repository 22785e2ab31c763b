"""The tab-separated files of AutoSched AP, and a record of which of their columns were used."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import datetime
from math import isfinite
from pathlib import Path

from pydantic import ValidationError

from fabstaff.errors import InputError, did_you_mean, explain
from fabstaff.fab.process_model import Duration
from fabstaff.files.sources.text import TextFile

_MINUTES = {"sec": 1 / 60, "min": 1, "hr": 60, "day": 1440, "pieces": 1, "": 1}


@dataclass
class AutoSchedFiles:
    """A folder of AutoSched files, with a record of the files and columns that were read."""

    folder: Path
    opened: set[str] = field(default_factory=set)
    filled: set[str] = field(default_factory=set)
    """Columns that hold a value in some row."""
    used: set[str] = field(default_factory=set)

    def rows(self, name: str, required: bool = False) -> list["Row"]:
        """The rows of a file. A missing file has none, unless it is `required`."""
        path = self.folder / Path(name).name
        if not required and not path.exists():
            return []
        self.opened.add(path.name)
        try:
            header, *lines = [*csv.reader(TextFile(path).lines(), delimiter="\t")] or [[]]
        except csv.Error as error:
            raise InputError(f"{path.name}: stray quote mark ({error})") from None
        rows = []
        for number, line in enumerate(lines, start=2):
            pairs = zip(header, map(str.strip, line), strict=False)
            if cells := {column.replace(" ", "").upper(): cell for column, cell in pairs if cell}:
                self.filled |= cells.keys()
                rows.append(Row(cells, f"{path.name} row {number}", self.used))
        return rows


@dataclass
class Row:
    """One row of an AutoSched file. Its errors name the file, the row and the column."""

    _cells: dict[str, str]
    location: str
    _used: set[str]

    def get(self, column: str) -> str | None:
        """A cell's text, or None if it is empty."""
        self._used.add(column)
        return self._cells.get(column)

    def text(self, column: str) -> str:
        """A cell's text, which is required."""
        if (cell := self.get(column)) is None:
            raise InputError(f"{self.location}: {column} is required")
        return cell

    def reference(self, column: str, names: set[str], source: str) -> str:
        """A cell that must hold one of the `names` that the file `source` defines."""
        if (name := self.text(column)) not in names:
            hint = did_you_mean(name, names)
            raise InputError(f'{self.location}: {column} "{name}" is not in {source}.{hint}')
        return name

    def choice(self, column: str, *known: str) -> str:
        """A cell that must hold one of the `known` words. The first is the default."""
        word = (self.get(column) or known[0]).lower()
        if word not in known:
            supported = ", ".join(filter(None, known))
            raise InputError(f'{self.location}: {column} is "{word}"; fabstaff reads {supported}')
        return word

    def number(self, column: str, default: float | None = None) -> float:
        if default is not None and self.get(column) is None:
            return default
        cell = self.text(column)
        try:
            if isfinite(value := float(cell)) and value >= 0:
                return value
        except ValueError:
            pass
        raise InputError(f'{self.location}: {column} must be a number, 0 or more (got "{cell}")')

    def minutes(self, column: str, units: str) -> float | None:
        """A time in minutes, converted from the unit in the column `units`; None if empty."""
        unit = _MINUTES[self.choice(units, "", *filter(None, _MINUTES))]
        return self.number(column) * unit if self.get(column) else None

    def duration(self, shape: str, mean: str, units: str) -> Duration:
        """A distribution of times. A uniform spread is in the mean's column name plus "2"."""
        self.text(mean)
        kind = self.choice(shape, "constant", "uniform", "exponential")
        spread = self.minutes(f"{mean}2", units)
        with self.locating_errors():
            return Duration(
                mean=self.minutes(mean, units) or 0,
                spread=spread or 0 if kind == "uniform" else 0,
                exponential=kind == "exponential",
            )

    def moment(self, column: str) -> datetime:
        cell = self.text(column)
        for form in "%m/%d/%y %H:%M:%S", "%m/%d/%Y %H:%M:%S", "%m/%d/%Y %H:%M":
            try:
                return datetime.strptime(cell, form)
            except ValueError:
                continue
        raise InputError(f'{self.location}: write {column} as 01/31/18 07:30:00 (got "{cell}")')

    @contextmanager
    def locating_errors(self) -> Iterator[None]:
        """Name this row in any validation error that the block raises."""
        try:
            yield
        except ValidationError as error:
            raise InputError(f"{self.location}: {explain(error)}") from None
