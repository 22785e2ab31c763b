"""Errors and warnings about a user's files, gathered so that all can be fixed in one go."""

import logging
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Protocol

from fabstaff.errors import InputError
from fabstaff.files import limits

_LONGEST_QUOTE = 60
_KEPT_OF_A_KIND = 100
_IN_AN_ERROR = 10

_log = logging.getLogger(__name__)


def quote(text: str) -> str:
    """A user's text for a message: short, and with nothing that a terminal would act on."""
    short = text if len(text) <= _LONGEST_QUOTE else f"{text[:_LONGEST_QUOTE]}..."
    return '"' + "".join(c if c.isprintable() else ascii(c)[1:-1] for c in short) + '"'


@dataclass(frozen=True, slots=True)
class CellLocation:
    """The file, row and column that a message is about, with the row's cells."""

    file: str
    row: int | None = None
    """The row's number, as a spreadsheet shows it."""
    column: str | None = None
    cells: Sequence[str] = ()
    """The row as it was written."""
    header: Sequence[str] = ()
    titles: Mapping[str, str] = field(default_factory=dict)
    """What this file calls each of the table's columns."""
    is_turned: bool = False
    """Whether the table's rows are the file's columns."""

    def at(self, column: str) -> "CellLocation":
        """The location of one of the table's columns in this row."""
        return replace(self, column=self.titles.get(column, column))

    def __str__(self) -> str:
        if self.is_turned:
            at = self.header.index(self.column) + 1 if self.column in self.header else None
            row = f" row {at} ({quote(self.column)})" if at and self.column else ""
            return self.file + row + (f", column {_letters(self.row)}" if self.row else "")
        row = f" row {self.row}" if self.row else ""
        return self.file + row + (f", column {quote(self.column)}" if self.column else "")


def _letters(number: int) -> str:
    """A column as a spreadsheet names it: A for 1, and AA for 27."""
    return _letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number else ""


class AmbiguousValueError(ValueError):
    """A cell that can be read in two ways. It affects its whole column, so is never skipped."""


class _GatheredError(InputError):
    """A summary of errors that have been counted already."""


class SkippedRowSink(Protocol):
    """A destination for the bad rows that are skipped."""

    def saving(self) -> AbstractContextManager[None]: ...

    def add(self, location: CellLocation, cause: str) -> None: ...


class Discarded:
    """A destination that forgets the bad rows that it is given."""

    def saving(self) -> AbstractContextManager[None]:
        return nullcontext()

    def add(self, location: CellLocation, cause: str) -> None:
        pass


class Diagnostics:
    """The errors, warnings and notes found while reading files. Its length counts the errors."""

    def __init__(self, skipped: SkippedRowSink | None = None, *, log_warnings: bool = True) -> None:
        """Start with no errors. With `skipped`, a row's own errors go there and do not count."""
        self.skipped, self._log_warnings = skipped, log_warnings
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self._left_out: dict[tuple[str, str, str], int] = {}
        self._kinds: dict[tuple[str, str | None, str], list[str]] = {}
        self._counts = Counter[tuple[str, str | None, str]]()
        self._in_file = Counter[str]()
        self._first_skipped: dict[str, str] = {}

    def __len__(self) -> int:
        return self._in_file.total()

    def without_errors(self) -> "Diagnostics":
        """Diagnostics that share the warnings, notes and counts, and keep their errors apart."""
        apart = Diagnostics(log_warnings=self._log_warnings)
        apart.warnings, apart.notes, apart._left_out = self.warnings, self.notes, self._left_out
        return apart

    def warn(self, location: CellLocation, warning: str) -> None:
        """Record a warning, unless the same warning has been given."""
        if (warning := f"{location}: {warning}") not in self.warnings:
            self.warnings.append(warning)
            if self._log_warnings:
                _log.warning("Warning: %s", warning)

    def note(self, location: CellLocation, note: str) -> None:
        """Record what was done with a file that left no doubt, unless it has been said."""
        if (note := f"{location}: {note}") not in self.notes:
            self.notes.append(note)
            if self._log_warnings:
                _log.warning("Note: %s", note)

    def count_left_out(self, table: str, file: str, reason: str, count: int) -> None:
        """Record how many rows of a file do not count for a reason, in place of any old count."""
        self._left_out[table, file, reason] = count

    def left_out(self, table: str) -> Counter[str]:
        """How many of a table's rows do not count, by reason."""
        counts = Counter[str]()
        for (of_table, _, reason), count in self._left_out.items():
            counts[reason] += count * (of_table == table)
        return +counts

    def row_error(self, location: CellLocation, cause: str | ValueError) -> None:
        """Record an error that concerns one row only, so that the row may be skipped."""
        if self.skipped is None or isinstance(cause, AmbiguousValueError):
            self.file_error(location, cause)
        else:
            self.skipped.add(location, str(cause))
            if location.file not in self._first_skipped:
                self._first_skipped[location.file] = f"{location}: {cause}"

    def require_some(self, file: str, kept: int) -> None:
        """Record an error if all rows were skipped: an empty table would wipe out live data."""
        if not kept and (first := self._first_skipped.get(file)):
            self.file_error(CellLocation(file), f"every row is bad, so none would be left. {first}")

    def file_error(self, location: CellLocation, cause: str | ValueError) -> None:
        """Record an error that skipping a row would not put right."""
        self._keep(
            location,
            f"{location}: {cause}",
            most=1 if isinstance(cause, AmbiguousValueError) else None,
        )
        if self._in_file[location.file] >= limits.BAD_ROWS:
            raise InputError(
                f"{location.file}: gave up at row {location.row}, after so many errors"
            )

    def _keep(self, location: CellLocation, error: str, most: int | None = None) -> None:
        kind = (
            location.file,
            location.column,
            re.sub(r'".*"|\d+', "", error.removeprefix(str(location))),
        )
        self._counts[kind] += 1
        self._in_file[location.file] += 1
        if self._counts[kind] <= (most or _KEPT_OF_A_KIND):
            self._kinds.setdefault(kind, []).append(error)

    def errors(self, of_a_kind: int = _KEPT_OF_A_KIND) -> Iterator[str]:
        """A line for each error, up to a limit for each kind, and a count of the rest."""
        for kind, errors in self._kinds.items():
            yield from (shown := errors[:of_a_kind])
            if more := self._counts[kind] - len(shown):
                yield f"  and {more:,} more like it"

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Let a block run to its end, and then raise one InputError for all its errors."""
        before = len(self)
        try:
            with self.skipped.saving() if self.skipped else nullcontext():
                yield
        except InputError as error:
            if not isinstance(error, _GatheredError):
                for line in str(error).splitlines():
                    self._keep(CellLocation(line), line)
        if len(self) > before:
            raise _GatheredError(self._summary()) from None

    @contextmanager
    def skipping_to(self, sink: SkippedRowSink | None) -> Iterator[None]:
        """Send a block's bad rows to another sink. With None, they are errors."""
        skipped, self.skipped = self.skipped, sink
        try:
            yield
        finally:
            self.skipped = skipped

    def _summary(self) -> str:
        lines = list(self.errors(of_a_kind=3))
        if len(lines) > _IN_AN_ERROR:
            lines[_IN_AN_ERROR:] = [f"{len(self):,} errors in all. `fabstaff check` lists them."]
        return "\n".join(lines)
