"""A fast path through the rows of an .xlsx sheet whose XML is spelt as Excel spells it.

Most of a log's cells repeat, apart from their addresses. So each row is cut at the addresses, and
only a cell that has not been met is parsed.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from xml.etree.ElementTree import Element, ParseError, fromstring

from openpyxl.utils.cell import get_column_letter

from fabstaff.files import limits

_ROW_START = re.compile(rb'(?:\s*<row [^<>]*/>)*\s*<row r="(\d+)"[^<>]*>\s*')
_ADDRESS = re.compile(rb'<c r="([A-Z]{1,3})\d+"')
_NUMBER = re.compile(rb'(?: s="(\d+)")?(?: t="n")?><v>([-+.\dEe]+)</v></c>')
_END = re.compile(rb"(?:\s*<row [^<>]*/>)*\s*</sheetData>")
_COLUMNS = {get_column_letter(at + 1).encode(): at for at in range(limits.COLUMNS)}
_MOST_CACHED = 50_000

Row = tuple[int, list[int], list[str]]
"""A row's number, and the columns and texts of its cells."""


class NotPlainError(Exception):
    """XML that takes a full parser to read, or to refuse."""


class PlainRows(dict[bytes, str]):
    """A reader of rows, which remembers the text of each cell by its XML after the address."""

    def __init__(
        self,
        text_of: Callable[[Element], str],
        number_writer: Callable[[bytes | None], Callable[[float], str]],
    ) -> None:
        self._text_of, self._number_writer = text_of, number_writer

    def __missing__(self, xml: bytes) -> str:
        if len(self) > _MOST_CACHED:
            self.clear()
        if number := _NUMBER.fullmatch(xml):  # times never repeat
            return self.setdefault(xml, self._number_writer(number[1])(float(number[2])))
        try:
            return self.setdefault(xml, self._text_of(fromstring(b"<c" + xml)))
        except ParseError:
            raise NotPlainError from None

    def read(self, blocks: Iterable[bytes]) -> Iterator[Row]:
        """The rows in a sheet's XML. May raise NotPlainError after any of them."""
        for row in _rows(blocks):
            head, *cells = _ADDRESS.split(row)
            if not (start := _ROW_START.fullmatch(head)):
                raise NotPlainError
            letters, texts = cells[::2], list(map(self.__getitem__, cells[1::2]))
            yield int(start[1]), list(map(_COLUMNS.__getitem__, letters)), texts


def _rows(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """The XML of each row, without its closing tag."""
    rest, has_begun = b"", False
    for block in blocks:
        rest += block
        if not has_begun and (has_begun := b"<sheetData>" in rest):
            rest = rest.partition(b"<sheetData>")[2]
        if has_begun:
            *rows, rest = rest.split(b"</row>")
            yield from rows
        if len(rest) > limits.LINE_LENGTH:
            break
    if not (has_begun and _END.match(rest)):
        raise NotPlainError
