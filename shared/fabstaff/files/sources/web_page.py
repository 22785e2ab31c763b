"""The tables of a web page as sheets. Many reports save such a page as .xls."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from html.parser import HTMLParser

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.sources.grid import MergedRange
from fabstaff.files.sources.looks import HIDDEN, PLAIN, STRUCK, Look, StyleSheet
from fabstaff.files.sources.sheet import Sheet, reporting_damage
from fabstaff.files.sources.spool import Spool, SpooledSheet
from fabstaff.files.sources.text import TextFile

_DEEPEST = 100  # tables in tables, or tags open in a cell
_SMALL_TABLE = 20  # rows: such a table inside a cell is also that cell's text
_WIDEST_LEGEND = 2  # columns
_LINE_BREAKS = {"br", "p", "div", "li"}
_NEVER_CLOSED = {"br", "hr", "img", "input", "link", "meta", "wbr"}
_GROUPS = {"thead", "tbody", "tfoot"}
_SPACES = re.compile(r"[ \t\r\n\f\xa0]+")
_BREAKS = re.compile(r" ?\n[ \n]*")

_Attributes = list[tuple[str, str | None]]


def page_tables(file: TextFile, warn: Callable[[str], None]) -> list[Sheet]:
    """The tables of a page. Raises InputError if it has none, is cut off or is too large."""
    page = _Page(Spool(file))
    with reporting_damage(f"{file.name} is a damaged web page. Export it again."):
        for text in file.texts():
            page.feed(text)
            if len(page.rawdata) > limits.MARKUP_LENGTH:
                raise InputError(f"{file.name} is no table: a tag or comment goes on without end")
    if page.tables:
        if page.tables[-1].has_open_row and page.closes_rows:
            raise InputError(f"{file.name} is cut off in the middle of a row. Export it again.")
        warn("the table has no end, so the file may be cut off. If so, export it again.")
        if "<" not in page.rawdata:
            page.close()
        page.handle_endtag("html")
    if page.latest and not page.spool.sheets:  # a report that found nothing
        page.keep(page.latest)
    if page.has_frames and not page.spool.sheets:
        raise InputError(
            f"{file.name} is a web page without data, as its sheets are in other files. "
            "Open it in Excel, and save it as .xlsx."
        )
    if not page.spool.sheets:
        raise InputError(f"{file.name} is a web page without a table. Export the report again.")
    return page.spool.sheets


@dataclass(slots=True)
class _Cell:
    """The text so far of a cell, a caption, or the page outside all tables."""

    look: Look
    rows: int = 1
    columns: int = 1
    texts: list[str] = field(default_factory=list)
    length: int = 0
    has_unstruck_text: bool = False
    open_tags: list[tuple[str, Look]] = field(default_factory=list)

    @property
    def inner_look(self) -> Look:
        return self.open_tags[-1][1] if self.open_tags else self.look & STRUCK

    def write(self, text: str, look: Look) -> None:
        if not look & HIDDEN:
            self.texts.append(text)
            self.length += len(text)
            self.has_unstruck_text |= not look & STRUCK and not text.isspace()

    def text(self) -> str:
        text = "".join(self.texts).strip()
        return _BREAKS.sub("\n", text) if "\n" in text else text


class _Table(SpooledSheet):
    """A table that is being parsed. A row or cell ends at the next one, with or without a tag."""

    def __init__(self, spool: Spool, look: Look) -> None:
        super().__init__(spool, "", hidden=bool(look & HIDDEN))
        self.cell: _Cell | None = None
        self.has_open_row = self.has_headings = False
        self.group_look = self._row_look = PLAIN
        self._spanned_to: dict[int, int] = {}  # by column: the last row that a cell above takes
        self._hidden_cells, self._shown_cells, self._columns = set[int](), set[int](), 0

    def start(self, tag: str, given: dict[str, str | None], look: Look) -> None:
        self.end_cell()
        if tag == "tr":
            self._start_row(look)
        elif tag in _GROUPS:
            self.group_look, self.has_open_row = look, False
        elif tag == "col":
            first, self._columns = self._columns, self._columns + _span(given, "span")
            columns = range(first, min(self._columns, limits.COLUMNS))
            self.found.hidden_columns.update(columns if look & HIDDEN else ())
        elif tag == "caption":
            self.cell, self.has_open_row = _Cell(look), False
        else:
            if not self.has_open_row:
                self._start_row(PLAIN)
            self.has_headings |= tag == "th"
            look |= self._row_look & STRUCK
            self.cell = _Cell(look, _span(given, "rowspan"), _span(given, "colspan"))

    def _start_row(self, look: Look) -> None:
        self._row_look, self.has_open_row = look | self.group_look, True
        self.start_row(bool(self._row_look & HIDDEN))

    def end_cell(self) -> None:
        cell, self.cell = self.cell, None
        if cell is None:
            return
        if not self.has_open_row:
            self.title = " ".join(cell.text().split())[:100]
            return
        at = len(self.row)
        while self._spanned_to.get(at, 0) >= self.height:
            at += 1
        self.skip_to(at)
        self.add(cell.text(), not cell.has_unstruck_text, cell.rows, cell.columns)
        (self._hidden_cells if cell.look & HIDDEN else self._shown_cells).add(at)
        if cell.rows > 1:
            last = self.height + cell.rows - 1
            self._spanned_to |= dict.fromkeys(range(at, at + cell.columns), last)

    def end(self) -> None:
        self.end_cell()
        self.found.hidden_columns.update(self._hidden_cells - self._shown_cells)

    def continues(self, above: "_Table") -> bool:
        """Whether this table has more rows for the header of the table before it.

        A grid that scrolls has its header in a table of its own, and a report a table a page.
        """
        if self.has_headings or (self.width, self.hidden) != (above.width, above.hidden):
            return False
        if above.height == 1:
            return above.has_headings or self.height > 1
        return above.has_headings and self.width > _WIDEST_LEGEND and not self.title

    def extend(self, body: "_Table") -> None:
        """Add another table's rows below this table's."""
        for rows, columns in body.formatting().merged:
            moved = range(rows.start + self.height, rows.stop + self.height)
            self.found.merged.append(MergedRange(moved, columns))
        for number, cells in enumerate(body.rows_after(0), start=1):
            self.start_row(number in body.found.hidden_rows)
            for at, text in enumerate(cells):
                self.add(text, (number, at) in body.found.struck)
        self.title = self.title or body.title


def _span(given: dict[str, str | None], name: str) -> int:
    digits = (given.get(name) or "").strip()
    return max(int(digits[:9]), 1) if digits.isdecimal() else 1


class _Page(HTMLParser):
    def __init__(self, spool: Spool) -> None:
        super().__init__()
        self.spool, self.tables = spool, list[_Table]()
        self.has_frames = self.closes_rows = False
        self._styles, self._outside = StyleSheet(), _Cell(PLAIN)
        self.latest: _Table | None = None
        """The latest table of several columns. It becomes a sheet once it has a second row."""
        self._titles: set[str] = set()

    @property
    def _cell(self) -> _Cell | None:
        return self.tables[-1].cell if self.tables else self._outside

    def handle_starttag(self, tag: str, attrs: _Attributes) -> None:
        given = dict(attrs)
        look, cell = self._styles.look_of(tag, given), self._cell
        if tag == "table":
            if len(self.tables) == _DEEPEST:
                raise InputError(f"{self.spool.file.name} has tables nested over {_DEEPEST} deep")
            self.tables.append(_Table(self.spool, look | (cell.inner_look if cell else look)))
        elif tag in ("td", "th", "tr", "col", "caption") or tag in _GROUPS:
            if self.tables:
                self.tables[-1].start(tag, given, look)
        elif cell and (self.tables or tag == "div"):
            if tag in _LINE_BREAKS and self.tables:
                cell.write("\n", cell.inner_look)
            elif tag == "input" and given.get("type") == "checkbox":
                cell.write(str("checked" in given), cell.inner_look)
            if tag not in _NEVER_CLOSED and len(cell.open_tags) < _DEEPEST:
                cell.open_tags.append((tag, look | cell.inner_look))
        self.has_frames |= tag == "frameset"

    def handle_endtag(self, tag: str) -> None:
        if tag in ("table", "body", "html"):
            for _ in self.tables[-1:] if tag == "table" else self.tables[:]:
                self._end_table()
        elif self.tables and (tag in ("td", "th", "caption", "tr") or tag in _GROUPS):
            table = self.tables[-1]
            table.end_cell()
            table.has_open_row &= tag in ("td", "th")
            self.closes_rows |= tag == "tr"
            if tag in _GROUPS:
                table.group_look = PLAIN
        elif (cell := self._cell) and any(tag == each for each, _ in cell.open_tags):
            while cell.open_tags.pop()[0] != tag:
                pass

    def handle_data(self, data: str) -> None:
        if self.cdata_elem == "style":
            self._styles.add(data)
        elif self.cdata_elem != "script" and self.tables and (cell := self.tables[-1].cell):
            cell.write(_SPACES.sub(" ", data), cell.inner_look)
            if cell.length > limits.LINE_LENGTH:
                raise InputError(f"{self.spool.file.name} is no table: a cell goes on without end")

    def _end_table(self) -> None:
        table = self.tables.pop()
        table.end()
        if self.tables and (cell := self._cell) and table.height <= _SMALL_TABLE:
            lines = "\n".join(" ".join(row) for row in table.rows_after(0))
            cell.write(lines, cell.inner_look)
        if table.width > 1:
            if self.latest and table.continues(self.latest):
                self.latest.extend(table)
            else:
                self.latest = table
            if self.latest.height > 1 and self.latest not in self.spool.sheets[-1:]:
                self.keep(self.latest)

    def keep(self, table: _Table) -> None:
        number = f"Table {len(self.spool.sheets) + 1}"
        if not table.title or table.title in self._titles:
            table.title = f"{table.title} {number}".strip()
        self._titles.add(table.title)
        self.spool.keep(table)
