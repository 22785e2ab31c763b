"""Telling a file's format from its content, since reports give any format the ending .xls."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from zipfile import ZipFile

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.sources.encodings import codec_of
from fabstaff.files.sources.sheet import Sheet, reporting_damage
from fabstaff.files.sources.text import TextFile
from fabstaff.files.sources.user_file import GZIP, OFFICE, PARQUET, ZIP, UserFile

_ENCRYPTED_PARQUET = b"PARE"
_BARE_XLS = re.compile(rb"\x09[\x00\x02\x04\x08][\x04\x06\x08\x10]\x00")  # without its container
_MARKUP = re.compile(r"[^<,;\t|]*<")  # a tag before any delimiter, so not inside a cell
_HTML = re.compile(r"^<!--|<(!doctype html|html|head|body|meta|style|div|table)[\s>]")
_XML_WORKBOOK = re.compile(r"<(\w+:)?workbook\s[^<]*office:spreadsheet")
_CHARSET = re.compile(r"""(?:<meta[^<>]*charset|<\?xml[^<>]*encoding)\s*=\s*["']?([\w-]+)""")
_UNREAD_TEXT = {
    r"<\?xml": "is XML, but no spreadsheet",
    r'(\[\s*)?\{\s*"': "is JSON",
    r"mime-version:|from: <saved by": "is a web archive (MHTML)",
}
_UNREAD_ZIPS = {
    "xl/workbook.bin": "is a binary workbook (.xlsb). Save it as .xlsx.",
    "content.xml": "is an OpenDocument file (.ods). Save it as .xlsx.",
}
_WORDINESS = 4  # how much longer a table is in XML or HTML


def sheets_of(file: TextFile, warn: Callable[[str], None]) -> list[Sheet] | None:
    """A file's sheets, or None if it is delimited text. Raises InputError if it is unreadable."""
    sheets = _sheets(file, warn)
    file.check_sheets(len(sheets or ()))
    for sheet in sheets or ():
        sheet.is_only_sheet = sheets == [sheet]
    return sheets


def declared_size(file: UserFile) -> int:
    """How much a file counts against a limit on size, as far as that shows without reading it."""
    signature = file.signature()
    size = file.path.stat().st_size
    if signature == ZIP:  # as large a share of the limit as it has of the limit for workbooks
        return sum(_parts(file).values()) * file.most_bytes // _most_markup(file)
    if signature == PARQUET:
        from fabstaff.files.sources.parquet import ParquetSheet

        return ParquetSheet(file).size
    if signature.startswith(GZIP):  # it ends with its size, or with any number if it is cut off
        return min(int.from_bytes(file.last_bytes(), "little"), limits.INFLATION * size)
    return size


def _sheets(file: TextFile, warn: Callable[[str], None]) -> list[Sheet] | None:
    # Each format's library is slow to load, so waits until a file needs it.
    signature = file.signature()
    if signature == ZIP:
        from fabstaff.files.sources.xlsx import worksheets

        return worksheets(file, list(_parts(file)))
    if signature == PARQUET:
        from fabstaff.files.sources.parquet import ParquetSheet

        return [ParquetSheet(file)]
    if signature == _ENCRYPTED_PARQUET and file.last_bytes() == signature:
        raise InputError(f"{file.name} is an encrypted Parquet file. Export it unencrypted.")
    if signature == OFFICE or _BARE_XLS.match(signature):
        from fabstaff.files.sources.xls import xls_sheets

        return xls_sheets(file)
    # Without its zeros and its BOM, the markup of UTF-16 reads as that of any other encoding.
    head = file.head().replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xfe\xff \t\r\n")
    start = head.decode("latin-1").lower()
    if start.startswith("<") and _XML_WORKBOOK.search(start):
        from fabstaff.files.sources.xml_spreadsheet import xml_sheets

        return xml_sheets(_as_markup(file, start))
    if _MARKUP.match(start) and _HTML.search(start):
        from fabstaff.files.sources.web_page import page_tables

        return page_tables(_as_markup(file, start), warn)
    for form, cause in _UNREAD_TEXT.items():
        if re.match(form, start):
            raise InputError(f"{file.name} {cause}. Save the table as CSV or .xlsx.")
    return None


def _parts(file: UserFile) -> dict[str, int]:
    """The size of each part of an .xlsx file. Raises InputError for any other zip file."""
    with reporting_damage(file.damaged_workbook), ZipFile(file.path) as archive:
        parts = archive.infolist()
    sizes = {part.filename: part.file_size for part in parts}
    for name in _UNREAD_ZIPS.keys() & sizes:
        raise InputError(f"{file.name} {_UNREAD_ZIPS[name]}")
    if not any(name.startswith("xl/") for name in sizes):
        raise InputError(f"{file.name} is no Excel workbook. Unpack it, or save it as .xlsx.")
    # zipfile stops at the size that a part declares, so the sizes can be trusted.
    file.check_size(sum(sizes.values()), _most_markup(file))
    return sizes


def _most_markup(file: UserFile) -> int:
    return min(_WORDINESS * file.most_bytes, limits.WORKBOOK_BYTES)


def _as_markup(file: TextFile, start: str) -> TextFile:
    """The file with the limit for markup, and the code page that it declares if none is set."""
    declared = None
    if charset := _CHARSET.search(start):
        with suppress(LookupError, ValueError):
            declared = codec_of(charset[1].removeprefix("x-").replace("windows-", "cp"))
    if declared and declared.startswith(("utf", "ascii")):  # the bytes show whether that is true
        declared = None
    return replace(file, most_bytes=_most_markup(file), encoding=file.encoding or declared)
