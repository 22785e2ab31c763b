"""The sheets of an .xlsx workbook, streamed from their XML.

openpyxl takes several times as long, and shows hidden rows only of a sheet that it holds whole.
calamine holds every sheet whole, and drops number formats and errors.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import chain, islice
from xml.etree.ElementTree import Element

from openpyxl.utils.cell import column_index_from_string, range_boundaries
from openpyxl.utils.datetime import from_ISO8601

from fabstaff.files import limits
from fabstaff.files.cells.names import UNCALCULATED
from fabstaff.files.sources.grid import Formatting, MergedRange
from fabstaff.files.sources.number_formats import moment_text
from fabstaff.files.sources.sheet import Sheet, reporting_damage
from fabstaff.files.sources.text import Progress
from fabstaff.files.sources.user_file import UserFile
from fabstaff.files.sources.xlsx_package import TRUE, Package, strikes_of, text_of
from fabstaff.files.sources.xlsx_plain_rows import NotPlainError, PlainRows, Row
from fabstaff.files.sources.xml_stream import tag_of

_RANGE = re.compile(r"[A-Z]+\d+:[A-Z]+\d+")
_WHOLE = {"row", "customSheetViews"}  # a saved view has filters that are not in force


def worksheets(file: UserFile, part_names: list[str]) -> list[Sheet]:
    """The sheets of a workbook. Raises InputError if it is damaged."""
    with reporting_damage(file.damaged_workbook):
        package = Package(file.path, part_names)
    return [_Worksheet(file, package, *sheet) for sheet in package.sheets]


class _Worksheet(Sheet):
    def __init__(
        self, file: UserFile, package: Package, title: str, hidden: bool, part: str
    ) -> None:
        super().__init__(file.name, title, hidden)
        self._file, self._package, self._part = file, package, part

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        return islice(self._rows(progress), count, None)

    def _rows(self, progress: Progress | None) -> Iterator[list[str]]:
        last = skipped = 0
        with reporting_damage(self._file.damaged_workbook):
            for number, columns, texts in self._written_rows(progress):
                if number > last + 1:
                    if number > limits.SHEET_ROWS:
                        raise ValueError(f"a jump to row {number}")
                    yield from ([] for _ in range(last + 1, number))
                last = max(number, last + 1)
                if columns == list(range(len(columns))):
                    yield texts
                    continue
                cells = [""] * (max(columns) + 1)
                for at, text in zip(columns, texts, strict=True):
                    cells[at] = text
                skipped += len(cells) - len(texts)  # a far-away cell takes only a few bytes
                self._file.check_empty_cells(skipped)
                yield cells

    def _written_rows(self, progress: Progress | None) -> Iterator[Row]:
        """The rows that the XML has, by the fast path as far as that goes."""
        reader, package, done = _CellReader(self._package), self._package, 0
        plain = PlainRows(reader.text, reader.number_writer)
        try:
            for row in plain.read(package.blocks(self._part, progress)):
                done = max(row[0], done + 1)
                yield row
        except NotPlainError:
            number = 0
            for each in package.elements(self._part, _WHOLE, progress):
                if tag_of(each) == "row" and (number := _number_of(each, number)) > done:
                    yield number, _columns_of(each), list(map(reader.text, each))

    def formatting(self) -> Formatting:
        package, found = self._package, Formatting()
        last = 0
        with reporting_damage(self._file.damaged_workbook):
            reader = _CellReader(package)
            parts = [self._part, *package.relations(self._part, "table").values()]
            for each in chain.from_iterable(package.elements(part, _WHOLE) for part in parts):
                match tag_of(each):
                    case "row":
                        last = _number_of(each, last)
                        cells = zip(_columns_of(each), each, strict=True)
                        found.struck.update((last, at) for at, c in cells if reader.is_struck(c))
                        if _is_hidden(each, "ht"):
                            found.hidden_rows.add(last)
                    case "col" if _is_hidden(each, "width"):
                        first, end = int(each.attrib["min"]) - 1, int(each.attrib["max"])
                        found.hidden_columns.update(range(first, min(end, limits.COLUMNS)))
                    case "filters" | "customFilters" | "dynamicFilter" | "colorFilter" | "top10":
                        found.is_filtered = True
                    case "sheetPr" if each.get("filterMode") in TRUE:
                        found.is_filtered = True
                    case "mergeCell" if _RANGE.fullmatch(each.get("ref", "")):
                        left, top, right, bottom = range_boundaries(each.attrib["ref"])
                        rows, columns = range(top, bottom + 1), range(left - 1, right)
                        found.merged.append(MergedRange(rows, columns))
        return found.within(last)


class _CellReader:
    """Reads cells, for one pass over a sheet."""

    def __init__(self, package: Package) -> None:
        self._package, self._strings = package, package.strings()
        self.number_writer = cache(package.number_writer)

    def text(self, cell: Element) -> str:
        space, kind = cell.tag[:-1], cell.get("t", "n")
        if kind == "inlineStr" and (string := cell.find(f"{space}is")) is not None:
            return text_of(string)
        if not (value := cell.findtext(f"{space}v")):
            return UNCALCULATED if kind == "n" and cell.find(f"{space}f") is not None else ""
        match kind:
            case "s":
                return self._strings.texts[int(value)]
            case "n":
                return self.number_writer(cell.get("s"))(float(value))
            case "d":
                style = self._package.style(cell.get("s"))
                return moment_text(from_ISO8601(value), style.number_format)
            case "b":
                return str(value in TRUE)
        return value

    def is_struck(self, cell: Element) -> bool:
        """Whether a cell has text, all struck through. Excel ignores the row's style for this."""
        space, strikes = cell.tag[:-1], None
        if (string := cell.find(f"{space}is")) is not None:
            strikes = strikes_of(string)
        elif cell.get("t") == "s":
            strikes = self._strings.strikes.get(int(cell.findtext(f"{space}v") or -1))
        by_font = self._package.style(cell.get("s")).is_struck
        is_all_struck = all(by_font if each is None else each for each in strikes or {None})
        return is_all_struck and bool(self.text(cell))


def _columns_of(row: Element) -> list[int]:
    """The column of each cell. A cell without an address follows the one before."""
    columns = [-1]
    for cell in row:
        letters = cell.get("r", "").rstrip("0123456789")
        columns.append(column_index_from_string(letters) - 1 if letters else columns[-1] + 1)
    return columns[1:]


def _number_of(row: Element, last: int) -> int:
    return max(int(float(row.get("r", 0))), last + 1)


def _is_hidden(line: Element, size: str) -> bool:
    """Whether a row or column is hidden, as those of a collapsed group are, or has no size."""
    return line.get("hidden") in TRUE or float(line.get(size, 1)) == 0
