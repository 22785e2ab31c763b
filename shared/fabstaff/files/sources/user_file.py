"""A file of any format, with its name for messages and the limits that it must keep."""

from dataclasses import dataclass, field
from pathlib import Path

from fabstaff.errors import InputError
from fabstaff.files import limits

GZIP, ZIP, OFFICE, PARQUET = b"\x1f\x8b", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"


@dataclass
class UserFile:
    """A file that the user gave. Each check raises InputError."""

    path: Path
    most_bytes: int = limits.TABLE_BYTES
    label: str = field(default="", kw_only=True)
    """What to call the file, if its own name is not enough."""

    @property
    def name(self) -> str:
        return self.label or self.path.name

    @property
    def damaged_workbook(self) -> str:
        return f"{self.name} is a damaged workbook. Save it again as .xlsx."

    def signature(self) -> bytes:
        """The first four bytes, which show the format."""
        try:
            if self.path.exists() and not self.path.is_file():
                raise InputError(f"{self.path} is not a file")
            with self.path.open("rb") as file:
                return file.read(4)
        except OSError as error:
            raise InputError(f"cannot read {self.path}: {error.strerror}") from None

    def last_bytes(self) -> bytes:
        """The last four bytes."""
        with self.path.open("rb") as file:
            file.seek(max(self.path.stat().st_size - 4, 0))
            return file.read()

    def check_size(self, unpacked: int, most: int | None = None) -> None:
        try:
            limits.check_size(unpacked, self.path.stat().st_size, most or self.most_bytes)
        except ValueError as error:
            raise InputError(f"{self.name} {error}") from None

    def check_sheets(self, count: int) -> None:
        if count > limits.SHEETS:
            raise InputError(f"{self.name} has too many sheets: the limit is {limits.SHEETS:,}")

    def check_empty_cells(self, count: int) -> None:
        if count > limits.EMPTY_CELLS:
            raise InputError(
                f"{self.name} is too large: the limit is {limits.EMPTY_CELLS:,} empty cells. "
                "Delete the columns to the right of the table."
            )
