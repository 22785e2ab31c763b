"""Writing the files of an example folder."""

import csv
from collections.abc import Iterable, Sequence
from importlib.resources import files
from pathlib import Path


def write_settings(folder: Path, example: str) -> None:
    """Copy an example's settings, which are packaged beside this module, to fab.toml."""
    settings = files("fabstaff_cli.example").joinpath(f"{example}.toml").read_bytes()
    (folder / "fab.toml").write_bytes(settings)


def write_table(path: Path, header: str, rows: Iterable[Sequence[object]]) -> None:
    """Write a CSV file. `header` has the column names, with commas between them."""
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows([header.split(","), *rows])
