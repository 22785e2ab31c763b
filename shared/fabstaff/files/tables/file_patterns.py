"""The files that a name or a pattern stands for."""

import glob
import os
import re
from collections.abc import Callable, Iterable
from itertools import islice
from pathlib import Path

from fabstaff.errors import InputError, list_some
from fabstaff.files import limits
from fabstaff.files.diagnostics import quote

FIRST_ENDINGS = ".csv", ".tsv", ".txt", ".csv.gz", ".tsv.gz", ".txt.gz", ".xlsx", ".xlsm"
"""The endings that win over the others among files of one name."""
ENDINGS = *FIRST_ENDINGS, ".parquet", ".xls", ".html", ".htm", ".xml"
UNREAD_ENDINGS = ".xlsb", ".ods", ".zip", ".csv.zip", ".csv.txt", ".csv.csv", ".csv.xlsx"
UNSEEN = ".", "~$"
"""How the names of hidden files begin, and of the lock files of open workbooks."""

_BACKUP = re.compile(
    r"(?<![a-z])(old|bak|backups?|copy|orig|original|tmp|kopie|sicherung)(?![a-z])"
    r"|~$|副本|複製|复件|備份|备份|舊|旧|コピー|バックアップ|복사본|백업",
    re.IGNORECASE,
)
_OWN_OUTPUT = re.compile(r"(^|/)(skipped/|plan(-[a-z_-]+)?\.(csv|xlsx)$)")


def expand(
    pattern: str, folder: Path = Path(), note: Callable[[str], None] = lambda _: None
) -> list[Path]:
    """The file of this name, the tables in this folder, or else the files that match, in order.

    Backups and fabstaff's own outputs are left out, with a `note`, unless nothing else matches.
    Raises InputError if a pattern matches no file or too many.
    """
    path = folder / pattern
    if os.path.isdir(path):  # noqa: PTH112, as Path raises if a name is too long
        names = _matches(f"{glob.escape(pattern)}/**/*", folder)
        names = [name for name in names if name.lower().endswith(ENDINGS + UNREAD_ENDINGS)]
    elif os.path.lexists(path) or not glob.has_magic(pattern):
        names = []
    elif not (names := _matches(pattern, folder) or _matches(pattern.replace("[", "[[]"), folder)):
        raise InputError(f"no file in {folder} matches {quote(pattern)}")
    wanted = [name for name in names if not _is_spare(name, pattern)] or names
    if spare := in_natural_order({*names} - {*wanted}):
        note(f"left out {len(spare):,} backup(s) or output(s): {list_some([*map(quote, spare)])}.")
    return [folder / name for name in in_natural_order(wanted)] or [path]


def in_natural_order(names: Iterable[str]) -> list[str]:
    """Names sorted as people do it, with `part2` before `part10`."""
    return sorted(
        names, key=lambda name: (re.sub(r"\d+", lambda n: n[0].zfill(20), name.casefold()), name)
    )


def _matches(pattern: str, folder: Path) -> list[str]:
    in_any_case = re.sub(r"(?<=\.)[A-Za-z]+$", _either_case, pattern)
    found = map(Path, glob.iglob(in_any_case, root_dir=folder, recursive=True))  # noqa: PTH207
    files = (f for f in found if not f.name.startswith(UNSEEN) and not (folder / f).is_dir())
    if len(names := [file.as_posix() for file in islice(files, limits.FILES + 1)]) > limits.FILES:
        raise InputError(f"{quote(pattern)} matches too many files: the limit is {limits.FILES:,}")
    return names


def _either_case(ending: re.Match[str]) -> str:
    return "".join(f"[{letter.lower()}{letter.upper()}]" for letter in ending[0])


def _is_spare(name: str, pattern: str) -> bool:
    """Whether a file is a backup or an output, by a part of its name that was not asked for."""
    return any(
        len(kind.findall(name)) > len(kind.findall(pattern)) for kind in (_BACKUP, _OWN_OUTPUT)
    )
