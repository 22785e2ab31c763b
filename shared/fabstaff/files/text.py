"""Opening a user's text file, whatever saved it."""

import codecs
import gzip
import io
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import IO, Any

from fabstaff.errors import InputError

_GZIP, _ZIP = b"\x1f\x8b", b"PK\x03\x04"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",  # before UTF-16, whose mark it starts with
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


@contextmanager
def open_text(path: Path) -> Iterator[tuple[IO[str], Callable[[], float]]]:
    """A file's text, unzipped and decoded, and a function for the share of it read so far.

    Line ends all read as a line feed. A failure while reading becomes an InputError.
    """
    try:
        with ExitStack() as stack:
            raw = stack.enter_context(path.open("rb"))
            size = max(1, path.stat().st_size)
            content: Any = gzip.GzipFile(fileobj=raw) if raw.peek(2).startswith(_GZIP) else raw
            encoding = _encoding(path, content.peek(4)[:4])
            yield (
                stack.enter_context(io.TextIOWrapper(content, encoding)),
                lambda: raw.tell() / size,
            )
    except UnicodeError as error:
        raise _not_unicode(path, error) from None
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path.name} is a damaged or cut-off gzip file") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None


def _encoding(path: Path, head: bytes) -> str:
    if head == _ZIP:
        raise InputError(f'{path.name} is a workbook or zip file. Save it as "CSV UTF-8".')
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if b"\0" in head:  # UTF-16 without its mark; which byte of a letter is zero gives the order
        return "utf-16-be" if head.startswith(b"\0") else "utf-16-le"
    return "utf-8-sig"


def _not_unicode(path: Path, error: UnicodeError) -> InputError:
    near = ""
    if isinstance(error, UnicodeDecodeError):
        line = error.object[max(0, error.start - 40) : error.end].splitlines()[-1]
        near = f' near "{line.decode("ascii", "replace")}"'
    return InputError(f"{path.name} is not UTF-8 text{near}. Save it with the encoding UTF-8.")
