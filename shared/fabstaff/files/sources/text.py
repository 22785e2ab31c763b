"""A user's text file as lines, whatever saved it."""

import codecs
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.sources.encodings import (
    EncodingHints,
    codec_of,
    encoding_from_first_bytes,
    invalid_utf8_share,
    likeliest_code_page,
)
from fabstaff.files.sources.user_file import GZIP, OFFICE, PARQUET, ZIP, UserFile

Progress = Callable[[float], None]

_BLOCK = 32 * 1024  # its cells stay in the CPU's cache
_SAMPLE = 32 * 1024
_MOST_BROKEN_IN_UTF8 = 0.4  # fewer bad characters than this spoil only their own cells
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_MOST_CONTROLS = 0.03  # random bytes have 8%
_PACKED = b"7z\xbc\xaf", b"Rar!\x1a", b"BZh91AY", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd"
_NOT_TEXT: dict[bytes | tuple[bytes, ...], str] = {
    GZIP: "is compressed more than once. Unpack it.",
    (
        ZIP,
        OFFICE,
        PARQUET + b"\x15",
    ): "is a zip file, workbook or Parquet file inside gzip. Unpack it.",
    _PACKED: "is compressed with another program than gzip. Unpack it.",
    b"%PDF": "is a PDF. Export the table as CSV or .xlsx.",
    b"ARROW1\0": "is an Arrow or Feather file. Export the table as Parquet or CSV.",
    b"SQLite format": "is a database. Export the table as CSV.",
}


@dataclass
class TextFile(UserFile):
    """A text file in any encoding, plain or gzipped."""

    encoding: str | None = None
    """The code page to use if the file is not Unicode."""
    hints: EncodingHints = field(default_factory=EncodingHints)
    on_guess: Callable[[str, str], None] = lambda encoding, example: None
    """A callback for when the code page is a guess, given the page and a cell read by it."""

    def lines(self, progress: Progress | None = None) -> Iterator[str]:
        """The decoded lines. Every line end reads as a line feed, and a bad byte as U+FFFD."""
        return chain.from_iterable(map(io.StringIO, self.whole_lines(progress)))

    def whole_lines(self, progress: Progress | None) -> Iterator[str]:
        """The same lines, some hundreds in each text."""
        newlines, rest = io.IncrementalNewlineDecoder(None, translate=True), ""
        for text in self.texts(progress):
            lines, end, rest = (rest + newlines.decode(text)).rpartition("\n")
            if len(rest) > limits.LINE_LENGTH:
                raise InputError(f"{self.name} is no table: a line goes on without end")
            yield lines + end
        yield rest.removesuffix("\x1a")  # the end-of-file mark of DOS

    def head(self) -> bytes:
        """The first some thousand bytes, unpacked."""
        return next(self._blocks(None), b"")

    def texts(self, progress: Progress | None = None) -> Iterator[str]:
        """The decoded text, in blocks that may end anywhere."""
        blocks = self._blocks(progress)
        head = next(blocks, b"")
        for signature, message in _NOT_TEXT.items():
            if head.startswith(signature):
                raise InputError(f"{self.name} {message}")
        blocks = chain([head], blocks)
        if encoding := encoding_from_first_bytes(head):
            yield from codecs.iterdecode(blocks, encoding, "replace")
            return
        if len(_CONTROL.findall(head)) > 10 + _MOST_CONTROLS * len(head):
            raise InputError(
                f"{self.name} is not text, and no workbook or Parquet file. It may be encrypted. "
                "Export the table as CSV or .xlsx."
            )
        for block in blocks:  # most logs are ASCII to the end, and never need the question asked
            if block.isascii():
                yield block.decode("ascii")
            else:
                yield from codecs.iterdecode(
                    chain([block], blocks), self._encoding_without_bom, "replace"
                )

    @cached_property
    def _encoding_without_bom(self) -> str:
        sample = self._non_ascii_cells()
        if (broken := invalid_utf8_share(sample)) and self.encoding:
            return codec_of(self.encoding)
        if broken < _MOST_BROKEN_IN_UTF8:
            return "utf-8"
        page, certain = likeliest_code_page(sample, self.hints)
        if not certain:
            self.on_guess(page, sample.split(b"\n")[0].decode(page))
        return page

    def _non_ascii_cells(self) -> bytes:
        """Distinct cells that are not ASCII, one to a line. No code page has "," in a letter."""
        cells: dict[bytes, None] = {}
        rest = b""
        for block in chain(self._blocks(None), [b"\n"]):
            if (data := rest + block).isascii():
                rest = data[-100:]
                continue
            *whole, rest = re.split(rb'[,;"<>\t\r\n]', data)
            cells |= dict.fromkeys(cell for cell in whole if not cell.isascii())
            if len(rest) + sum(map(len, cells)) > _SAMPLE:
                break
        return b"\n".join(cells)

    def _blocks(self, progress: Progress | None) -> Iterator[bytes]:
        name, zipped, read = self.name, self.signature().startswith(GZIP), 0
        try:
            size = self.path.stat().st_size
            limits.check_size(size, size, self.most_bytes)
            with self.path.open("rb") as raw:
                content = gzip.GzipFile(fileobj=raw) if zipped else raw
                while block := content.read(_BLOCK):
                    read += len(block)
                    limits.check_size(read, raw.tell(), self.most_bytes)
                    if progress:
                        progress(raw.tell() / max(size, 1))
                    yield block
        except (EOFError, zlib.error, gzip.BadGzipFile):
            raise InputError(f"{name} is a damaged or cut-off gzip file") from None
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None
        except ValueError as error:
            raise InputError(f"{name} {error}") from None
