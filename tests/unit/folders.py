"""Small fab folders, and workbooks made by another library than the one that reads them."""

from datetime import date, datetime
from io import BytesIO

import pytest
from xlsxwriter import Workbook

import fabstaff
from fabstaff.files.folder import FabFolder
from tests.builders import FOUR_CREWS, settings_of, toml_of

CENTERS = ["Litho", "Dry_Etch", "黃光"]


def write(path, settings=None, **tables):
    """A table is text, or bytes; those of a workbook go in an .xlsx."""
    path.mkdir(exist_ok=True)
    if not isinstance(settings, str | bytes):
        settings = toml_of(settings_of(CENTERS, **{"shifts": FOUR_CREWS} | (settings or {})))
    for name, content in {"fab.toml": settings, **tables}.items():
        raw = content if isinstance(content, bytes) else content.encode()
        ending = "" if "." in name else ".xlsx" if raw.startswith(b"PK") else ".csv"
        (path / f"{name}{ending}").write_bytes(raw)
    return path


def folder_of(path, settings=None, **tables):
    return FabFolder(write(path, settings, **tables))


def refusal(path, settings=None, **tables):
    with pytest.raises(fabstaff.InputError) as error:
        fabstaff.plan(write(path, settings, **{"roster": "operator,qualified\n"} | tables))
    return str(error.value)


def all_moves(folder):
    return [move for moves in folder.moves() for move in moves]


def workbook(at=(0, 0), hidden=(), **sheets):
    """A cell is a value, (number, its format) or {formula: its result}."""
    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        formats = {date: "d-mmm-yy", datetime: "m/d/yy h:mm"}
        for title, rows in sheets.items():
            sheet = book.add_worksheet(title)
            if title in hidden:
                sheet.hide()
            for row, cells in enumerate(rows, at[0]):
                for column, cell in enumerate(cells, at[1]):
                    if isinstance(cell, dict):
                        ((formula, result),) = cell.items()
                        sheet.write_formula(row, column, formula, None, result)
                        continue
                    value, shown = cell if type(cell) is tuple else (cell, formats.get(type(cell)))
                    sheet.write(
                        row, column, value, shown and book.add_format({"num_format": shown})
                    )
    return content.getvalue()
