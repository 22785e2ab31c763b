"""The command `init`."""

from collections.abc import Iterator
from pathlib import Path
from signal import SIGTERM
from typing import Annotated

import typer
from rich.console import RenderableType

from fabstaff.errors import InputError
from fabstaff.files.settings import TableSettings
from fabstaff_cli.options import (
    SkipBadRows,
)
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.tables import heading
from fabstaff_cli.views.terminal import progress, say


def init(
    folder: Annotated[
        Path,
        typer.Argument(metavar="DIR", help="The folder to write to. It must not have a fab.toml."),
    ],
    log: Annotated[
        Path | None,
        typer.Option(
            "--from",
            metavar="LOG",
            help="A move log from the MES, as CSV or .xlsx. Without it, a template is written.",
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=HEADER",
            help="The log's header for a column that is not recognised, such as "
            'time="Track Out". May be repeated.',
        ),
    ] = None,
    date_order: Annotated[
        str | None,
        typer.Option(
            metavar="DMY|MDY|YMD",
            help="The order of day, month and year, if the log's dates do not show it.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The log's encoding if it is not Unicode, such as big5."),
    ] = None,
    sheet: Annotated[
        str | None,
        typer.Option(
            metavar="NAME", help="The workbook's sheet to read, if several could be the log."
        ),
    ] = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Draft a fab folder from a move log, or write a small template."""
    from fabstaff.scaffold.draft import draft_from_log, write_template  # loads numpy

    options: dict[str, object] = {
        "date_order": date_order,
        "encoding": encoding,
        "sheet": sheet or [],
    }
    given = TableSettings.model_validate(options | {"columns": dict(map(_pair, column or []))})
    if log:
        with unwinding_on(SIGTERM), progress("Reading moves") as tell:
            draft = draft_from_log(folder, log, given, skip_bad_rows=skip_bad_rows, progress=tell)
    elif given != TableSettings() or skip_bad_rows:
        raise InputError("these options say how to read a log. Name it with --from.")
    else:
        with unwinding_on(SIGTERM):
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
