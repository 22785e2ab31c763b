"""What the formats with sheets share: names, the text of numbers, and the report of damage."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from math import isnan

from fabstaff.errors import InputError
from fabstaff.files.cells.numbers import Numeric
from fabstaff.files.sources.grid import Formatting
from fabstaff.files.sources.text import Progress

_EXACT_DIGITS = 15


class Sheet(ABC):
    """A grid whose cells need no delimiter: a worksheet, a web page's table or a Parquet file."""

    delimiter = None

    def __init__(self, file_name: str, title: str = "", hidden: bool = False) -> None:
        self.file_name, self.title, self.hidden = file_name, title, hidden
        self.is_only_sheet = True

    @property
    def name(self) -> str:
        return self.file_name if self.is_only_sheet else f"{self.file_name} [{self.title}]"

    def top(self, count: int) -> list[list[str]]:
        return list(islice(self.rows_after(0), count))

    @abstractmethod
    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]: ...

    def formatting(self) -> Formatting:
        return Formatting()


def number_text(value: float, digits: int = 0) -> str:
    """A number as a cell's text. A whole one has no point, and zeros in front up to `digits`."""
    if isnan(value):
        return ""
    if abs(value) >= 10**_EXACT_DIGITS:
        return Numeric(f"{value:.14E}")
    return Numeric(str(int(value)).zfill(digits) if value == int(value) else value)


@contextmanager
def reporting_damage(message: str) -> Iterator[None]:
    """Raise InputError in place of the many things that libraries raise on a damaged file."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(message) from error
