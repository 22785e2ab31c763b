"""The commands that get a user's own files ready."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer
from rich.console import RenderableType

from fabstaff.errors import InputError
from fabstaff.files.settings import TableSettings
from fabstaff_cli.commands.offline import SkipBadRows
from fabstaff_cli.settings import Folder
from fabstaff_cli.views.tables import heading
from fabstaff_cli.views.terminal import progress, say


def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder without a fab.toml.")],
    log: Annotated[
        Path | None, typer.Option("--from", metavar="LOG", help="A move log: CSV or .xlsx.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=HEADER", help="Where a column is, if it is not recognised."),
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="DMY|MDY|YMD", help="If the dates leave it open.")
    ] = None,
    encoding: Annotated[str | None, typer.Option(help="If the log is not Unicode.")] = None,
    sheet: Annotated[str | None, typer.Option(help="If several could be the log.")] = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Draft a fab folder from a move log, or write a small template."""
    from fabstaff.scaffold.draft import draft_from_log, write_template  # loads numpy

    options = {"date_order": date_order, "encoding": encoding, "sheet": sheet}
    given = TableSettings.model_validate(options | {"columns": dict(map(_pair, column or []))})
    if log:
        with progress("Reading moves") as tell:
            draft = draft_from_log(folder, log, given, skip_bad_rows=skip_bad_rows, progress=tell)
    elif given != TableSettings() or skip_bad_rows:
        raise InputError("these options say how to read a log. Name it with --from.")
    else:
        draft = write_template(folder)
    say(
        f"Wrote {', '.join(draft.files)} in {folder}.",
        *draft.skipped,
        *_points("Guessed, for you to check", draft.guesses),
        *_points("Still to set", draft.to_set),
        "",
        f"Next: edit {folder / 'fab.toml'}, then `fabstaff check` and `fabstaff plan` the folder.",
    )


def _pair(option: str) -> tuple[str, str]:
    name, equals, header = option.partition("=")
    if not equals:
        raise InputError(f'write "{option}" as NAME=HEADER, such as time="Track Out"')
    return name.strip(), header


def _points(title: str, points: list[str]) -> Iterator[RenderableType]:
    if points:
        yield ""
        yield heading(title)
        yield from (f"- {point}" for point in points)


def check(folder: Folder) -> None:
    """Report every problem in a fab folder. The status is 1 if any is an error."""
    from fabstaff.files.check import check_folder  # loads numpy

    with progress("Checking") as tell:
        findings = check_folder(folder, tell)
    problems = findings.problems
    say(*findings.contents)
    say(*(f"Warning: {warning}" for warning in problems.warnings), style="yellow")
    say(*problems.errors(), style="red")
    say(f"Errors: {len(problems):,}. Warnings: {len(problems.warnings):,}.")
    if len(problems):
        raise typer.Exit(1)
