"""Finding a table: its files in a folder, and the sheets or delimiters to try in a file."""

from pathlib import Path

from fabstaff.errors import InputError, list_some
from fabstaff.files.cells.names import NameMatcher
from fabstaff.files.diagnostics import CellLocation, quote
from fabstaff.files.read_context import ReadContext
from fabstaff.files.sources.grid import DELIMITERS, Delimited, Grid
from fabstaff.files.sources.text import TextFile, first_bytes

ENDINGS = ".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".xlsx", ".xlsm"
_UNREAD_ENDINGS = ".xls", ".xlsb", ".ods", ".zip", ".csv.zip", ".csv.txt", ".csv.csv", ".csv.xlsx"


def find_files(folder: Path, table: str, context: ReadContext) -> list[Path]:
    """The files that the settings name for a table, or else the file named after it, if any."""
    if named := context.settings.of(table).file:
        return [folder / name for name in named]
    try:
        files = sorted(folder.iterdir())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror}") from None
    endings = {f: f.name[len(table) :].lower() for f in files if f.name.lower().startswith(table)}
    match [file for file, ending in endings.items() if ending in ENDINGS]:
        case [only]:
            return [only]
        case [one, other, *_]:
            raise InputError(f"{folder} has both {one.name} and {other.name}. Keep one.")
    for file, ending in endings.items():
        if ending in _UNREAD_ENDINGS:
            raise InputError(f"{file.name} is not read. Save it as {table}.xlsx or {table}.csv.")
    return []


def grids_of(path: Path, table: str, context: ReadContext, most_bytes: int) -> list[Grid]:
    """The ways to see a file as a grid: its sheets, or its text under each delimiter."""
    settings = context.settings.of(table)
    if first_bytes(path).startswith(b"PK\x03\x04"):
        from fabstaff.files.sources.workbook import worksheets  # openpyxl is slow to load

        sheets = {sheet.title: sheet for sheet in worksheets(path, most_bytes)}
        if title := NameMatcher(sheets).find([*settings.sheet, table][0]):
            if settings.sheet or not sheets[title].hidden:
                return [sheets[title]]
        elif settings.sheet:
            titles = list_some(list(map(quote, sheets)), most=10)
            raise InputError(f"{path.name} has no sheet {quote(settings.sheet[0])}, only {titles}")
        return [sheet for sheet in sheets.values() if not sheet.hidden]

    def on_guess(encoding: str, example: str) -> None:
        advice = context.advice(table, "encoding", f'"{encoding}"', "the right one")
        warning = (
            f"not UTF-8, so read as {encoding}, giving {quote(example)}. To be sure, {advice}."
        )
        context.diagnostics.warn(CellLocation(path.name), warning)

    hints = context.hints._replace(names=[*context.hints.names, *settings.columns.values()])
    file = TextFile(path, most_bytes, settings.encoding, hints, on_guess)
    return [Delimited(file, delimiter) for delimiter in DELIMITERS]
