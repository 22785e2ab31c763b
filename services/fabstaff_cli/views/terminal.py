"""Printing results to stdout and progress to stderr. Users' text is never read as markup."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from time import monotonic

from pydantic import BaseModel
from rich.console import Console, RenderableType

_PIPE_WIDTH = 100
_SECONDS_BETWEEN_LINES = 3


def say(*parts: RenderableType, style: str | None = None) -> None:
    width = None if sys.stdout.isatty() else _PIPE_WIDTH
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    for part in parts:
        console.print(part, style=style, soft_wrap=isinstance(part, str))


def present(data: BaseModel, view: Iterable[RenderableType], as_json: bool) -> None:
    """Print a result, for a program or for a person."""
    if as_json:
        sys.stdout.buffer.write(data.model_dump_json().encode() + b"\n")
        sys.stdout.flush()
    else:
        say(*view)


@contextmanager
def progress(what: str, measured: bool = True) -> Iterator[Callable[[float], None]]:
    """A function to tell the share done: a bar on a terminal, an occasional line in a log."""
    if sys.stderr.isatty():
        from rich.progress import Progress

        with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task(what, total=1 if measured else None)
            yield lambda share: bar.update(task, completed=share)
        return

    last_line = monotonic()

    def tell(share: float) -> None:
        nonlocal last_line
        if monotonic() - last_line > _SECONDS_BETWEEN_LINES:
            last_line = monotonic()
            print(f"{what}: {share:.0%}" if measured else what, file=sys.stderr)

    yield tell


def declines(question: str) -> bool:
    """Whether the user says no to a question. It is not asked unless someone can answer."""
    if not _can_ask():
        return False
    # Not typer.confirm, which turns Ctrl-C into status 1.
    print(f"{question} [y/N] ", end="", flush=True)
    return sys.stdin.readline().strip().lower() not in ("y", "yes")


def _can_ask() -> bool:
    return all(stream and stream.isatty() for stream in (sys.stdin, sys.stdout))
