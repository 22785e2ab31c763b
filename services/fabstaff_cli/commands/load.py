"""The command `load`."""

from typing import Annotated

import typer

from fabstaff.errors import FabstaffError
from fabstaff.files.folder import FabFolder
from fabstaff_cli.options import Folder, RedisUrl, SkipBadRows
from fabstaff_cli.runtime.connect import connect
from fabstaff_cli.runtime.loading import LOAD_SECONDS, load_folder
from fabstaff_cli.settings import Settings
from fabstaff_cli.views.files import report_skipped
from fabstaff_cli.views.loading import loaded_view
from fabstaff_cli.views.terminal import say


def load(
    folder: Folder,
    redis_url: RedisUrl = None,
    timeout: Annotated[
        float, typer.Option(min=0, metavar="SECONDS", help="How long to wait for the plan.")
    ] = LOAD_SECONDS,
    skip_bad_rows: SkipBadRows = False,
) -> None:
    """Replace the live settings, roster and mix with those of a fab folder."""
    files = FabFolder(folder, skip_bad_rows=skip_bad_rows)
    with connect(Settings.overridden_by(redis_url=redis_url).server, files.fab.name) as client:
        loaded = load_folder(client, files, timeout)
    say(*loaded_view(client.fab, loaded))
    report_skipped(files)
    if loaded.plan and loaded.plan.held_roster and files.roster():
        raise FabstaffError("the folder's roster is held, and not in force. The rest is loaded.")
