"""The two formats of an export, which the suffix of its file chooses between."""

from collections.abc import Callable
from pathlib import Path

from fabstaff.atomic import new_file, refuse_existing
from fabstaff.errors import InputError

SUFFIXES = ".xlsx", ".csv"


def checked_suffix(out: Path) -> str:
    """The suffix of a file to export to, in lower case. Raises InputError if it cannot be made."""
    if (suffix := out.suffix.lower()) not in SUFFIXES:
        raise InputError(f"{out} must end in .xlsx or .csv")
    refuse_existing([out])
    if not out.parent.is_dir():
        raise InputError(f"cannot write {out}: there is no folder {out.parent}")
    return suffix


def export(out: Path, content_for: Callable[[str], bytes]) -> list[Path]:
    """Write a new file whole, with the content for its suffix, and return its path."""
    content = content_for(checked_suffix(out))
    with new_file(out) as unfinished:
        unfinished.write_bytes(content)
    return [out]
