"""A fab's status as a table and sentences."""

from collections.abc import Iterator

from rich.console import RenderableType
from rich.text import Text

from fabstaff.streams.admin.status import Reader, Status
from fabstaff_cli.views.tables import heading, table, warnings_view


def status_view(status: Status) -> Iterator[RenderableType]:
    def lag(reader: Reader) -> list[str]:
        return [f"{reader.lag_entries:,}", _span(reader.lag_seconds) if reader.lag_entries else ""]

    def ago(seconds: float | None) -> str:
        return "none" if seconds is None else f"{_span(seconds)} ago"

    yield heading(f'"{status.fab}" is {"healthy" if status.healthy else "NOT healthy"}')
    services = [[s.name, s.holder or "not running", *lag(s)] for s in status.services]
    subscribers = [[reader.name, "", *lag(reader)] for reader in status.subscribers]
    yield table(["Reader", "Active replica", ">Events behind", ">Oldest"], services + subscribers)
    made_for = f", for {status.forecast_start}" if status.forecast_start else ""
    yield f"Last move received: {ago(status.last_move_seconds)}"
    yield f"Last forecast: {ago(status.last_forecast_seconds)}{made_for}"
    yield f"Plan: {status.plan_version or 'none'}, in epoch {status.epoch or 'none'}"
    yield f"Dead letters: {status.dead_letters:,}"
    for problem in status.problems:
        yield Text(f"Problem: {problem}", style="red")
    yield from warnings_view(status.warnings)


def _span(seconds: float) -> str:
    for unit, length in ("days", 86_400), ("hours", 3600), ("min", 60):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{seconds:.0f} s"
