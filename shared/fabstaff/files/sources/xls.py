"""The sheets of a binary .xls workbook, as Excel wrote them up to 2003."""

from collections.abc import Sequence
from functools import cache
from io import StringIO
from itertools import pairwise
from typing import Any

import xlrd
from xlrd.compdoc import SIGNATURE, CompDoc

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.sources.encodings import codec_of
from fabstaff.files.sources.grid import MergedRange
from fabstaff.files.sources.number_formats import BUILT_IN, number_writer
from fabstaff.files.sources.sheet import Sheet, reporting_damage
from fabstaff.files.sources.spool import Spool, SpooledSheet
from fabstaff.files.sources.text import TextFile

_FILTER_RANGE = "_FilterDatabase"


def xls_sheets(file: TextFile) -> list[Sheet]:
    """The sheets of a workbook. Raises InputError if it is damaged, encrypted or too large."""
    file.check_size(file.path.stat().st_size, min(file.most_bytes, limits.XLS_BYTES))
    spool = Spool(file)
    with reporting_damage(file.damaged_workbook), _opened(file) as book:
        for index in range(book.nsheets):
            spool.keep(_copied(book, index, spool))
            book.unload_sheet(index)
    return spool.sheets


class _Container(CompDoc):  # type: ignore[misc]
    """The container of Office's binary files. xlrd's own would follow a damaged chain for ever."""

    def _get_stream(
        self, mem: bytes, base: int, sat: Sequence[int], size: int, start: int, /, *a: Any, **k: Any
    ) -> Any:
        sector = start
        for _ in range(len(sat) + 1):
            if sector < 0:
                return super()._get_stream(mem, base, sat, size, start, *a, **k)
            sector = sat[sector]
        raise ValueError("a chain of sectors has no end")


def _opened(file: TextFile) -> Any:
    encrypted = InputError(f"{file.name} is encrypted. Save a copy without a password or label.")
    content = file.path.read_bytes()
    if content.startswith(SIGNATURE):
        # Some report writers overlap their sectors, and Excel does not mind.
        container = _Container(content, StringIO(), ignore_workbook_corruption=True)
        if any(entry.name == "EncryptedPackage" for entry in container.dirlist):
            raise encrypted
        content = container.get_named_stream("Workbook") or container.get_named_stream("Book")
        if not content:
            raise InputError(f"{file.name} is an Office file, but no workbook")
    try:
        return xlrd.open_workbook(
            file_contents=content,
            logfile=StringIO(),
            encoding_override=file.encoding and codec_of(file.encoding),  # Excel 95 is not Unicode
            formatting_info=True,
            on_demand=True,
            ragged_rows=True,
        )
    except xlrd.XLRDError as error:
        raise encrypted if "encrypted" in str(error) else error from None


def _copied(book: Any, index: int, spool: Spool) -> SpooledSheet:
    source = book.sheet_by_index(index)
    sheet = SpooledSheet(spool, source.name, hidden=bool(source.visibility))
    fonts = {at for at, font in enumerate(book.font_list) if font.struck_out}
    styles = {at for at, style in enumerate(book.xf_list) if style.font_index in fonts}

    @cache
    def writer(style: int) -> Any:
        key = book.xf_list[style].format_key
        shown = book.format_map[key].format_str or BUILT_IN.get(key, "")
        return number_writer(shown, bool(book.datemode))

    for row in range(source.nrows):
        info = source.rowinfo_map.get(row)
        sheet.start_row(bool(info and (info.hidden or (info.height_mismatch and not info.height))))
        for at, cell in enumerate(source.row(row)):
            is_struck = cell.xf_index in styles
            if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                text = writer(cell.xf_index)(cell.value)
            elif cell.ctype == xlrd.XL_CELL_ERROR:
                text = xlrd.error_text_from_code[cell.value]
            else:
                text = str(bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value)
            if runs := source.rich_text_runlist_map.get((row, at)):
                starts = [(0, is_struck), *((start, font in fonts) for start, font in runs)]
                stretches = pairwise([*starts, (len(text), False)])
                is_struck = all(on or not text[a:b].strip() for (a, on), (b, _) in stretches)
            sheet.add(text, is_struck)
        spool.count_empty(sheet.row.count(""))
    found, columns = sheet.found, source.colinfo_map.items()
    found.hidden_columns.update(at for at, info in columns if info.hidden or not info.width)
    for top, bottom, left, right in source.merged_cells:
        found.merged.append(MergedRange(range(top + 1, bottom + 1), range(left, right)))
    # xlrd shows that a sheet has a filter, but not whether that is what hides its rows.
    has_filter = any((n.name, n.scope) == (_FILTER_RANGE, index) for n in book.name_obj_list)
    found.is_filtered = has_filter and bool(found.hidden_rows)
    return sheet
