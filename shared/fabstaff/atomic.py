"""Writing files so that they appear whole or not at all, and never replace another."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from fabstaff.errors import InputError

UNFINISHED = ".fabstaff-unfinished-"
"""The start of a temporary folder's name. Only a process that is killed outright leaves one."""


@contextmanager
def new_file(path: Path) -> Iterator[Path]:
    """A temporary path to write to. The file moves to `path` if the block ends without an error."""
    refuse_existing([path])
    with _writing(path), _staged_for(path.parent) as staging:
        yield staging / path.name


@contextmanager
def new_files(folder: Path) -> Iterator[Path]:
    """A temporary folder whose files move to `folder` if the block ends without an error.

    `folder` is created if it does not exist, and then appears at one stroke with all its files.
    """
    with _writing(folder):
        if folder.exists():
            with _staged_for(folder) as staging:
                yield staging
        else:
            folder.parent.mkdir(parents=True, exist_ok=True)
            with _staged_for(folder.parent) as staging:
                (staging / folder.name).mkdir()
                yield staging / folder.name


def refuse_existing(paths: Iterable[Path]) -> None:
    """Raise InputError if any of these paths is taken."""
    for path in paths:
        with _writing(path):
            if path.exists():
                raise InputError(f"{path} exists already. Name a new file.")


@contextmanager
def _staged_for(folder: Path) -> Iterator[Path]:
    # Inside the target folder, because a rename is atomic only within one file system.
    with TemporaryDirectory(prefix=UNFINISHED, dir=folder) as name:
        yield (staging := Path(name))
        for path in staging.rglob("*"):
            _flush_to_disk(path)
        targets = {path: folder / path.name for path in staging.iterdir()}
        refuse_existing(targets.values())
        try:
            for path, target in targets.items():
                path.rename(target)
        except BaseException:  # Ctrl-C too must not leave some of the files without the others
            for path, target in targets.items():
                if not path.exists():
                    target.rename(path)
            raise


def _flush_to_disk(path: Path) -> None:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot write {path}: {error.strerror}") from None
