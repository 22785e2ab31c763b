"""The command `example`."""

from pathlib import Path
from signal import SIGTERM
from typing import Annotated

import typer

from fabstaff.atomic import new_files
from fabstaff.errors import InputError
from fabstaff_cli.example import foundry, paper
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.terminal import say


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
    from_paper: Annotated[
        bool,
        typer.Option(
            "--paper", help="Write the small worked example of Wu and Fu's paper instead."
        ),
    ] = False,
) -> None:
    """Write an example fab folder, to try things on or to adapt.

    It is the foundry of `fabstaff demo`, with 40 operators and twelve weeks of moves.
    """
    try:
        if folder.exists() and any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Name a new folder.")
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    with unwinding_on(SIGTERM), new_files(folder) as unfinished:
        (paper.write if from_paper else foundry.write)(unfinished)
    say(f"Wrote {folder}. Try `fabstaff plan {folder}`.")
