"""A Parquet file as a grid, with the names of its columns as the first row."""

from collections.abc import Iterator
from contextlib import contextmanager
from decimal import Decimal
from itertools import chain, islice, takewhile
from typing import Any
from urllib.parse import unquote

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from fabstaff.errors import InputError
from fabstaff.files import limits
from fabstaff.files.cells.numbers import Numeric
from fabstaff.files.sources.sheet import Sheet, number_text, reporting_damage
from fabstaff.files.sources.text import Progress
from fabstaff.files.sources.user_file import UserFile

_BYTES_AT_ONCE = 2_000_000
_CELL_BYTES = 60  # of a string in Python, besides its text
_NO_VALUE = "__HIVE_DEFAULT_PARTITION__"
_BUFFER = 64 * 1024


class ParquetSheet(Sheet):
    """The one table of a Parquet file. Creating it raises InputError if it is too large."""

    def __init__(self, file: UserFile) -> None:
        super().__init__(file.name)
        self._file = file
        with self._opened() as parquet:
            footer = parquet.metadata
            groups = map(footer.row_group, range(footer.num_row_groups))
            # A run of equal values takes a few bytes even unpacked, so the cells count too.
            self.size: int = max(
                sum(group.total_byte_size for group in groups), footer.num_rows * footer.num_columns
            )
        file.check_size(self.size)
        if footer.num_columns > limits.COLUMNS:
            raise InputError(f"{file.name} is too wide: the limit is {limits.COLUMNS:,} columns")

    def rows_after(self, count: int, progress: Progress | None = None) -> Iterator[list[str]]:
        return islice(chain.from_iterable(self._batches(progress)), count, None)

    def _batches(self, progress: Progress | None) -> Iterator[Iterator[list[str]]]:
        with self._opened() as parquet:
            footer, rows, size = parquet.metadata, 0, 0
            names = parquet.schema_arrow.names
            partition = {key: text for key, text in self._partition().items() if key not in names}
            yield iter([[*names, *partition]])
            for group in range(footer.num_row_groups):
                at_once = self._rows_at_once(footer, group)
                for batch in parquet.iter_batches(at_once, [group], use_threads=False):
                    columns = list(map(_decoded, batch.columns))
                    rows, size = rows + len(batch), size + sum(each.nbytes for each in columns)
                    self._file.check_size(size)
                    if progress:
                        progress(rows / footer.num_rows)
                    constants = ([text] * len(batch) for text in partition.values())
                    yield map(list, zip(*map(_texts, columns), *constants, strict=True))

    def _partition(self) -> dict[str, str]:
        """The columns that Spark and pandas keep in the names of folders, as in `product=logic`."""
        folders = takewhile(lambda folder: "=" in folder.name, self._file.path.parents)
        pairs = (folder.name.split("=", 1) for folder in folders)
        return {key: "" if text == _NO_VALUE else unquote(text) for key, text in pairs}

    def _rows_at_once(self, footer: Any, group: int) -> int:
        """The rows of a batch. A long text is stored only once, but unpacked for each row."""
        chunks = map(footer.row_group(group).column, range(footer.num_columns))
        coded = [chunk.path_in_schema for chunk in chunks if chunk.has_dictionary_page]
        with self._opened(metadata=footer, read_dictionary=coded) as parquet:
            first = next(parquet.iter_batches(1, [group], coded, use_threads=False), None)
        longest = sum(
            pc.max(pc.binary_length(column.dictionary)).as_py() or 0
            for column in (first.columns if first else ())
            if pa.types.is_dictionary(column.type)
        )
        return max(1, _BYTES_AT_ONCE // int(1 + longest + _CELL_BYTES * footer.num_columns))

    @contextmanager
    def _opened(self, **options: Any) -> Iterator[Any]:
        damaged = f"{self.name} is a damaged, cut-off or encrypted Parquet file. Export it again."
        with reporting_damage(damaged), self._file.path.open("rb") as content:
            yield pq.ParquetFile(
                content,
                buffer_size=_BUFFER,
                pre_buffer=False,
                coerce_int96_timestamp_unit="ms",  # in nanoseconds, 9999-12-31 would overflow
                page_checksum_verification=True,
                **options,
            )


def _decoded(column: Any) -> Any:
    return column.dictionary_decode() if pa.types.is_dictionary(column.type) else column


def _texts(column: Any) -> list[str]:
    kind = column.type
    if pa.types.is_timestamp(kind):
        return _moments(column)
    if pa.types.is_floating(kind):  # by way of text, or 0.1 in 32 bits would be 0.10000000149
        return [text and number_text(float(text)) for text in _plain(column)]
    if pa.types.is_decimal(kind):
        return [_cell(value) for value in column.to_pylist()]
    try:
        return _plain(column)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):  # lists, records and raw bytes
        return [_cell(value) for value in column.to_pylist()]


def _plain(column: Any) -> list[str]:
    texts: list[str] = column.cast(pa.string()).to_pylist()
    return [text or "" for text in texts] if column.null_count else texts


def _moments(column: Any) -> list[str]:
    """Times as text, with the offset of their zone if any. pandas keeps dates as midnights."""
    zone = column.type.tz
    moments = column.cast(pa.timestamp("ms", zone), safe=False)
    if zone is None and (days := moments.cast(pa.date32())).cast(moments.type).equals(moments):
        return _plain(days)
    return _plain(moments)


def _cell(value: object) -> str:
    match value:
        case None:
            return ""
        case bytes():
            return value.decode(errors="replace")
        case list():
            return "|".join(map(_cell, value))
        case Decimal():
            return Numeric(int(value) if value == int(value) else f"{value:f}".rstrip("0"))
    return str(value)
