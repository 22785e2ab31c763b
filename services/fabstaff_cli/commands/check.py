"""The command `check`."""

import typer

from fabstaff_cli.options import Folder
from fabstaff_cli.views.terminal import progress, say


def check(folder: Folder) -> None:
    """Report every problem in a fab folder, and what was understood.

    The exit status is 1 if any of them is an error, and 0 if there are only warnings.
    """
    from fabstaff.files.check import check_folder  # loads numpy

    with progress("Checking") as tell:
        findings = check_folder(folder, tell)
    diagnostics = findings.diagnostics
    say(*(f"Note: {note}" for note in diagnostics.notes))
    say(*(f"Warning: {warning}" for warning in diagnostics.warnings), style="yellow")
    say(*diagnostics.errors(), style="red")
    say(*findings.contents)
    say(f"Errors: {len(diagnostics):,}. Warnings: {len(diagnostics.warnings):,}.")
    if len(diagnostics):
        raise typer.Exit(1)
