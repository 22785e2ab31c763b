"""The commands that watch over a running fab, and keep copies of it."""

from collections.abc import Iterator
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer
from rich.console import RenderableType
from rich.text import Text

from fabstaff.streams.admin import archive, webhook_cursors
from fabstaff.streams.admin import backup as backups
from fabstaff.streams.admin.status import Reader, Status, read_status
from fabstaff_cli.runtime.connect import connect, connect_to_fab
from fabstaff_cli.runtime.processes import STREAM_SERVICES
from fabstaff_cli.settings import FabName, RedisUrl, Settings
from fabstaff_cli.views.tables import heading, table, warnings_view
from fabstaff_cli.views.terminal import present, progress, say

webhook = typer.Typer(name="webhook", help="Look after the webhooks.", no_args_is_help=True)


def status(
    as_json: Annotated[bool, typer.Option("--json", help="Print the status as JSON.")] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Fail on a warning too.")] = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Show how a fab is doing. Exit with 1 if its plans are not being kept current."""
    with connect_to_fab(redis_url, fab) as client:
        found = read_status(client, STREAM_SERVICES)
    present(found, _status_view(found), as_json)
    if found.problems or (strict and found.warnings):
        raise typer.Exit(1)


def _status_view(status: Status) -> Iterator[RenderableType]:
    def lag(reader: Reader) -> list[str]:
        return [f"{reader.lag_entries:,}", _span(reader.lag_seconds) if reader.lag_entries else ""]

    def ago(seconds: float | None) -> str:
        return "none" if seconds is None else f"{_span(seconds)} ago"

    yield heading(f'"{status.fab}" is {"healthy" if status.healthy else "NOT healthy"}')
    services = [[s.name, s.holder or "not running", *lag(s)] for s in status.services]
    subscribers = [[reader.name, "", *lag(reader)] for reader in status.subscribers]
    yield table(["Reader", "Working copy", ">Events behind", ">Oldest"], services + subscribers)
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


def backup(
    file: Annotated[Path, typer.Argument(help="A new file, such as foundry-monday.jsonl.gz.")],
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Export a fab's whole state as it is at this instant. The services go on working."""
    with connect_to_fab(redis_url, fab) as client, progress("Backing up", measured=False):
        now = datetime.now(UTC)
        header = archive.Header(fabstaff_backup=archive.FORMAT, fab=client.fab, taken=now)
        archive.write_archive(file, header, backups.back_up(client, list(STREAM_SERVICES)))
    say(f'Wrote "{header.fab}" to {file} ({file.stat().st_size / 1e6:,.1f} MB).')


def restore(
    file: Annotated[Path, typer.Argument(help="From `fabstaff backup`.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Drop what the server has for this fab.")
    ] = False,
    redis_url: RedisUrl = None,
) -> None:
    """Put a fab back as a backup has it. Running services and subscribers follow."""
    header, records = archive.read_archive(file)
    server = Settings.overridden_by(redis_url=redis_url).server
    with connect(server, header.fab) as client, progress("Restoring", measured=False):
        kept = backups.restore(client, list(STREAM_SERVICES), records, replace)
    say(f'Restored "{header.fab}" as it was at {header.taken:%Y-%m-%d %H:%M} UTC, in a new epoch.')
    if kept:
        say(f"{kept:,} event(s) that this server had received are queued after it.")
    say("Have MES and HR send again what they sent since the backup. Repeats are harmless.")


@webhook.command()
def reset(name: str, fab: FabName = None, redis_url: RedisUrl = None) -> None:
    """Forget how far a webhook has got. If it is still set up, it gets the current plan anew."""
    with connect_to_fab(redis_url, fab) as client:
        webhook_cursors.reset(client, name)
    say(f'The webhook "{name}" is reset.')
