"""The command `watch`."""

from collections.abc import Iterator
from itertools import chain
from typing import Annotated

import typer

from fabstaff.events.envelope import Event
from fabstaff.streams.catalog import DIFFS, SHEETS
from fabstaff.streams.snapshot import Snapshot
from fabstaff_cli.options import (
    AsJson,
    FabName,
    RedisUrl,
)
from fabstaff_cli.runtime.connect import connect_to_fab
from fabstaff_cli.views.plan import diff_view
from fabstaff_cli.views.sheet import sheet_diff_view
from fabstaff_cli.views.terminal import present


def watch(
    from_start: Annotated[
        bool, typer.Option("--from-start", help="First print the past diffs that are still kept.")
    ] = False,
    sheet: Annotated[
        bool, typer.Option("--sheet", help="Print the shift sheet's diffs, not the plan's.")
    ] = False,
    as_json: AsJson = False,
    fab: FabName = None,
    redis_url: RedisUrl = None,
) -> None:
    """Print each diff as it is published, until Ctrl-C."""
    with connect_to_fab(redis_url, fab) as client:
        start = Snapshot() if from_start else client.current()
        typer.echo(f'Watching the diffs of "{client.fab}". Ctrl-C stops.', err=True)
        epoch, version = start.epoch, start.diffs_version
        diffs: Iterator[Event] = client.follow(DIFFS, start.diffs_position.encode())
        if sheet:
            diffs = client.follow(SHEETS, start.sheets_position.encode())
            version = start.sheets_version
        for diff in diffs:
            if epoch and diff.epoch != epoch:
                typer.echo("A new epoch begins here. See `fabstaff status`.", err=True)
            elif diff.data.previous_version != version:
                typer.echo("The diffs before this one are no longer kept.", err=True)
            epoch, version = diff.epoch or "", diff.data.version
            view = sheet_diff_view(diff.data) if sheet else diff_view(diff.data)
            present(diff.data, chain(view, [""]), as_json)
