"""Writing workbooks in which text stays text: tables to filter, and grids to print."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from io import BytesIO
from typing import Any, NamedTuple
from unicodedata import east_asian_width

Cell = str | int | float | date | None
Rows = list[list[Cell]]

_WIDEST = 150  # characters
_WIDEST_ON_PAPER = 24
_LINE_POINTS = 15
_A4 = 9


class Grid(NamedTuple):
    """A worksheet of text for the notice board. The first row repeats on every page."""

    name: str
    title: str
    rows: list[list[str]]


def workbook(tables: Mapping[str, Rows], grids: Sequence[Grid] = ()) -> bytes:
    """A workbook with a worksheet for each grid, and then for each table with its header."""
    from xlsxwriter import Workbook  # slow to load

    content = BytesIO()
    with Workbook(content, {"in_memory": True}) as book:
        for grid in grids:
            _add_grid(book, grid)
        for name, rows in tables.items():
            _add_table(book, name.capitalize().replace("-", " "), rows)
    return content.getvalue()


def _add_table(book: Any, name: str, table: Rows) -> None:
    bold, text = book.add_format({"bold": True}), book.add_format({"num_format": "@"})
    day = book.add_format({"num_format": "yyyy-mm-dd"})
    instant = book.add_format({"num_format": "yyyy-mm-dd hh:mm"})
    money = book.add_format({"num_format": "#,##0.00"})
    header, *rows = table
    sheet = book.add_worksheet(name)
    sheet.write_row(0, 0, header, bold)
    for column, cells in enumerate(zip(header, *rows, strict=True)):
        sheet.set_column(column, column, min(_WIDEST, 5 + max(map(_width, cells))))
        for row, cell in enumerate(cells[1:], start=1):
            if isinstance(cell, str):  # never `write`, which takes "=1+1" for a formula
                sheet.write_string(row, column, cell, text)
            elif isinstance(cell, date):
                style = instant if isinstance(cell, datetime) else day
                sheet.write_datetime(row, column, cell, style)
            elif cell is not None:
                style = money if header[column] in ("cost", "amount") else None
                sheet.write_number(row, column, cell, style)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, len(rows), len(header) - 1)


def _add_grid(book: Any, grid: Grid) -> None:
    boxed = {"num_format": "@", "border": 1, "text_wrap": True, "valign": "top"}
    plain, bold = book.add_format(boxed), book.add_format(boxed | {"bold": True})
    sheet = book.add_worksheet(grid.name)
    widths = [min(_WIDEST_ON_PAPER, max(map(_width, c))) for c in zip(*grid.rows, strict=True)]
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width + 3)
    for row, cells in enumerate(grid.rows):
        # Not every spreadsheet fits a row to its wrapped text on opening.
        sheet.set_row(row, _LINE_POINTS * max(map(_lines, cells)) + 3)
        for column, cell in enumerate(cells):
            sheet.write_string(row, column, cell, plain if row and column else bold)
    sheet.freeze_panes(1, 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.set_paper(_A4)
    sheet.fit_to_pages(1, 0)
    sheet.set_margins(left=0.4, right=0.4, bottom=0.5)
    sheet.set_header(f"&L{grid.title.replace('&', '&&')}&RPage &P of &N")


def _lines(cell: str) -> int:
    return sum(-(-_width(line) // _WIDEST_ON_PAPER) or 1 for line in cell.split("\n"))


def _width(cell: Cell) -> int:
    return max(
        sum(2 if east_asian_width(letter) in "WF" else 1 for letter in line)
        for line in str(cell).split("\n")
    )
