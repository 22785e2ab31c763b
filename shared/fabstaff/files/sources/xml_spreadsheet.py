"""The sheets of an XML Spreadsheet 2003, which web reports save as .xls."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import lru_cache
from itertools import chain
from xml.etree.ElementTree import Element

from fabstaff.files import limits
from fabstaff.files.cells.names import UNCALCULATED
from fabstaff.files.sources.number_formats import moment_text, number_writer
from fabstaff.files.sources.sheet import Sheet, reporting_damage
from fabstaff.files.sources.spool import Spool, SpooledSheet
from fabstaff.files.sources.text import TextFile
from fabstaff.files.sources.xlsx_package import Style
from fabstaff.files.sources.xml_stream import elements, tag_of

_WHOLE = {"Style", "Row", "WorksheetOptions"}
_NAMED_FORMATS = {
    **dict.fromkeys(["General Date", "Long Time", "Medium Time", "Short Time"], "yyyy-mm-dd hh:mm"),
    **dict.fromkeys(["Long Date", "Medium Date", "Short Date"], "yyyy-mm-dd"),
    **dict.fromkeys(["General Number", "Currency", "Euro Currency", "Fixed", "Standard"], ""),
    **dict.fromkeys(["Percent", "Scientific", "Yes/No", "True/False", "On/Off"], ""),
}
_NO_DAY = date(1899, 12, 31)  # the date of a cell with only a time
_number_writer = lru_cache(maxsize=256)(number_writer)


def xml_sheets(file: TextFile) -> list[Sheet]:
    """The sheets of a workbook. Raises InputError if it is damaged or too large."""
    spool, styles, texts = Spool(file), dict[str, Style](), file.texts()
    sheet: _Worksheet | None = None
    with reporting_damage(file.damaged_workbook):
        for each in elements(chain([next(texts).lstrip()], texts), _WHOLE):
            given = _attributes(each)
            if tag_of(each) == "Style":
                styles[given["ID"]] = _style(each, styles.get(given.get("Parent", ""), Style()))
            elif tag_of(each) == "Worksheet":
                if sheet:
                    spool.keep(sheet)
                sheet = _Worksheet(spool, given.get("Name", ""), styles)
            elif sheet:
                sheet.read(each, given)
    if sheet:
        spool.keep(sheet)
    return spool.sheets


def _attributes(element: Element) -> dict[str, str]:
    return {name.rpartition("}")[2]: text for name, text in element.items()}


def _style(element: Element, parent: Style) -> Style:
    given = {name: text for each in element for name, text in _attributes(each).items()}
    shown = given.get("Format", parent.number_format)
    is_struck = given["StrikeThrough"] == "1" if "StrikeThrough" in given else parent.is_struck
    return Style(_NAMED_FORMATS.get(shown, shown), is_struck)


class _Worksheet(SpooledSheet):
    def __init__(self, spool: Spool, title: str, styles: dict[str, Style]) -> None:
        super().__init__(spool, title)
        self._styles, self._column_styles, self._columns = styles, dict[int, str](), 0

    def read(self, element: Element, given: dict[str, str]) -> None:
        """Take in the next element of the sheet, whose attributes are `given`."""
        match tag_of(element):
            case "Column":
                columns = _extent(given, self._columns, limits.COLUMNS)
                self._columns = columns.stop
                self._column_styles |= dict.fromkeys(columns, given.get("StyleID", ""))
                self.found.hidden_columns.update(columns if _is_hidden(given, "Width") else ())
            case "Row":
                rows = _extent(given, self.height, max(limits.SHEET_ROWS, self.height + 1))
                self._spool.count_empty(rows.stop - self.height - 1)
                for row in range(self.height, rows.stop):
                    self.start_row(row in rows and _is_hidden(given, "Height"))
                for cell in element:
                    self._read_cell(cell, given.get("StyleID"))
            case "WorksheetOptions":
                options = {tag_of(each): each.text or "" for each in element}
                self.hidden = "Hidden" in options.get("Visible", "")
                self.found.is_filtered = "FilterOn" in options

    def _read_cell(self, cell: Element, row_style: str | None) -> None:
        given = _attributes(cell)
        self.skip_to(int(given.get("Index", 0)) - 1)
        name = given.get("StyleID") or row_style or self._column_styles.get(len(self.row), "")
        style = self._styles.get(name) or Style()
        data = next((each for each in cell if tag_of(each) == "Data"), None)
        if data is None:
            text, is_struck = UNCALCULATED if "Formula" in given else "", False
        else:
            text = _text(data, style.number_format)
            # A text with fonts of its own has them all inside it, whatever the cell's style.
            is_struck = not "".join(_unstruck(data)).strip() if len(data) else style.is_struck
        down, across = int(given.get("MergeDown", 0)), int(given.get("MergeAcross", 0))
        self.add(text, is_struck, down + 1, across + 1)


def _extent(given: dict[str, str], before: int, most: int) -> range:
    """The rows or columns, counted from 0, that an element stands for after `before` others."""
    first = max(int(given.get("Index", 0)) - 1, before)
    if (end := first + int(given.get("Span", 0)) + 1) > most:
        raise ValueError(f"a jump to {end}")
    return range(first, end)


def _is_hidden(given: dict[str, str], size: str) -> bool:
    return given.get("Hidden") == "1" or given.get(size) == "0"


def _text(data: Element, number_format: str) -> str:
    text = "".join(data.itertext())
    match text and _attributes(data).get("Type"):
        case "Number":
            return _number_writer(number_format)(float(text))
        case "DateTime":
            moment = datetime.fromisoformat(text.strip())
            return moment_text(moment.time() if moment.date() == _NO_DAY else moment, number_format)
        case "Boolean":
            return str(text == "1")
    return text


def _unstruck(element: Element) -> Iterator[str]:
    yield element.text or ""
    for each in element:
        yield from () if tag_of(each) == "S" else _unstruck(each)
        yield each.tail or ""
