"""The rows that were left out at the user's wish, counted and saved so that none is lost."""

import csv
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path

from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.export.excel_csv import as_cell, writing


class SkippedRows:
    """Saves each row as it was, under its header, with its number and its first problem."""

    def __init__(self, fab_folder: Path) -> None:
        self._folder = fab_folder / "skipped" / f"{datetime.now():%Y-%m-%d-%H%M%S}"
        self._rows: dict[str, set[int | None]] = {}

    def add(self, location: CellLocation, cause: str) -> None:
        if location.row in (saved := self._rows.setdefault(location.file, set())):
            return
        first = not saved
        saved.add(location.row)
        problem = f"{location.column}: {cause}" if location.column else cause
        rows = [["source_row", "problem", *location.header]] * first + [
            [location.row, problem, *location.cells]
        ]
        with writing(path := self._path(location.file)):
            path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("w" if first else "a", encoding="utf-8-sig", newline="") as file:
                csv.writer(file).writerows(map(as_cell, row) for row in rows)

    def report(self) -> Iterator[str]:
        for file, rows in self._rows.items():
            yield f"Skipped {len(rows):,} bad row(s) of {file}, saved in {self._path(file)}."

    def _path(self, file: str) -> Path:
        return self._folder / f"{file.replace('/', '_').removesuffix('.csv')}.csv"
