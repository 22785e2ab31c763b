"""The parts of an .xlsx file that its sheets share: their list, the styles and the strings."""

import posixpath
import re
from collections.abc import Callable, Collection, Iterator
from functools import cached_property, lru_cache
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element
from zipfile import ZipFile

from fabstaff.files.sources.number_formats import BUILT_IN, number_writer
from fabstaff.files.sources.text import Progress
from fabstaff.files.sources.xml_stream import elements, tag_of

_BLOCK = 8 * 1024  # small, so that the first rows come cheaply and elements die young
_ESCAPE = re.compile("_x(00[0-9A-Fa-f]{2})_")
TRUE = "1", "true"


class Style(NamedTuple):
    """What a cell's style adds to its value."""

    number_format: str = "General"
    is_struck: bool = False


class Strings(NamedTuple):
    """The texts that cells refer to by number."""

    texts: list[str]
    strikes: dict[int, set[bool | None]]
    """The `strikes_of` each text that has fonts of its own."""


class Package:
    """An .xlsx file. Its methods raise whatever zipfile and the XML parser do."""

    def __init__(self, path: Path, part_names: Collection[str]) -> None:
        self._path = path
        self._names = {name.replace("\\", "/").lower().lstrip("/"): name for name in part_names}
        main = self._related("", "officeDocument", "xl/workbook.xml")
        self._styles_part = self._related(main, "styles", "xl/styles.xml")
        self._strings_part = self._related(main, "sharedStrings", "xl/sharedstrings.xml")
        parts, self._is_from_1904 = self.relations(main, "worksheet"), False
        self.sheets: list[tuple[str, bool, str]] = []
        """The title of each sheet, whether it is hidden, and its part."""
        for each in self.elements(main):
            if tag_of(each) == "workbookPr":
                self._is_from_1904 |= each.get("date1904") in TRUE
            elif tag_of(each) == "sheet":
                key = next((text for name, text in each.items() if name.endswith("}id")), "")
                if key in parts:
                    hidden = each.get("state", "visible") != "visible"
                    self.sheets.append((each.attrib["name"], hidden, parts[key]))

    def elements(
        self, part: str, whole: Collection[str] = (), progress: Progress | None = None
    ) -> Iterator[Element]:
        return elements(self.blocks(part, progress), whole)

    def blocks(self, part: str, progress: Progress | None) -> Iterator[bytes]:
        name = self._names[part]
        with ZipFile(self._path) as archive, archive.open(name) as content:
            while block := content.read(_BLOCK):
                if progress:
                    progress(content.tell() / archive.getinfo(name).file_size)
                yield block

    def relations(self, part: str, kind: str) -> dict[str, str]:
        """The parts of one kind that a part refers to, by their ids."""
        folder, name = posixpath.split(part)
        listing = posixpath.join(folder, "_rels", f"{name}.rels")
        return {
            each.attrib["Id"]: posixpath.normpath(
                posixpath.join(folder, each.attrib["Target"].lower())
            ).lstrip("/")
            for each in (self.elements(listing) if listing in self._names else ())
            if each.get("Type", "").endswith(f"/{kind}")
        }

    def _related(self, part: str, kind: str, usual: str) -> str:
        return next(iter(self.relations(part, kind).values()), usual)

    @cached_property
    def _styles(self) -> list[Style]:
        if self._styles_part not in self._names:
            return []
        lists = self.elements(self._styles_part, {"numFmts", "fonts", "cellXfs", "dxfs"})
        by_tag = {tag_of(each): list(each) for each in lists}
        formats = BUILT_IN | {
            int(each.attrib["numFmtId"]): each.get("formatCode", "")
            for each in by_tag.get("numFmts", ())
        }
        struck = {at for at, font in enumerate(by_tag.get("fonts", ())) if _is_struck(font)}
        return [
            Style(formats.get(int(xf.get("numFmtId", 0)), ""), int(xf.get("fontId", 0)) in struck)
            for xf in by_tag.get("cellXfs", ())
        ]

    def style(self, index: str | bytes | None) -> Style:
        at = int(index or 0)
        return self._styles[at] if at < len(self._styles) else Style()

    def number_writer(self, style: str | bytes | None) -> Callable[[float], str]:
        return number_writer(self.style(style).number_format, self._is_from_1904)

    @lru_cache(maxsize=1)  # noqa: B019, so that a log of many files holds the strings of one
    def strings(self) -> Strings:
        strings, part = Strings([], {}), self._strings_part
        for each in self.elements(part, {"si"}) if part in self._names else ():
            if tag_of(each) == "si":
                if (strikes := strikes_of(each)) != {None}:
                    strings.strikes[len(strings.texts)] = strikes
                strings.texts.append(text_of(each))
        return strings


def _runs(string: Element) -> Iterator[tuple[str, Element | None]]:
    """Each stretch of a text with its own font, if any. Japanese readings are left out."""
    space = string.tag[:-2]
    for each in string:
        if each.tag == f"{space}t":
            yield each.text or "", None
        elif each.tag == f"{space}r":
            yield each.findtext(f"{space}t", ""), each.find(f"{space}rPr")


def text_of(string: Element) -> str:
    """The text of a shared or inline string."""
    text = "".join([text for text, _ in _runs(string)])
    return _ESCAPE.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def strikes_of(string: Element) -> set[bool | None]:
    """Whether each stretch of a text is struck through; None where the cell's font decides."""
    fonts = (font for text, font in _runs(string) if text.strip())
    return {None if font is None else _is_struck(font) for font in fonts}


def _is_struck(font: Element) -> bool:
    return any(tag_of(each) == "strike" and each.get("val", "1") in TRUE for each in font)
