"""The command `load`."""

from functools import partial
from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.events.envelope import Event
from fabstaff.fab.settings import FabSettings
from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import SHEETS
from fabstaff.streams.client.fab_client import FabClient
from fabstaff_cli.live.undone import undone_by
from fabstaff_cli.options import Folder, RedisUrl, SkipBadRows
from fabstaff_cli.runtime.connect import connect
from fabstaff_cli.runtime.loading import LOAD_SECONDS, load_folder
from fabstaff_cli.runtime.sending import report_sheet
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.files import report_skipped
from fabstaff_cli.views.loading import loaded_view
from fabstaff_cli.views.terminal import declines, say
from fabstaff_cli.views.undone import undone_view


def load(
    folder: Folder,
    redis_url: RedisUrl = None,
    timeout: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for the plan.")
    ] = LOAD_SECONDS,
    skip_bad_rows: SkipBadRows = False,
    yes: Annotated[
        bool, typer.Option("--yes", "-y", help="Do not ask before undoing live changes.")
    ] = False,
) -> None:
    """Replace the live settings, roster and mix with those of a fab folder.

    Its demand and model replace the live ones too, and its moves are added. A table that the
    folder lacks is left as it is. The command returns when the new plan is out, and prints the
    calls, gaps and warnings that it brings to the shift sheet.

    This undoes live changes that the folder does not have: someone who has left comes back, and so
    does the old mix. Such changes are listed first. On a terminal you are asked whether to go on.
    In a scheduled job, or if the output is piped or redirected, the load goes on.
    """
    files = FabFolder(folder, skip_bad_rows=skip_bad_rows)
    with connect(Settings.overridden_by(redis_url=redis_url).server, files.fab.name) as client:
        sheets_position = client.end_of(SHEETS)
        loaded = load_folder(
            client, files, timeout, partial(_review, client, files.fab, ask=not yes)
        )
        say(*loaded_view(client.fab, loaded))
        if loaded.plan:
            report_sheet(client, loaded.plan, sheets_position)
    report_skipped(files)
    if loaded.plan and loaded.plan.held_roster and files.roster():
        raise FabstaffError("the folder's roster is held, and not in force. The rest is loaded.")


def _review(client: FabClient, fab: FabSettings, events: list[Event], ask: bool) -> None:
    """List the live changes that these events undo, and stop the load unless the user agrees."""
    if undone := undone_by(client, fab, events):
        say(*undone_view(undone))
        if ask and declines("Load the folder anyway?"):
            raise FabstaffError(
                "nothing was loaded. To keep these changes, put them in the folder."
            )
