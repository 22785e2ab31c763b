"""Reading a table of any kind into validated rows, with errors that name the row."""

import csv
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import chain, islice
from pathlib import Path
from typing import IO, Any, Generic, TypeVar

from pydantic import TypeAdapter, ValidationError

from fabstaff.errors import InputError, describe
from fabstaff.files.text import open_text

Row = TypeVar("Row")
Progress = Callable[[float], None]

_BATCH = 5_000
_DELIMITERS = ",;\t"
_NAME_COLUMNS = "id", "lot", "operator", "product", "step", "tool", "work_center"
_TITLE_LINES = 20  # a header may come after as many lines of other text


@dataclass(frozen=True)
class Batch(Generic[Row]):
    rows: list[Row]
    numbers: list[int]
    """Each row's number as a spreadsheet shows it."""


@dataclass(frozen=True)
class Table(Generic[Row]):
    """A kind of table."""

    name: str
    rows: TypeAdapter[list[Row]]
    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    blank_means: dict[str, Any] = field(default_factory=dict)
    """The value of an empty cell in a required column that may have them."""
    check: Callable[[dict[str, str]], None] | None = None
    """Raises ValueError for cells that would validate to the wrong thing."""

    def find(self, folder: Path) -> Path | None:
        names = f"{self.name}.csv", f"{self.name}.csv.gz"
        found = sorted(path for path in folder.iterdir() if path.name.lower() in names)
        if len(found) > 1:
            raise InputError(f"{folder} has both {found[0].name} and {found[1].name}. Keep one.")
        return found[0] if found else None

    def read(self, path: Path) -> Iterator[tuple[Row, str]]:
        """Each row with its place, such as `roster.csv row 14`."""
        for batch in self.batches(path):
            for row, number in zip(batch.rows, batch.numbers, strict=True):
                yield row, f"{path.name} row {number}"

    def batches(self, path: Path, progress: Progress | None = None) -> Iterator[Batch[Row]]:
        with open_text(path) as (text, share_read):
            records = self._records(path, text)
            while chunk := list(islice(records, _BATCH)):
                numbers = [number for number, _ in chunk]
                try:
                    rows = self.rows.validate_python([record for _, record in chunk])
                except ValidationError as error:
                    raise InputError(_first_problem(path, numbers, error)) from None
                yield Batch(rows, numbers)
                if progress:
                    progress(share_read())

    def _records(self, path: Path, text: IO[str]) -> Iterator[tuple[int, dict[str, Any]]]:
        """The filled cells of each row, by column."""
        head = list(islice(text, _TITLE_LINES + 1))
        number, delimiter, header = self._find_header(path, head)
        known = {*self.required, *self.optional}
        columns = [(index, name) for index, name in enumerate(header) if name in known]
        width = max(index for index, name in enumerate(header) if name) + 1
        lines = csv.reader(
            chain(head[number:], text), delimiter=delimiter, skipinitialspace=True, strict=True
        )
        try:
            for cells in lines:
                number += 1
                if len(cells) != width:
                    cells = _fitted(cells, width, delimiter)
                if record := {name: cell for i, name in columns if (cell := cells[i].strip())}:
                    if "E+" in "".join(cells):
                        _check_names(record)
                    if self.check:
                        self.check(record)
                    yield number, self.blank_means | record
        except UnicodeError:
            raise
        except ValueError as error:
            raise InputError(f"{path.name} row {number}: {error}") from None
        except csv.Error as error:
            raise InputError(f"{path.name} row {number + 1}: stray quote mark ({error})") from None

    def _find_header(self, path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
        """The row number, delimiter and column names of the line that names the most columns."""
        known = [*self.required, *self.optional]
        readings = [
            (number, delimiter, [_column_name(cell) for cell in line.split(delimiter)])
            for number, line in enumerate(lines, start=1)
            for delimiter in _DELIMITERS
            if line.strip()
        ]
        if not readings:
            raise InputError(f"{path.name} is empty. It needs a header: {','.join(self.required)}")
        number, delimiter, _ = max(readings, key=lambda reading: len({*reading[2]} & {*known}))
        cells = next(csv.reader([lines[number - 1]], delimiter=delimiter, skipinitialspace=True))
        header = [_column_name(cell) for cell in cells]
        place, strangers = f"{path.name} row {number}", [c for c in header if c not in known]
        for name in known:
            if header.count(name) > 1:
                raise InputError(f'{place}: the column "{name}" appears twice')
            if name in header:
                continue
            if close := get_close_matches(name, strangers, n=1, cutoff=0.8):
                raise InputError(f'{place}: unknown column "{close[0]}". Did you mean "{name}"?')
            if name in self.required:
                found = ", ".join(filter(None, header))[:200]
                raise InputError(f'{place}: no column "{name}" among the headers: {found}')
        return number, delimiter, header


def _column_name(cell: str) -> str:
    words = re.findall(r'[^\s_"-]+', cell.lower())
    return "_".join("center" if word == "centre" else word for word in words)


def _check_names(record: dict[str, str]) -> None:
    """A spreadsheet rounds long ids to 1.23E+11, which makes different ones the same."""
    for column in _NAME_COLUMNS:
        if re.fullmatch(r"\d+([.,]\d+)?E\+\d+", cell := record.get(column, "")):
            raise ValueError(
                f'{column}: "{cell}" was saved as a number. Export the column as text.'
            )


def _fitted(cells: list[str], width: int, delimiter: str) -> list[str]:
    if any(cell.strip() for cell in cells[width:]):
        raise ValueError(
            f'more cells than the header has columns. Put quotes round a cell with "{delimiter}".'
        )
    return cells + [""] * (width - len(cells))


def _first_problem(path: Path, numbers: list[int], error: ValidationError) -> str:
    problem = error.errors()[0]
    row, *column = problem["loc"]
    hint = ""
    if problem["type"].startswith(("date", "time")) or column in (["time"], ["day"], ["from"]):
        hint = ". Write dates as 2026-01-05 and times as 2026-01-05 07:30:00."
    elif problem["type"] == "float_parsing":
        hint = ". Write numbers as 1234.5."
    return f"{path.name} row {numbers[int(row)]}: {describe(problem, column)}{hint}"
