"""Where the commands are wired together, and where errors become messages."""

import sys
from collections.abc import Callable
from importlib.metadata import version
from io import TextIOWrapper
from typing import Annotated

import typer
from pydantic import ValidationError

from fabstaff.errors import FabstaffError, explain
from fabstaff_cli.commands import (
    absence,
    admin,
    dead_letters,
    demo,
    init,
    offline,
    roster,
    serve,
    show,
    simulate,
    studies,
    what_if,
)

app = typer.Typer(
    help="Operator staffing and assignment for wafer fabs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)


def _register(panel: str, *commands: Callable[..., None] | typer.Typer) -> None:
    for command in commands:
        if isinstance(command, typer.Typer):
            app.add_typer(command, rich_help_panel=panel)
        else:
            app.command(rich_help_panel=panel)(command)


_register("Try it", demo.demo, demo.example)
_register("Start from your own files", init.init, init.check)
_register("Without a server", offline.forecast, offline.plan)
_register(
    "Put it to the test", studies.backtest, simulate.simulate, studies.study, studies.interference
)
_register("Run the system", serve.up, serve.serve, serve.health, serve.asyncapi)
_register("With the system running", show.load, show.show, show.watch, roster.roster, roster.mix)
_register(
    "Run the floor",
    absence.absence,
    absence.decline,
    absence.training,
    what_if.what_if,
    what_if.advice,
)
_register(
    "Keep it running",
    admin.status,
    admin.backup,
    admin.restore,
    dead_letters.dead,
    admin.webhook,
)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"fabstaff {version('fabstaff')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    if isinstance(sys.stdout, TextIOWrapper):  # its encoding may lack a letter of someone's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="fabstaff")
    except FabstaffError as error:
        sys.exit(f"Error: {error}")
    except ValidationError as error:
        sys.exit(f"Error: {explain(error)}")
