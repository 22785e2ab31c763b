"""The command `example`."""

from pathlib import Path
from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff_cli.example import foundry
from fabstaff_cli.views.terminal import say


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Write an example fab folder, to try things on or to adapt."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Name a new folder.")
        foundry.write(folder)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    say(f"Wrote {folder}. Try `fabstaff plan {folder}`.")
