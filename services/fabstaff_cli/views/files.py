"""Notes on stderr about the files that a command wrote."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from fabstaff.files.folder import FabFolder


def report_skipped(files: "FabFolder") -> None:
    """Say which bad rows were left out, and where they were saved."""
    for line in files.skipped.report():
        typer.echo(line, err=True)


def report_written(paths: list[Path]) -> None:
    """Name the files that an export wrote."""
    typer.echo(f"Wrote {', '.join(map(str, paths))}.", err=True)
