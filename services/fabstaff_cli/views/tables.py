"""The parts that all views are made of: tables, headings, legends and warnings."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Protocol

from rich import box
from rich.console import RenderableType
from rich.table import Column, Table
from rich.text import Text


def warnings_view(warnings: list[str]) -> Iterator[RenderableType]:
    for warning in warnings:
        yield Text(f"Warning: {warning}", style="yellow")


class _Named(Protocol):
    @property
    def operator(self) -> str: ...
    @property
    def name(self) -> str | None: ...


def who(person: _Named) -> str:
    """An operator's id, followed by their name if they have one."""
    return f"{person.operator} {person.name or ''}".strip()


def legend(*lines: str) -> Text:
    """Lines under a table that say what its columns mean."""
    return Text("\n".join(lines), style="dim")


def days_in_words(days: int) -> str:
    return f"{days} day{'s' * (days != 1)}"


def heading(text: str) -> Text:
    return Text(text, style="bold")


def table(headers: list[str], rows: Iterable[Sequence[str]], ruled: bool = False) -> Table:
    """A table of plain text, without any column that is empty in every row.

    A header that starts with ">" aligns its column to the right. A `ruled` table is a grid, with
    lines between its cells, and keeps an empty column since that is a day on which nobody works.
    """
    rows = list(rows)
    filled = [index for index in range(len(headers)) if ruled or any(row[index] for row in rows)]
    columns = [
        Column(
            Text(header.removeprefix(">")),
            justify="right" if header.startswith(">") else "left",
            overflow="fold",
        )
        for header in (headers[index] for index in filled)
    ]
    if ruled:
        result = Table(*columns, box=box.SQUARE, show_lines=True, padding=0)
    else:
        result = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for row in rows:
        result.add_row(*(Text(row[index]) for index in filled))
    return result
