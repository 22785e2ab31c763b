"""Writing a move log that fabstaff reads back: delimited text, or a workbook."""

import csv
import gzip
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Final

from fabstaff.atomic import new_file
from fabstaff.errors import InputError
from fabstaff.fab.moves import Move

EXCEL_ROWS = 2**20

_NAMES: Final = "lot", "product", "step", "tool", "work_center"
_COLUMNS = "time", *_NAMES
# An ending without a letter is part of the name, as in moves.2026-01.
_TEXT_ENDING = re.compile(r"\.(csv|tsv|txt|log|dat|out)|[^a-z]*")

MoveWriter = Callable[[list[Move]], None]


@contextmanager
def new_move_log(path: Path) -> Iterator[MoveWriter]:
    """A function that adds moves to a new file, in the format that the file's name promises.

    The file appears when the block ends, and not at all if the block fails.
    """
    name = path.name.lower()
    packed, ending = name.endswith(".gz"), Path(name.removesuffix(".gz")).suffix
    is_workbook = ending == ".xlsx" and not packed
    if not is_workbook and not _TEXT_ENDING.fullmatch(ending):
        raise InputError(
            f"{path} must end in .csv, .xlsx, or another text ending such as .tsv or .csv.gz"
        )
    delimiter = "\t" if ending == ".tsv" else ","
    with (
        new_file(path) as unfinished,
        _workbook(unfinished) if is_workbook else _text(unfinished, packed, delimiter) as write,
    ):
        yield write


@contextmanager
def _text(path: Path, packed: bool, delimiter: str) -> Iterator[MoveWriter]:
    opener = gzip.open if packed else open
    with opener(path, "xt", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, _COLUMNS, delimiter=delimiter, lineterminator="\n")
        writer.writeheader()
        yield writer.writerows


@contextmanager
def _workbook(path: Path) -> Iterator[MoveWriter]:
    from xlsxwriter import Workbook  # slow to load
    from xlsxwriter.exceptions import FileCreateError

    with TemporaryDirectory(dir=path.parent) as scratch:
        book = Workbook(path, {"constant_memory": True, "tmpdir": scratch})
        sheet, rows = book.add_worksheet("Moves"), 1
        moment = book.add_format({"num_format": "yyyy-mm-dd hh:mm:ss"})
        text = book.add_format({"num_format": "@"})
        sheet.set_column(0, len(_NAMES), 20)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, _COLUMNS, book.add_format({"bold": True}))

        def write(moves: list[Move]) -> None:
            nonlocal rows
            if rows + len(moves) > EXCEL_ROWS:
                raise InputError(
                    f"{path.name} was not written: a sheet holds at most {EXCEL_ROWS - 1:,} "
                    "moves. Write .csv or .csv.gz, or fewer days."
                )
            for move in moves:
                sheet.write_datetime(rows, 0, move["time"], moment)
                for column, name in enumerate(_NAMES, start=1):
                    if cell := move.get(name):  # never `write`, which takes "=1+1" for a formula
                        sheet.write_string(rows, column, cell, text)
                rows += 1

        with sheet.row_data_fh:  # only a workbook that is finished closes its own scratch file
            yield write
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None  # the OSError, which `new_file` puts into words
