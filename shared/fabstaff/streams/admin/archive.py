"""The backup file: gzipped lines of JSON. Unlike a dump, it suits any Redis or Valkey."""

import gzip
import zlib
from collections.abc import Iterable, Iterator
from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError

from fabstaff.atomic import new_file
from fabstaff.errors import InputError

FORMAT = 1


class _Line(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")


class Header(_Line):
    """The first line of a backup."""

    fabstaff_backup: int
    """The format of the file."""
    fab: str
    taken: datetime


class HashField(_Line):
    """One field of a Redis hash."""

    kind: Literal["field"] = "field"
    key: str
    """The Redis key without the fab's prefix, as in every record."""
    name: str
    value: bytes


class StreamEntry(_Line):
    """One entry of a stream."""

    kind: Literal["entry"] = "entry"
    key: str
    id: str
    fields: list[tuple[bytes, bytes]]


class Group(_Line):
    """A consumer group of a stream."""

    kind: Literal["group"] = "group"
    key: str
    name: bytes
    position: str
    """The entry up to which the group has acked everything."""


Record = HashField | StreamEntry | Group
_RECORD: TypeAdapter[Record] = TypeAdapter(Annotated[Record, Field(discriminator="kind")])


def write_archive(path: Path, header: Header, records: Iterable[Record]) -> None:
    """Write a new backup file, which only its owner can read."""
    with new_file(path) as temporary:
        temporary.touch(mode=0o600)
        with gzip.open(temporary, "wb", compresslevel=1) as file:
            file.write(header.model_dump_json().encode() + b"\n")
            file.writelines(_RECORD.dump_json(record) + b"\n" for record in records)


def read_archive(path: Path) -> tuple[Header, Iterator[Record]]:
    """A backup's header and records.

    Gzip's checksum comes last, so the records are known to be sound only once all have been read.
    """
    lines = _lines(path)
    try:
        header = Header.model_validate_json(next(lines, b""))
    except ValidationError:
        raise InputError(f"{path} is not a file from `fabstaff backup`") from None
    if header.fabstaff_backup > FORMAT:
        raise InputError(f"{path} is from a later release. Upgrade fabstaff.")

    def records() -> Iterator[Record]:
        for number, line in enumerate(lines, start=2):
            try:
                yield _RECORD.validate_json(line)
            except ValidationError:
                raise InputError(f"{path} is damaged at line {number}") from None

    return header, records()


def _lines(path: Path) -> Iterator[bytes]:
    try:
        with gzip.open(path) as file:
            yield from file
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise InputError(f"{path} is cut off, damaged, or not from `fabstaff backup`") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
