"""The sheets of an .xlsx workbook, streamed from their XML.

openpyxl takes several times as long, and shows hidden rows only of a sheet that it holds whole.
calamine holds every sheet whole, and drops number formats and errors.
"""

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
from fabstaff.files.sources.xml_stream import tag_of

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
        with reporting_damage(self._file.damaged_workbook):
            reader, last = _RowReader(self._file, self._package), 0
            for each in self._package.elements(self._part, _WHOLE, progress):
                if tag_of(each) == "row":
                    number = _number_of(each, last)
                    yield from ([] for _ in range(last + 1, number))
                    yield reader.texts(each)
                    last = number

    def formatting(self) -> Formatting:
        package, found = self._package, Formatting()
        last = width = 0
        with reporting_damage(self._file.damaged_workbook):
            reader = _RowReader(self._file, package)
            parts = [self._part, *package.relations(self._part, "table").values()]
            for each in chain.from_iterable(package.elements(part, _WHOLE) for part in parts):
                match tag_of(each):
                    case "row":
                        last, texts = _number_of(each, last), reader.texts(each)
                        width = max(width, len(texts))
                        found.struck.update((last, at) for at in reader.struck(each) if texts[at])
                        if _is_hidden(each, "ht"):
                            found.hidden_rows.add(last)
                    case "col" if _is_hidden(each, "width"):
                        first, end = int(each.attrib["min"]) - 1, int(each.attrib["max"])
                        found.hidden_columns.update(range(first, min(end, limits.COLUMNS)))
                    case "filters" | "customFilters" | "dynamicFilter" | "colorFilter" | "top10":
                        found.is_filtered = True
                    case "sheetPr" if each.get("filterMode") in TRUE:
                        found.is_filtered = True
                    case "mergeCell":
                        left, top, right, bottom = range_boundaries(each.attrib["ref"])
                        rows = range(top or 1, (bottom or last) + 1)
                        found.merged.append(
                            MergedRange(rows, range((left or 1) - 1, right or width))
                        )
        return found.within(last)


class _RowReader:
    """Reads the cells of rows, for one pass over a sheet."""

    def __init__(self, file: UserFile, package: Package) -> None:
        self._file, self._package, self._strings = file, package, package.strings()
        self._number_writer = cache(package.number_writer)
        self._skipped = 0

    def texts(self, row: Element) -> list[str]:
        space, strings, texts = row.tag[:-3], self._strings.texts, list[str]()
        value_tag = f"{space}v"
        for at, cell in _placed(row):
            kind, value = cell.get("t", "n"), cell.findtext(value_tag)
            if value and kind == "s":
                text = strings[int(value)]
            elif value and kind == "n":
                text = self._number_writer(cell.get("s"))(float(value))
            else:
                text = self._rarer_text(cell, kind, value, space)
            if at == len(texts):
                texts.append(text)
            else:
                texts += [""] * (at + 1 - len(texts))
                texts[at] = text
        if len(texts) > len(row):  # a far-away cell takes a few bytes, but makes a long row
            self._skipped += len(texts) - len(row)
            self._file.check_empty_cells(self._skipped)
        return texts

    def _rarer_text(self, cell: Element, kind: str, value: str | None, space: str) -> str:
        if kind == "inlineStr" and (string := cell.find(f"{space}is")) is not None:
            return text_of(string)
        if not value:
            return UNCALCULATED if kind == "n" and cell.find(f"{space}f") is not None else ""
        if kind == "d":
            style = self._package.style(cell.get("s"))
            return moment_text(from_ISO8601(value), style.number_format)
        return str(value in TRUE) if kind == "b" else value

    def struck(self, row: Element) -> Iterator[int]:
        """The columns of the struck cells. As in Excel, a row's style is only for absent cells."""
        space = row.tag[:-3]
        for at, cell in _placed(row):
            strikes = None
            if (string := cell.find(f"{space}is")) is not None:
                strikes = strikes_of(string)
            elif cell.get("t") == "s":
                strikes = self._strings.strikes.get(int(cell.findtext(f"{space}v") or -1))
            by_font = self._package.style(cell.get("s")).is_struck
            if all(by_font if each is None else each for each in strikes or {None}):
                yield at


def _placed(row: Element) -> Iterator[tuple[int, Element]]:
    """Each cell with its column. A cell without an address follows the one before."""
    at = -1
    for cell in row:
        address = cell.get("r")
        at = column_index_from_string(address.rstrip("0123456789")) - 1 if address else at + 1
        yield at, cell


def _number_of(row: Element, last: int) -> int:
    number = max(int(float(row.get("r", 0))), last + 1)
    if number > max(limits.SHEET_ROWS, last + 1):
        raise ValueError(f"a jump to row {number}")
    return number


def _is_hidden(line: Element, size: str) -> bool:
    """Whether a row or column is hidden, as those of a collapsed group are, or has no size."""
    return line.get("hidden") in TRUE or float(line.get(size, 1)) == 0
