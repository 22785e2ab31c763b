"""The help page of a command.

Commands and parameters are typed `Any`, as their classes are private in some releases of Typer.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from rich.console import RenderableType
from rich.padding import Padding
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

Sections = dict[str, dict[str, str]]
"""Under each title, the summaries of some commands by name."""


def usage_of(parameters: Iterable[Any]) -> Iterator[str]:
    """The arguments as a usage line shows them: `DIR`, `[DIR]` if optional, `ID...` if several."""
    for argument in filter(_is_argument, parameters):
        name = argument.metavar + "..." * (argument.nargs != 1)
        yield name if argument.required else f"[{name}]"


def help_view(command: Any, context: Any, sections: Sections) -> Iterator[RenderableType]:
    """A command's usage line, description, arguments, options and subcommands."""
    usage = " ".join(["Usage:", context.command_path, *command.collect_usage_pieces(context)])
    yield Padding(Text(usage, style="bold"), 1)
    for paragraph in command.help.split("\n\n"):
        yield Padding(Text(" ".join(paragraph.split())), (0, 1, 1, 1))
    parameters = command.get_params(context)
    panels = {
        "Arguments": {each.metavar: _explained(each) for each in parameters if _is_argument(each)},
        "Options": {
            _spelt(each): _explained(each) for each in parameters if not _is_argument(each)
        },
        **sections,
    }
    width = max(len(name) for rows in panels.values() for name in rows)
    for title, rows in panels.items():
        if rows:
            grid = Table.grid(padding=(0, 2))
            grid.add_column(style="bold cyan", min_width=width, no_wrap=True)
            grid.add_column(overflow="fold")
            for row in rows.items():
                grid.add_row(*map(Text, row))
            yield Panel(grid, title=title, title_align="left", border_style="dim")


def _is_argument(parameter: Any) -> bool:
    return bool(parameter.param_type_name == "argument")


def _spelt(option: Any) -> str:
    names = ", ".join(sorted(option.opts, key=len))
    return f"{names} {option.metavar}" if option.metavar else names


def _explained(parameter: Any) -> str:
    has_default = parameter.default is not None and parameter.default is not False
    return f"{parameter.help} Default: {parameter.default}." if has_default else str(parameter.help)
