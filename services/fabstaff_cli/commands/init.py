"""The command `init`."""

import tomllib
from collections.abc import Iterator
from pathlib import Path
from signal import SIGTERM
from typing import Annotated, Any

import typer
from rich.console import RenderableType

from fabstaff.errors import InputError
from fabstaff.files.settings.moves import MoveSettings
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
    logs: Annotated[
        list[Path] | None,
        typer.Option(
            "--from",
            metavar="LOG",
            help="A move log from the MES. For a log in several files, repeat the option or give "
            "a pattern in quotes. Without it, a template is written.",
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
    lines: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="LINE",
            help="Any other setting of the log, written as in fab.toml, such as "
            """'where.Event = "TrackOut"'. May be repeated.""",
        ),
    ] = None,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Draft a fab folder from a move log, or write a small template."""
    from fabstaff.files.tables.file_patterns import expand
    from fabstaff.scaffold.draft import draft_from_log, write_template  # loads numpy

    columns = dict(map(_pair, column or []))
    options = {"date_order": date_order, "encoding": encoding, "sheet": sheet, "columns": columns}
    given = MoveSettings.model_validate(
        _settings_in(lines or []) | {name: value for name, value in options.items() if value}
    )
    if logs:
        logs = [path for pattern in logs for path in expand(str(pattern))]
        with unwinding_on(SIGTERM), progress("Reading moves") as tell:
            draft = draft_from_log(folder, logs, given, skip_bad_rows=skip_bad_rows, progress=tell)
    elif given != MoveSettings() or skip_bad_rows:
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


def _settings_in(lines: list[str]) -> dict[str, Any]:
    try:
        return tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"""--set: {error}. Write a line of TOML, such as --set 'where.Event = "TrackOut"'."""
        ) from None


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
