"""The Typer application, which imports a command on first use and turns errors into messages."""

import sys
from io import TextIOWrapper
from pkgutil import resolve_name
from typing import Annotated, Any

import typer
from pydantic import ValidationError
from typer.core import TyperCommand, TyperGroup
from typer.main import get_command, get_group

from fabstaff.errors import FabstaffError, explain
from fabstaff_cli.command_table import COMMANDS, SECTIONS
from fabstaff_cli.views.help import Sections, help_view, usage_of
from fabstaff_cli.views.terminal import say


class _Command(TyperCommand):
    """A command with our help page. Typer's shows Python's types, such as `<bool>`."""

    def collect_usage_pieces(self, ctx: Any) -> list[str]:
        return ["[OPTIONS]", *usage_of(self.params)]

    def format_help(self, ctx: Any, formatter: Any) -> None:
        say(*help_view(self, ctx, {}))


class _Group(TyperGroup):
    """A group of commands with our help page."""

    def sections(self) -> Sections:
        summaries = {name: (c.help or "").partition("\n")[0] for name, c in self.commands.items()}
        return {"Commands": summaries}

    def format_help(self, ctx: Any, formatter: Any) -> None:
        say(*help_view(self, ctx, self.sections()))


class _LazyGroup(_Group):
    """The commands of the table, each imported only when it is asked for."""

    def __init__(self, **attributes: Any) -> None:
        super().__init__(**attributes)
        # Typer lists commands, and corrects a mistyped one, from the keys alone.
        self.commands = {name: _Command(name) for name in COMMANDS}

    def sections(self) -> Sections:
        return {
            title: {name: listing.summary for name, listing in listings.items()}
            for title, listings in SECTIONS.items()
        }

    def get_command(self, ctx: Any, cmd_name: str) -> Any:
        if not (listing := COMMANDS.get(cmd_name)):
            return None
        target = resolve_name(f"fabstaff_cli.commands.{listing.target}")
        holder = typer.Typer(
            name=cmd_name,
            cls=_Group,
            help=listing.summary,
            no_args_is_help=True,
            add_completion=False,
        )
        is_group = isinstance(target, dict)
        for name, function in (target if is_group else {cmd_name: target}).items():
            holder.command(name, cls=_Command)(function)
        return get_group(holder) if is_group else get_command(holder)


app = typer.Typer(
    cls=_LazyGroup,
    help="Operator staffing and assignment for wafer fabs.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"fabstaff {version('fabstaff')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def run() -> None:
    """Run the application. An error that a user can put right ends it with a message and 1."""
    if isinstance(sys.stdout, TextIOWrapper):  # its encoding may lack a letter of someone's name
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(prog_name="fabstaff")
    except FabstaffError as error:
        sys.exit(f"Error: {error}")
    except ValidationError as error:
        # An event's `data` is the command's own arguments.
        sys.exit(f"Error: {explain(error).removeprefix('data: ').removeprefix('data.')}")
