"""Counting and saving the bad rows that were skipped at the user's wish."""

import csv
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from datetime import datetime
from itertools import count
from pathlib import Path
from typing import IO

from fabstaff.atomic import new_file
from fabstaff.errors import InputError
from fabstaff.files.diagnostics import CellLocation
from fabstaff.files.export.excel_csv import as_cell


class SkippedRows:
    """Saves each skipped row as it was, under its header, with its number and first problem."""

    def __init__(self, fab_folder: Path) -> None:
        self._root = fab_folder / "skipped"
        self._folder: Path | None = None
        self._rows: dict[str, set[int | None]] = {}
        self._unfinished: dict[str, IO[str]] = {}
        self._outputs: ExitStack | None = None

    @contextmanager
    def saving(self) -> Iterator[None]:
        """A block in which to `add` rows. Their files appear only if it runs to its end."""
        if self._outputs is not None:  # the outer block saves them
            yield
            return
        try:
            with ExitStack() as self._outputs:
                yield
        except BaseException:
            self._discard_unfinished()
            raise
        finally:
            self._outputs, self._unfinished = None, {}

    def add(self, location: CellLocation, cause: str) -> None:
        if location.row in self._rows.get(location.file, ()):
            return
        file = self._unfinished.get(location.file) or self._open(location)
        self._rows.setdefault(location.file, set()).add(location.row)
        problem = f"{location.column}: {cause}" if location.column else cause
        csv.writer(file).writerow(map(as_cell, [location.row, problem, *location.cells]))

    def report(self) -> Iterator[str]:
        """A sentence for each table with skipped rows."""
        for file, rows in self._rows.items():
            yield f"Skipped {len(rows):,} bad row(s) of {file}, saved in {self._path(file)}."

    def _open(self, location: CellLocation) -> IO[str]:
        assert self._outputs is not None
        self._folder = self._folder or _new_dated_folder(self._root)
        temporary = self._outputs.enter_context(new_file(self._path(location.file)))
        file = self._outputs.enter_context(temporary.open("x", encoding="utf-8-sig", newline=""))
        csv.writer(file).writerow(map(as_cell, ["source_row", "problem", *location.header]))
        self._unfinished[location.file] = file
        return file

    def _discard_unfinished(self) -> None:
        for file in self._unfinished:
            self._rows.pop(file, None)
        if self._folder and not self._rows:
            folder, self._folder = self._folder, None
            with suppress(OSError):  # earlier runs may have their rows in the root
                folder.rmdir()
                self._root.rmdir()

    def _path(self, file: str) -> Path:
        assert self._folder
        return self._folder / f"{file.replace('/', '_').removesuffix('.csv')}.csv"


def _new_dated_folder(root: Path) -> Path:
    """Create a folder named by the time, with a number if another run began in the same second."""
    stamp, numbers = f"{datetime.now():%Y-%m-%d-%H%M%S}", count(2)
    folder = root / stamp
    while True:
        try:
            folder.mkdir(parents=True)
        except OSError as error:
            if not (isinstance(error, FileExistsError) and root.is_dir()):
                raise InputError(f"cannot write {folder}: {error.strerror}") from None
            folder = root / f"{stamp}-{next(numbers)}"
        else:
            return folder
